"""What was picked for an export, sorted by medium, each with the folder that it gets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from app.formats.item import Item
from app.formats.medium import Medium
from app.librarian.export.naming import Titles
from app.librarian.filenames import Namer, RelativePath


@dataclass
class Selection:
    medium: Medium
    items: dict[Item, None]  # in the order picked
    title: str
    folder: RelativePath = ()

    @cached_property
    def titles(self) -> Titles:
        return Titles(self.medium)

    @property
    def is_whole(self) -> bool:
        kinds = (kind.key for kind in self.medium.kinds if not kind.is_settings)
        return len(self.items) == sum(len(self.medium.slots(kind)) for kind in kinds)


def selections(items: Iterable[Item], namer: Namer) -> list[Selection]:
    """An area or a ROM stands for all that is in it. Where there are several media, each has a folder."""
    found: dict[tuple[object, str], Selection] = {}
    for item, holder in _opened(items, None):
        key = (item.medium.image, item.medium.prefix)
        if key not in found:
            found[key] = Selection(item.medium, {}, holder.title if holder else _title(item.medium))
        found[key].items[item] = None
    if len(found) > 1:
        for selection in found.values():
            selection.folder = namer.claim((), selection.title)
    return list(found.values())


def _opened(items: Iterable[Item], holder: Item | None) -> Iterator[tuple[Item, Item | None]]:
    for item in items:
        if item.kind.is_settings:
            continue
        if inner := item.contents():
            yield from _opened(inner.items(), item)
        elif any(kind.has_audio or kind.is_instrument for kind in item.medium.kinds):
            yield item, holder
        else:  # a group of areas
            yield from _opened(item.uses(), holder)


def _title(medium: Medium) -> str:
    """An image is known by its file, and a medium inside one by its label."""
    files = () if medium.prefix else medium.image.container.files
    return files[0].path.stem if files else medium.label or medium.description
