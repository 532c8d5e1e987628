"""What is selected, and where new sounds would go."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.document import Document
from app.formats.item import Item
from app.formats.medium import Medium
from app.ui.session import Session


@dataclass(frozen=True)
class Destination:
    """Where new sounds can go: an image, or an item of it that holds a medium."""

    session: Session
    holder: Item | None = None

    @property
    def title(self) -> str:
        return self.holder.title if self.holder else self.session.title

    def holds(self, item: Item) -> bool:
        """Whether the item is here already, so that there is nothing to copy."""
        prefix = f"{self.holder.id}/" if self.holder else ""
        return self.session.owns(item) and (item.medium.prefix == prefix or item == self.holder)

    def target_in(self, document: Document) -> Medium | Item:
        return document.medium.find(self.holder.id) if self.holder else document.medium


@dataclass(frozen=True)
class Selection:
    place: Destination | None = None  # that of the row with the cursor
    items: Sequence[Item] = ()  # a folder stands for what it lists
    images: Sequence[Session] = ()

    @property
    def session(self) -> Session | None:
        return self.place.session if self.place else None

    @property
    def item(self) -> Item | None:
        return self.items[0] if len(self.items) == 1 and not self.images else None

    @property
    def has_sounds(self) -> bool:
        return bool(self.images) or any(not item.kind.is_settings for item in self.items)

    def sounds(self) -> list[Item]:
        """What to export or copy; an image stands for all that it holds."""
        held = (item for session in self.images for item in session.document.medium.items())
        return list(dict.fromkeys([*held, *(item for item in self.items if not item.kind.is_settings)]))

    @cached_property
    def local_items(self) -> list[Item]:
        """The selected items of the image with the cursor, as an undo step belongs to one image."""
        session = self.session
        return [item for item in self.items if session and session.owns(item)]

    @cached_property
    def local_sounds(self) -> list[Item]:
        return [item for item in self.local_items if not item.kind.is_settings]
