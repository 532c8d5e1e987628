"""The editors that are typed into: names, numbers and bytes."""

import re
from collections.abc import Hashable
from contextlib import suppress

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFocusEvent, QFontDatabase, QKeyEvent, QKeySequence, QPalette, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit, QPlainTextEdit

from app.formats.errors import WavebankError
from app.formats.schema.fields import Bytes, Field, Number, Text
from app.ui.common.keys import ENTER, is_plain
from app.ui.widgets.editor import Editor, Write
from app.ui.widgets.field_text import MIXED

_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+")


def see_through() -> QPalette:
    """A palette, since a widget with a style sheet no longer follows the theme."""
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.Base, Qt.GlobalColor.transparent)
    return palette


class _Typed(Editor):
    """An editor with a line to type in."""

    _typed: str | None = None  # not yet confirmed; a spin box clears its line's own flag too early

    def line(self) -> QLineEdit:
        raise NotImplementedError

    def attach(self, field: Field, write: Write) -> None:
        super().attach(field, write)
        self.line().textEdited.connect(self._note)

    def _note(self, text: str) -> None:
        self._typed = text

    def commit(self) -> None:
        if (typed := self._typed) is not None:
            self._revert()
            self._write(self._meant(typed), None)

    def _meant(self, typed: str) -> str:
        return typed

    def _revert(self) -> None:
        self._typed = None
        self._display()

    def _display(self) -> None:
        line = self.line()
        text = "" if self.value is None else self._text()
        if self._typed is None and line.text() != text:
            line.setText(text)
            line.setCursorPosition(0)
        line.setPlaceholderText(MIXED if self.value is None else "")

    def _follow_key(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.confirmed:
            event.accept()
            self.line().deselect()
            self.confirmed()

    def _intercept(self, event: QEvent) -> bool:
        """Esc drops what was typed. Until something is typed, Undo, Redo and Revert are the document's."""
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        if self._typed is None:
            keys = QKeySequence.StandardKey
            reverts = event.key() == Qt.Key.Key_Backspace and not is_plain(event, Qt.Key.Key_Backspace)
            return reverts or event.matches(keys.Undo) or event.matches(keys.Redo)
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
            self.setFrame(False)
            self.setTextMargins(2, 0, 0, 0)
            self.setPalette(see_through())
            self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        elif isinstance(field, Text):
            self.setMaxLength(field.length)

    def line(self) -> QLineEdit:
        return self

    def event(self, event: QEvent) -> bool:
        return self._intercept(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        self._follow_key(event)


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

    def event(self, event: QEvent) -> bool:
        return self._intercept(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        self._follow_key(event)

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
        """The typed text without the unit and the meaning, which may still stand behind the number."""
        with suppress(WavebankError):
            return str(self.field.parse(typed))
        text = typed.lstrip("⚠").partition("·")[0].strip().removesuffix(self.field.unit).strip()
        return text.replace(",", "") if _GROUPED.fullmatch(text) else text.replace("−", "-")


class HexEditor(QPlainTextEdit, Editor):
    """A long run of bytes, wrapped so that all of it shows."""

    field: Bytes

    def attach(self, field: Field, write: Write) -> None:
        super().attach(field, write)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setTabChangesFocus(True)
        self.setReadOnly(field.read_only)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("00 ") * self.field.length + 24, 0)

    def height_for(self, width: int) -> int:
        metrics = self.fontMetrics()
        across = max((width - 24) // metrics.horizontalAdvance("00 "), 1)
        return min(-(-self.field.length // across), 8) * metrics.lineSpacing() + 12

    def commit(self) -> None:
        if self.document().isModified():
            typed = self.toPlainText()
            self.document().setModified(False)
            self._display()
            self._write(typed, None)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.commit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            self.commit()
            self._tell_confirmed()
        else:
            super().keyPressEvent(event)

    def _display(self) -> None:
        if not self.document().isModified():
            self.setPlainText(str(self.value or ""))
            self.setPlaceholderText(MIXED if self.value is None else "")
