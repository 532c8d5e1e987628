"""Deciding which files an export writes, before any audio is read."""

from collections.abc import Iterable

from app.formats.exchange.table import Holds
from app.formats.item import Item
from app.formats.progress import Progress
from app.librarian.export.audio import plan_audio
from app.librarian.export.items import plan_items
from app.librarian.export.options import Options
from app.librarian.export.selection import selections
from app.librarian.export.writing import Plan
from app.librarian.filenames import Namer


def plan_export(items: Iterable[Item], options: Options, progress: Progress) -> Plan:
    plan, namer = Plan(), Namer()
    for selection in selections(items, namer):
        progress(0, 1)
        if options.format.holds is Holds.AUDIO:
            plan_audio(plan, selection, options, namer)
        elif options.format.holds is Holds.ITEMS:
            plan_items(plan, selection, options, namer)
        else:  # imported late: a plain export is over in less time than this takes to load
            from app.librarian.export.instruments import plan_instruments

            plan_instruments(plan, selection, options, namer, progress)
    return plan
