"""Which of the picked items become instruments, and where each stands in the tree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.formats.errors import WavebankError
from app.formats.item import Item, reach
from app.formats.progress import Progress
from app.formats.sound.instrument import Instrument
from app.librarian.export.audio import without_sound
from app.librarian.export.selection import Selection


@dataclass(frozen=True)
class Leaf:
    items: tuple[Item, ...]  # one, or the halves of a stereo pair
    instrument: Instrument
    ancestors: tuple[Item, ...]  # from the top down


def leaves(selection: Selection, warnings: list[str], progress: Progress) -> list[Leaf]:
    """Each picked instrument, and those inside a volume. What two parents share stands under the first.

    A partial or a sample is one when it is picked; of a whole image, when it sounds in nothing else.
    """
    found: list[Leaf] = []
    sounding: set[str] = set()
    partners: set[Item] = set()
    silent: list[str] = []
    is_whole = selection.is_whole
    for item, ancestors in _placed(selection):
        progress(0, 1)
        if item in partners or (is_whole and not item.kind.is_instrument and item.id in sounding):
            continue
        try:
            instrument = item.instrument()
        except WavebankError as error:
            warnings.append(f"{item.title} was left out. {error}")
            continue
        if not instrument or not any(zone.sample.audio.length for zone in instrument.zones):
            silent.append(item.title)
            continue
        sounding.update(source for zone in instrument.zones for source in (zone.source, zone.sample.source))
        partner = item.partner() if item.kind.has_audio and not item.kind.is_instrument else None
        name = instrument.name.strip() if partner else ""
        items = (item, partner) if partner else (item,)
        partners.update(items[1:])
        name = selection.titles.of(item.id, name or item.title)
        found.append(Leaf(items, replace(instrument, name=name, source=item.id), ancestors))
    warnings += without_sound(silent)
    return found


def _placed(selection: Selection) -> Iterator[tuple[Item, tuple[Item, ...]]]:
    """The instruments in the order of the tree, then the lesser items from the top down."""
    kinds = selection.medium.kinds
    ranks = {kind.key: rank for rank, kind in enumerate(kinds)}
    top = min((ranks[kind.key] for kind in kinds if kind.is_instrument), default=0)
    picked = sorted(selection.items, key=lambda item: ranks[item.kind.key])
    lowest = max((ranks[kind.key] for kind in kinds if kind.is_instrument), default=0)

    def holds_none(item: Item) -> bool:
        return ranks.get(item.kind.key, 0) >= lowest

    holders = [item for item in picked if ranks[item.kind.key] < top]
    wanted = {*picked, *(item for item in reach(holders, holds_none) if item.kind.is_instrument)}
    seen: set[Item] = set()

    def descend(item: Item, ancestors: tuple[Item, ...]) -> Iterator[tuple[Item, tuple[Item, ...]]]:
        seen.add(item)
        if item.kind.is_instrument:
            yield item, ancestors
        for used in () if holds_none(item) else item.uses():
            if used.kind.is_instrument and used.kind != item.kind and used in wanted and used not in seen:
                yield from descend(used, (*ancestors, item))

    for item in picked:
        if item not in seen and (item.kind.is_instrument or ranks[item.kind.key] < top):
            yield from descend(item, ())
    yield from ((item, ()) for item in picked if item not in seen)
