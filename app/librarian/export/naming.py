"""Names for the files of items whose own names say too little."""

from collections import Counter
from functools import cached_property

from app.formats.item import Item
from app.formats.medium import Medium

_TERSE = 2  # characters


class Titles:
    """Tells apart the tones that a disk's maker called "s", "s" and "s"."""

    def __init__(self, medium: Medium) -> None:
        self._medium = medium

    def of(self, item_id: str, name: str) -> str:
        """A terse name gets the item's place if others share it, and a sub-tone's its parent's name too."""
        if len(name) > _TERSE or not (item := self._items.get(item_id)):
            return name
        parents = [used.title for used in item.uses() if used.kind == item.kind]
        if not parents and self._namesakes[item.kind.key, item.title.casefold()] == 1:
            return name
        return " ".join([*parents[:1], name, f"({item.kind.key} {item.slot})"])

    @cached_property
    def _items(self) -> dict[str, Item]:
        return {item.id: item for item in self._medium.items() if item.kind.has_audio}

    @cached_property
    def _namesakes(self) -> Counter[tuple[str, str]]:
        return Counter((item.kind.key, item.title.casefold()) for item in self._items.values())
