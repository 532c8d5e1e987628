"""A place inside an item where things go, and the way from a medium to its family's rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Instrument

if TYPE_CHECKING:
    from app.formats.arranging.arranger import Arranger


@dataclass(frozen=True)
class Landing:
    """An item that takes things in, as a medium does. Without keys or a link, they go where there is room."""

    item: Item
    keys: range | None = None
    layer: int = 0  # of the key map that the keys are on
    link: str | None = None  # the key of the field of one part, velocity layer or row

    @property
    def medium(self) -> Medium:
        return self.item.medium

    def found_in(self, medium: Medium) -> Landing:
        """The same place in a fork of its document."""
        return replace(self, item=medium.find(self.item.id))

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        """`Medium.add`, which makes only the levels below the item, and links them into it."""
        return arranger_of(self.medium).add(instruments, name, self, progress)

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        """Link items of its own family into the item. Those of another medium are copied first."""
        return arranger_of(self.medium).put(items, self, progress)


def arranger_of(medium: Medium) -> Arranger:
    """Each family's package has a module `arranging`, with a function `arranger`."""
    arranger: Arranger = import_module(f"app.formats.{medium.family}.arranging").arranger(medium)
    return arranger
