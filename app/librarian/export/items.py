"""Planning an export of a machine's own records, which never become zones."""

from functools import partial
from pathlib import Path

from app.formats.exchange.table import ItemWriter
from app.librarian.export.options import Options
from app.librarian.export.selection import Selection
from app.librarian.export.writing import Output, Plan
from app.librarian.filenames import Namer


def plan_items(plan: Plan, selection: Selection, options: Options, namer: Namer) -> None:
    writer: ItemWriter = options.format.load_writer()
    for file in writer(list(selection.items), plan.warnings.append):
        place = namer.claim(selection.folder, file.name, options.format.suffix)
        write = partial(Path.write_bytes, data=file.data)
        plan.outputs.append(Output(place, file.items, len(file.data), write))
