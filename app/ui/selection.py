"""What is selected, and where new sounds would go."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from app.formats.arranging import Landing
from app.formats.document import Document
from app.formats.item import Item
from app.formats.medium import Medium
from app.ui.session import Session


@dataclass(frozen=True)
class Destination:
    """Where new sounds can go: an image or an item of it that holds a medium, and perhaps an item there."""

    session: Session
    holder: Item | None = None
    landing: Landing | None = None

    @property
    def title(self) -> str:
        item = self.landing.item if self.landing else self.holder
        return item.title if item else self.session.title

    @property
    def medium(self) -> Medium:
        return (self.holder and self.holder.contents()) or self.session.document.medium

    def holds(self, item: Item) -> bool:
        """Whether the item is here already, so that there is nothing to copy."""
        prefix = f"{self.holder.id}/" if self.holder else ""
        return self.session.owns(item) and (item.medium.prefix == prefix or item == self.holder)

    def target_in(self, document: Document) -> Medium | Item | Landing:
        if self.landing:
            return self.landing.found_in(document.medium)
        return document.medium.find(self.holder.id) if self.holder else document.medium


def holder_of(session: Session, item: Item) -> Item | None:
    """The area or ROM that an item lies in."""
    prefix = item.medium.prefix
    return session.document.medium.by_id(prefix.removesuffix("/")) if prefix else None


def place_of(session: Session, item: Item) -> Destination:
    """An area or a ROM itself, or else the medium that the item lies on."""
    return Destination(session, item if item.kind.is_container else holder_of(session, item))


@dataclass(frozen=True)
class Selection:
    place: Destination | None = None  # that of the row with the cursor
    items: Sequence[Item] = ()  # a folder stands for what it lists
    images: Sequence[Session] = ()
    above: Sequence[Item] = field(
        default=(), compare=False
    )  # the rows over that with the cursor, nearest first
    is_elsewhere: bool = False  # rows of the library are selected, whose items have not been looked up

    @property
    def session(self) -> Session | None:
        return self.place.session if self.place else None

    @property
    def item(self) -> Item | None:
        return self.items[0] if len(self.items) == 1 and not self.images else None

    @property
    def rows(self) -> list[Item]:
        """The one selected item, and the items that it stands under."""
        return [self.item, *self.above] if self.item else []

    def rows_above(self, listed: Item) -> list[Item]:
        """For a row of a list on the selected item's page, the items that it stands under."""
        return self.rows if self.item and self.item.exists and listed in self.item.uses() else []

    @property
    def has_sounds(self) -> bool:
        return self.is_elsewhere or bool(self.images) or any(not item.kind.is_settings for item in self.items)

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
