"""What a page shows and edits: one item, or several of one kind."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QObject, Signal

from app.formats.errors import FieldError, WavebankError
from app.formats.item import Item
from app.formats.pictures import Picture, RowPictures
from app.formats.progress import Progress, unwatched, watched
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Field, Number, Rate
from app.formats.schema.record import Record, shared_values
from app.librarian.comparing import SavedVersion, saved_version
from app.librarian.editing import edit, in_bulk
from app.ui.session import Session, found_in
from app.ui.widgets.field_text import value_text

Values = Callable[[Item], Mapping[str, Value]]
# Takes the items, the field and the new rate in hertz. True means that it has dealt with the edit.
RateHook = Callable[[Sequence[Item], Rate, int], bool]

_QUICK = 200  # items that are edited without a progress bar


class Binding(QObject):
    """Widgets read and write through it, so a page can be pointed at another item and used again."""

    notice = Signal(str)  # why an edit was refused, or what came of one
    navigate = Signal(object)  # a widget asks to go to this item

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.take_over_rate: RateHook = lambda items, field, hertz: False
        self.picked: Sequence[Item] = ()  # the rows that are selected in a list on the page
        self.bind(None, [])

    def bind(self, session: Session | None, items: list[Item]) -> None:
        self._session, self.items = session, items
        self._binding = object()
        self._forget(0)

    def _forget(self, revision: int) -> None:
        self._revision = revision
        self._records: dict[int, Record] = {}
        self._pictures: Sequence[Picture] | None = None
        self._shared: dict[str, Value] | None = None
        self._saved_values: dict[int, dict[str, Value]] = {}
        self._changed: set[str] | None = None

    @contextmanager
    def lent_to(self, item: Item) -> Iterator[None]:
        """Bind to other items for a moment, to build a page that is not on show."""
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

    @property
    def chosen(self) -> Sequence[Item]:
        """What a command of the menus works on."""
        return self.picked or self.items

    def record(self, index: int = 0) -> Record:
        self._forget_outdated()
        if index not in self._records:
            self._records[index] = self.items[index].record
        return self._records[index]

    def pictures(self) -> Sequence[Picture]:
        self._forget_outdated()
        if self._pictures is None:
            self._pictures = self.pictures_of(self.item)
        return self._pictures

    def pictures_of(self, item: Item) -> Sequence[Picture]:
        return item.pictures()

    def _forget_outdated(self) -> None:
        if (revision := self.item.medium.image.revision) != self._revision:
            self._forget(revision)

    @property
    def saved(self) -> SavedVersion | None:
        return saved_version(self.session.document)

    def twin(self) -> Item | None:
        """Its first item as that was saved, while anything is unsaved."""
        return saved.twin(self.item) if (saved := self.saved) else None

    def saved_values(self, index: int = 0) -> dict[str, Value]:
        """The saved values of those of one item's fields that have changed."""
        if not (saved := self.saved):
            return {}
        self._forget_outdated()
        if index not in self._saved_values:
            self._saved_values[index] = saved.values(self.items[index])
        return self._saved_values[index]

    def saved_text(self, field: Field, index: int | None = None) -> str:
        """A sentence on what a changed field was."""
        item, saved = self.items[index or 0], self.saved
        twin = saved.twin(item) if saved and (index is not None or len(self.items) == 1) else None
        if not twin or field.key not in twin.record:
            return "It differs from the saved file."
        return f"Saved: {value_text(twin.medium, field, twin.record[field.key])}."

    def changed_keys(self) -> Collection[str]:
        """The fields that have changed in any of its items. Very many items are not looked through."""
        self._forget_outdated()
        if not self.saved or len(self.items) > _QUICK:
            return ()
        if self._changed is None:
            self._changed = {key for index in range(len(self.items)) for key in self.saved_values(index)}
        return self._changed

    def revert(self, keys: Collection[str], items: Sequence[Item] | None = None) -> None:
        """Give these fields their saved values, in its items or in some of them, as one undo step."""
        if not (saved := self.saved) or not keys:
            return

        def run() -> None:
            with in_bulk(targets := items or self.items):
                for item in targets:
                    with _naming(item):
                        saved.revert_values(item, keys)

        first = self.item.field(next(iter(keys)))
        self._edit(f"Revert {first.title if len(keys) == 1 else first.group}", run, None)

    def value(self, key: str) -> Value | None:
        """A field's value, or None where the items differ."""
        first = self.record()
        if len(self.items) == 1:
            return first[key]
        if self._shared is None:
            self._shared = shared_values(map(self.record, range(len(self.items))))
        return self._shared.get(key)

    def number(self, key: str) -> int:
        return self.record().number(key)

    def number_field(self, key: str) -> Number:
        field = self.record().layout.fields[key]
        assert isinstance(field, Number)
        return field

    def limits(self, field: Field, index: int | None = None) -> tuple[int, int]:
        """The limits of one item's number; for several items, the declared range."""
        if not isinstance(field, Number):
            return 0, 0
        if index is None and len(self.items) > 1:
            return field.low, field.high
        return self.items[index or 0].limits(field, self.record(index or 0))

    def set(
        self, values: Mapping[str, Value], merge: Hashable | None = None, items: Sequence[Item] | None = None
    ) -> None:
        """Give these values to its items, or to some of them, as one undo step."""
        if not values or not self.items:
            return
        first, *others = (self.item.field(key) for key in values)
        if isinstance(first, Rate) and not others:
            hertz = int(first.parse(values[first.key]))
            if self.take_over_rate(items or self.items, first, hertz):
                return
        self.set_each(f"Change {first.group if others else first.title}", lambda _: values, merge, items)

    def set_each(
        self, label: str, values: Values, merge: Hashable | None = None, items: Sequence[Item] | None = None
    ) -> None:
        """Give each item values of its own. If one of them refuses, none changes."""
        targets = [item for item in (self.items if items is None else items) if item.exists]
        if len(targets) > _QUICK:
            self.session.edit_in_background(
                label, lambda fork, progress: _set_each(found_in(fork, targets), values, progress)
            )
        elif targets:
            self._edit(label, lambda: _set_each(targets, values, unwatched), merge)

    def change(self, label: str, action: Callable[[Item], object], merge: Hashable | None = None) -> None:
        """Do something to its one item, as one undo step."""

        def run() -> None:
            with _naming(self.item):
                action(self.item)

        if self.items and self.item.exists:
            self._edit(label, run, merge)

    @contextmanager
    def telling_refusals(self) -> Iterator[None]:
        """A refusal is told in passing: a dialog would break into a drag."""
        try:
            yield
        except WavebankError as error:
            self.notice.emit(str(error))

    def _edit(self, label: str, action: Callable[[], None], merge: Hashable | None) -> None:
        def run() -> None:
            with self.telling_refusals(), self.session.document.editing():
                action()

        self.session.edit(label, run, merge and (merge, self._binding))  # no step spans two selections


