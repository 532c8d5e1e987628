"""The editors that offer a choice, and which editor a field gets."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from app.formats.schema.fields import NO_LINK, Bytes, Choice, Field, Link, Number, Switch
from app.ui.common.keys import ENTER, claims
from app.ui.widgets.editor import Editor, Write
from app.ui.widgets.picker import Picker
from app.ui.widgets.typed_editors import HexEditor, NumberEditor, TextEditor

_LONG = 8  # bytes, beyond which a line is too short


class _Combo(QComboBox, Editor):
    """Space opens it while it has the focus, where elsewhere that would play."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        return claims(event, Qt.Key.Key_Space) or super().event(event)


class ChoiceEditor(_Combo):
    def attach(self, field: Field, write: Write) -> None:
        super().attach(field, write)
        assert isinstance(field, Choice)
        for value, name in field.names.items():
            self.addItem(name, value)
        self.activated.connect(self._choose)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 32)
        super().showPopup()

    def hidePopup(self) -> None:
        was_open = self.view().isVisible()
        super().hidePopup()
        if was_open:
            self._tell_confirmed()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.confirmed:
            self.confirmed()
        else:
            super().keyPressEvent(event)

    def _choose(self, row: int) -> None:
        self._write(self.itemData(row), None)
        self._display()

    def _display(self) -> None:
        self.setPlaceholderText(self._text())
        self.setCurrentIndex(self.findData(self.value))


class LinkEditor(_Combo):
    """Holds only the linked item's name; the others are read when the list opens."""

    field: Link

    def showPopup(self) -> None:
        picker = Picker(self, self.medium, self.field.target, self._choose, self.field.low == NO_LINK)
        picker.open(
            self.mapToGlobal(self.rect().bottomLeft()), None if self.value is None else int(self.value)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*ENTER, Qt.Key.Key_Down):
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def _choose(self, slot: int) -> None:
        self._write(slot, None)
        self._tell_confirmed()

    def _display(self) -> None:
        self.clear()
        self.addItem(self._text())


class SwitchEditor(QCheckBox, Editor):
    def nextCheckState(self) -> None:
        self._write(0 if self.value == 1 else 1, None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._tell_confirmed()

    def event(self, event: QEvent) -> bool:
        return claims(event, Qt.Key.Key_Space) or super().event(event)

    def _display(self) -> None:
        self.setText(self._text())
        states = {None: Qt.CheckState.PartiallyChecked, 0: Qt.CheckState.Unchecked}
        self.setCheckState(states.get(cast(int | None, self.value), Qt.CheckState.Checked))


_EDITORS: list[tuple[type[Field], Callable[[QWidget | None], Editor]]] = [
    (Link, LinkEditor),
    (Switch, SwitchEditor),
    (Choice, ChoiceEditor),
    (Number, NumberEditor),
    (Field, TextEditor),
]


def is_long(field: Field) -> bool:
    return isinstance(field, Bytes) and field.length > _LONG and not field.row


def make_editor(field: Field, write: Write, parent: QWidget | None = None) -> Editor:
    build = TextEditor if field.read_only else next(b for kind, b in _EDITORS if isinstance(field, kind))
    editor = HexEditor(parent) if is_long(field) else build(parent)
    editor.attach(field, write)
    return editor
