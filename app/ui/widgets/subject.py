"""What a page shows and edits: one item, or several of one kind."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QObject, Signal

from app.formats.document import Document
from app.formats.encodings import Value
from app.formats.errors import WavebankError
from app.formats.fields import Field, Number
from app.formats.item import Item
from app.formats.pictures import Picture
from app.formats.progress import Progress, watched
from app.formats.record import Record
from app.librarian.editing import edit
from app.ui.session import Session, found_in

_QUICK = 200  # items that are edited without a progress bar


class Subject(QObject):
    """Widgets read and write through it, so a page can be pointed at another item and used again."""

    notice = Signal(str)  # why an edit was refused, or what came of one

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.bind(None, [])

    def bind(self, session: Session | None, items: list[Item]) -> None:
        self._session, self.items = session, items
        self._binding = object()
        self._revision = 0
        self._records: dict[int, Record] = {}
        self._pictures: Sequence[Picture] | None = None

    @contextmanager
    def lent_to(self, item: Item) -> Iterator[None]:
        """For building a page that is not on show."""
        items, binding = self.items, self._binding
        self.bind(self._session, [item])
        try:
            yield
        finally:
            self.bind(self._session, items)
            self._binding = binding

    @property
    def session(self) -> Session:
        assert self._session
        return self._session

    @property
    def item(self) -> Item:
        return self.items[0]

    def record(self, index: int = 0) -> Record:
        self._forget_outdated()
        if index not in self._records:
            self._records[index] = self.items[index].record
        return self._records[index]

    def pictures(self) -> Sequence[Picture]:
        self._forget_outdated()
        if self._pictures is None:
            self._pictures = self.item.pictures()
        return self._pictures

    def _forget_outdated(self) -> None:
        if (revision := self.item.medium.image.revision) != self._revision:
            self._revision, self._records, self._pictures = revision, {}, None

    def value(self, key: str) -> Value | None:
        """None where the items differ."""
        first = self.record()[key]
        return first if all(self.record(i)[key] == first for i in range(1, len(self.items))) else None

    def number(self, key: str) -> int:
        return self.record().number(key)

    def number_field(self, key: str) -> Number:
        field = self.item.field(key)
        assert isinstance(field, Number)
        return field

    def limits(self, field: Field, index: int | None = None) -> tuple[int, int]:
        """Of one item's number; of several, the declared range."""
        if not isinstance(field, Number):
            return 0, 0
        if index is None and len(self.items) > 1:
            return field.low, field.high
        return self.items[index or 0].limits(field, self.record(index or 0))

    def linkable(self, items: Sequence[Item], kind: str) -> list[Item]:
        """Those of these items that a link to this kind can name: they must be on the same medium."""
        medium = self.item.medium
        return [item for item in items if item.kind.key == kind and medium.get(kind, item.slot) == item]

    def set(
        self, values: Mapping[str, Value], merge: Hashable | None = None, items: Sequence[Item] | None = None
    ) -> None:
        """Give these values to its items, or to some of them, as one undo step."""
        if values and self.items:
            fields = [self.item.field(key) for key in values]
            label = fields[0].title if len(fields) == 1 else fields[0].group
            self.change(f"Change {label}", lambda item: edit(item, values), merge, items)

    def change(
        self,
        label: str,
        action: Callable[[Item], object],
        merge: Hashable | None = None,
        items: Sequence[Item] | None = None,
    ) -> None:
        """Do something to each item as one undo step. If one of them refuses, none changes."""
        targets = [item for item in (self.items if items is None else items) if item.exists]
        if len(targets) > _QUICK:
            self._change_in_background(label, action, targets)
            return

        def run() -> None:
            try:
                with self.session.document.editing():
                    for item in targets:
                        _attempt(action, item)
            except WavebankError as error:
                self.notice.emit(str(error))

        if targets:
            self.session.edit(label, run, merge and (merge, self._binding))  # no step spans two selections

    def _change_in_background(self, label: str, action: Callable[[Item], object], items: list[Item]) -> None:
        def run(fork: Document, progress: Progress) -> None:
            for item in watched(found_in(fork, items), progress):
                _attempt(action, item)

        self.session.edit_in_background(label, run)


def _attempt(action: Callable[[Item], object], item: Item) -> None:
    """A refusal names the item, and the field by its label where the commands would give its key."""
    try:
        action(item)
    except WavebankError as error:
        key, found, rest = str(error).partition(" cannot be ")
        field = item.layout.fields.get(key) if found else None
        reason = f"{field.title}{found}{rest}" if field else error
        raise WavebankError(f"{item.title}: {reason}") from error
