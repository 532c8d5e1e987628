"""A pop-up that picks one of a medium's items by name."""

from collections.abc import Callable

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QListView, QVBoxLayout, QWidget

from app.formats.arranging import Landing
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.schema.fields import NO_LINK, Link
from app.librarian import arranging
from app.ui.common.indexes import ROOT, Index
from app.ui.common.keys import ENTER
from app.ui.widgets.binding import Binding
from app.ui.widgets.field_text import link_text

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class _Slots(QAbstractListModel):
    """Reads a name only when its row is drawn or searched."""

    def __init__(self, medium: Medium, kind: str, with_off: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self._medium, self._kind = medium, kind
        self._all = [NO_LINK] * with_off + list(medium.slots(kind))
        self._texts: dict[int, str] = {}
        self.slots = self._all

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.slots)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        return self._text(self.slots[index.row()]) if role == Qt.ItemDataRole.DisplayRole else None

    def search(self, text: str) -> None:
        words = text.casefold().split()
        self.beginResetModel()
        self.slots = [s for s in self._all if all(word in self._text(s).casefold() for word in words)]
        self.endResetModel()

    def _text(self, slot: int) -> str:
        if slot not in self._texts:
            name = link_text(self._medium, self._kind, slot)
            item = self._medium.get(self._kind, slot)
            self._texts[slot] = f"{item.slot_label} · {name}" if item else name
        return self._texts[slot]


class Picker(QFrame):
    def __init__(
        self, parent: QWidget, medium: Medium, kind: str, then: Callable[[int], None], with_off: bool = True
    ) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._then = then
        self._model = _Slots(medium, kind, with_off, self)
        self.search = QLineEdit(placeholderText=f"Find a {kind}")
        self.search.setAccessibleName(f"Find a {kind}")
        self.search.textChanged.connect(self._filter)
        self.list = QListView(uniformItemSizes=True)
        self.list.setAccessibleName(f"Choose a {kind}")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setModel(self._model)
        self.list.clicked.connect(self._pick)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.search)
        column.addWidget(self.list)

    def open(self, at: QPoint, current: int | None) -> None:
        self.resize(280, 300)
        screen = (QApplication.screenAt(at) or self.screen()).availableGeometry()
        self.move(min(at.x(), screen.right() - self.width()), min(at.y(), screen.bottom() - self.height()))
        self.show()
        self.search.setFocus()
        slots = self._model.slots
        row = slots.index(current) if current is not None and current in slots else 0
        self.list.setCurrentIndex(self._model.index(row))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _LIST_KEYS:
            self.list.keyPressEvent(event)
        elif event.key() in ENTER:
            self._pick(self.list.currentIndex())
        else:
            super().keyPressEvent(event)

    def _filter(self, text: str) -> None:
        self._model.search(text)
        self.list.setCurrentIndex(self._model.index(0))

    def _pick(self, index: QModelIndex) -> None:
        if index.isValid():
            self.close()
            self._then(self._model.slots[index.row()])


def pick_for(parent: QWidget, binding: Binding, link: Link, at: QPoint) -> None:
    """Let the user choose what a part or a layer plays. An empty one is made ready to sound."""
    medium, present = binding.item.medium, binding.number(link.key)

    def add(holder: Item, slot: int) -> None:
        arranging.put([medium.at(link.target, slot)], Landing(holder, link=link.key))

    def choose(slot: int) -> None:
        if present == NO_LINK and arranging.can_hold(binding.item):
            binding.change(f"Add a {link.target}", lambda holder: add(holder, slot))
        else:
            binding.set({link.key: slot})

    with_off = present != NO_LINK and link.allows(NO_LINK)
    Picker(parent, medium, link.target, choose, with_off).open(at, present)