class RowBinding(Binding):
    """Follows another binding, and has the pictures of one row of some tables in place of the item's own."""

    def __init__(self, page: Binding, groups: Sequence[str], row: str) -> None:
        super().__init__(page)
        self._page, self._groups, self._row = page, groups, row
        self.notice.connect(page.notice)
        self.follow(row)

    def follow(self, row: str) -> None:
        if (self.items, self._row) != (self._page.items, row):
            self._row = row
            self.bind(self._page.session, self._page.items)

    def pictures_of(self, item: Item) -> Sequence[Picture]:
        found = (
            each for each in item.pictures() if isinstance(each, RowPictures) and each.label in self._groups
        )
        return [picture for each in found for picture in each.of_row(self._row)]


def _set_each(items: Sequence[Item], values: Values, progress: Progress) -> None:
    with in_bulk(items):
        for item in watched(items, progress):
            with _naming(item):
                edit(item, values(item))


@contextmanager
def _naming(item: Item) -> Iterator[None]:
    """A refusal names the item, and the field by its label where the commands would give its key."""
    try:
        yield
    except FieldError as error:
        raise WavebankError(f"{item.title}: {item.field(error.key).title} {error.complaint}") from error
    except WavebankError as error:
        raise WavebankError(f"{item.title}: {error}") from error
