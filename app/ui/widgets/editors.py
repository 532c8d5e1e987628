"""One widget for each kind of field. None of them writes unless the user acts, and none clamps."""

import re
from collections.abc import Callable, Hashable
from contextlib import suppress

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox, QLineEdit, QSizePolicy, QWidget

from app.formats.encodings import Value
from app.formats.errors import WavebankError
from app.formats.fields import NO_LINK, Bytes, Choice, Field, Link, Number, Switch, Text
from app.formats.medium import Medium
from app.ui import theme
from app.ui.widgets.picker import Picker
from app.ui.widgets.wording import MIXED, field_help, oddity, value_text

# Takes a value, and a token that joins a run of edits into one undo step.
Write = Callable[[Value, Hashable | None], None]

_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+")
_WIDTH = 96


class Editor:
    """What all the editors share. Each is also a QWidget."""

    field: Field
    medium: Medium
    value: Value | None = None  # None while it is mixed
    limits = (0, 0)
    odd = ""
    _write: Write

    @property
    def widget(self) -> QWidget:
        assert isinstance(self, QWidget)
        return self

    def attach(self, field: Field, write: Write) -> None:
        self.field, self._write = field, write
        self.widget.setAccessibleName(field.title)
        self.widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that the wheel does not take the focus
        self.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_value(self, medium: Medium, value: Value | None, limits: tuple[int, int]) -> None:
        self.medium, self.value, self.limits = medium, value, limits
        odd = oddity(medium, self.field, value, limits)
        if odd != self.odd:
            self.odd = odd
            self.widget.setPalette(_warning_palette() if odd else QPalette())
            self.widget.setAccessibleDescription(odd)
        self.widget.setToolTip(theme.plain_tooltip(field_help(self.field, limits, odd)))
        self._display()

    def commit(self) -> None:
        """Store what was typed but not confirmed."""

    def _text(self) -> str:
        return "⚠ " * bool(self.odd) + value_text(self.medium, self.field, self.value)

    def _display(self) -> None:
        raise NotImplementedError


def _warning_palette() -> QPalette:
    palette = QPalette()
    roles = QPalette.ColorRole
    for role in (roles.Text, roles.ButtonText, roles.WindowText, roles.PlaceholderText):
        palette.setColor(role, theme.colours().warning)
    return palette


class _Typed(Editor):
    """An editor with a line to type in."""

    def line(self) -> QLineEdit:
        raise NotImplementedError

    def commit(self) -> None:
        if self.line().isModified():
            typed = self.line().text()
            self._revert()
            self._write(self._meant(typed), None)

    def _meant(self, typed: str) -> str:
        return typed

    def _revert(self) -> None:
        self.line().setModified(False)
        self._display()

    def _display(self) -> None:
        line = self.line()
        text = "" if self.value is None else self._text()
        if not line.isModified() and line.text() != text:
            line.setText(text)
            line.setCursorPosition(0)
        line.setPlaceholderText(MIXED if self.value is None else "")

    def _intercept(self, event: QEvent) -> bool:
        """Esc drops what was typed. Until something is typed, Undo and Redo are the document's."""
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        if not self.line().isModified():
            keys = QKeySequence.StandardKey
            event.setAccepted(event.isAccepted() and event.type() == QEvent.Type.KeyPress)
            return event.matches(keys.Undo) or event.matches(keys.Redo)
        if event.key() != Qt.Key.Key_Escape:
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._revert()
        event.accept()
        return True


class TextEditor(QLineEdit, _Typed):
    """Names, unknown bytes, and whatever is read-only."""

    def attach(self, field: Field, write: Write) -> None:
        super().attach(field, write)
        self.editingFinished.connect(self.commit)
        if field.read_only:
            self.setReadOnly(True)
            self.setStyleSheet("QLineEdit { background: transparent; border: none; padding: 2px }")
            self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        elif isinstance(field, Text):
            self.setMaxLength(field.length)
        elif isinstance(field, Bytes):
            self.setMaxLength(3 * field.length + 16)

    def line(self) -> QLineEdit:
        return self

    def event(self, event: QEvent) -> bool:
        return self._intercept(event) or super().event(event)


class NumberEditor(QAbstractSpinBox, _Typed):
    """Shows the sampler's number with its meaning, and takes a number, a note or a special value's name."""

    field: Number
    _run: Hashable = None

    def attach(self, field: Field, write: Write) -> None:
        super().attach(field, write)
        self.setAccelerated(True)
        self.editingFinished.connect(self._finish)

    def line(self) -> QLineEdit:
        return self.lineEdit()

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH, super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        return self._intercept(event) or super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        flags = QAbstractSpinBox.StepEnabledFlag
        return flags.StepNone if self.value is None else flags.StepUpEnabled | flags.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        self.commit()
        if self.value is not None:
            self._run = self._run or object()
            self._write(self._stepped(int(self.value), steps), self._run)
            self.selectAll()

    def _stepped(self, value: int, steps: int) -> int:
        """Special values outside the range, such as "Off", are one step beyond its ends."""
        low, high = self.limits
        if low <= value + steps <= high:
            return value + steps
        stops = sorted({low, high, *self.field.names})
        ahead = [stop for stop in stops if (stop - value) * steps > 0]
        return min(ahead or stops, key=lambda stop: abs(stop - value))

    def _finish(self) -> None:
        self._run = None
        self.commit()
        if self.hasFocus():
            self.selectAll()

    def _meant(self, typed: str) -> str:
        """Without the unit and the meaning, which may still stand behind the number."""
        with suppress(WavebankError):
            return str(self.field.parse(typed))
        text = typed.lstrip("⚠").partition("·")[0].strip().removesuffix(self.field.unit).strip()
        return text.replace(",", "") if _GROUPED.fullmatch(text) else text.replace("−", "-")


class _Combo(QComboBox, Editor):
    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        return _takes_space(event) or super().event(event)


def _takes_space(event: QEvent) -> bool:
    """Space works the control that has the focus, where elsewhere it would play."""
    if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
        event.setAccepted(event.key() == Qt.Key.Key_Space)
        return event.isAccepted()
    return False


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
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def _choose(self, slot: int) -> None:
        self._write(slot, None)

    def _display(self) -> None:
        self.clear()
        self.addItem(self._text())


class SwitchEditor(QCheckBox, Editor):
    def nextCheckState(self) -> None:
        self._write(0 if self.value == 1 else 1, None)

    def event(self, event: QEvent) -> bool:
        return _takes_space(event) or super().event(event)

    def _display(self) -> None:
        self.setText(self._text())
        self.setCheckState(check_state(self.value))


def check_state(value: Value | None) -> Qt.CheckState:
    if value is None:
        return Qt.CheckState.PartiallyChecked
    return Qt.CheckState.Checked if value else Qt.CheckState.Unchecked


_EDITORS: list[tuple[type[Field], Callable[[QWidget | None], Editor]]] = [
    (Link, LinkEditor),
    (Switch, SwitchEditor),
    (Choice, ChoiceEditor),
    (Number, NumberEditor),
    (Field, TextEditor),
]


def make_editor(field: Field, write: Write, parent: QWidget | None = None) -> Editor:
    build = TextEditor if field.read_only else next(b for kind, b in _EDITORS if isinstance(field, kind))
    editor = build(parent)
    editor.attach(field, write)
    return editor
