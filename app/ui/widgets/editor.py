"""What the editors of all fields share. None of them writes unless the user acts, and none clamps."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from app.formats.medium import Medium
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Field
from app.ui import theme
from app.ui.common.plain import plain_tooltip
from app.ui.widgets.field_text import field_help, oddity, value_text

# Takes a value, and a token that joins a run of edits into one undo step.
Write = Callable[[Value, Hashable | None], None]


class Editor:
    """Each is also a QWidget."""

    field: Field
    medium: Medium
    value: Value | None = None  # None while it is mixed
    limits = (0, 0)
    odd = ""
    confirmed: Callable[[], None] | None = None  # called when the user is done with it, as after Enter
    _write: Write
    _shown: object = None

    @property
    def widget(self) -> QWidget:
        assert isinstance(self, QWidget)
        return self

    def attach(self, field: Field, write: Write) -> None:
        self.field, self._write = field, write
        self.widget.setAccessibleName(field.title)
        self.widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that the wheel does not take the focus

    def show_value(self, medium: Medium, value: Value | None, limits: tuple[int, int]) -> None:
        odd = oddity(medium, self.field, value, limits)
        shown = (value, limits, odd, value_text(medium, self.field, value), theme.colours() is theme.DARK)
        self.medium, self.value, self.limits = medium, value, limits
        if shown == self._shown:
            return
        self._shown = shown
        if odd or self.odd:
            self.odd = odd
            self.widget.setPalette(_warning_palette() if odd else QPalette())
            self.widget.setAccessibleDescription(odd)
        self.widget.setToolTip(plain_tooltip(field_help(self.field, limits, odd)))
        self._display()

    def commit(self) -> None:
        """Store what was typed but not confirmed."""

    def _tell_confirmed(self) -> None:
        if self.confirmed:
            self.confirmed()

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
