"""Compare and Revert: hearing the saved sound in place of the edit, and going back to it."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QWidget

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.librarian.editing import in_bulk
from app.ui import theme
from app.ui.common.plain import plain_caption, plain_tooltip
from app.ui.common.resting import field_in_focus
from app.ui.playback.audition import Audition
from app.ui.widgets.binding import Binding
from app.ui.widgets.buttons import menu_button, tool_button
from app.ui.widgets.diagram import Diagram
from app.ui.widgets.editor import Editor
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.key_map import KeyMapPicture
from app.ui.words import describe

_AFTER_DRAWING = 120  # milliseconds: all that an item uses is looked through once its page is drawn
_MOST_ITEMS = 200  # that are looked through unasked


class Comparison(QWidget):
    """Its two buttons show while the page's items, or anything that they use, differ from the saved file."""

    def __init__(self, binding: Binding, audition: Audition, commit: Callable[[], None]) -> None:
        super().__init__()
        self._binding, self._audition, self._commit = binding, audition, commit
        self.compare = self._action("Compare with Sa&ved", "C", self._switch, "compare")
        self.compare.setIconText("Compare")
        self.compare.setCheckable(True)
        self.compare.setAutoRepeat(False)
        self.compare.setToolTip(plain_tooltip("Switch between the edit and the saved sound (C)"))
        self.revert_value = self._action("Revert Va&lue", "Ctrl+Backspace", self._revert_focused)
        self.revert_all = self._action("Revert to Saved", "Ctrl+Shift+Backspace", self._revert_all, "undo")
        self.commands = [self.compare, self.revert_value, self.revert_all]
        self.revert_button = menu_button("undo", "Revert", self._list_reverts, with_text=True)
        self.revert_button.setToolTip("Go back to what is saved in the file")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        row.addWidget(tool_button(self.compare, with_text=True))
        row.addWidget(self.revert_button)
        self._shown: list[Item] = []
        self._looking = QTimer(self, singleShot=True, interval=_AFTER_DRAWING)
        self._looking.timeout.connect(self._look)
        audition.state_changed.connect(lambda: self.compare.setChecked(audition.hears_saved))
        self.hide()

    def _action(self, text: str, keys: str, run: Callable[[], None], symbol: str = "") -> QAction:
        action = QAction(text, self, shortcut=QKeySequence(keys))
        if symbol:
            action.setIcon(theme.icon(symbol))
        action.triggered.connect(run)
        return action

    def refresh(self) -> None:
        items = self._binding.items
        is_possible = bool(items and self._binding.saved)
        for action in self.commands:
            action.setEnabled(is_possible)
        if not is_possible or items != self._shown:
            self.hide()
        self._shown = items
        if is_possible:
            self._looking.start()
        else:
            self._looking.stop()

    def release(self) -> None:
        self._looking.stop()

    def _look(self) -> None:
        with suppress(WavebankError):  # the page tells of an image that cannot be read
            saved, items = self._binding.saved, self._binding.items[:_MOST_ITEMS]
            self.setVisible(bool(saved and any(any(saved.changed_within(item)) for item in items)))

    def _switch(self) -> None:
        self._commit()
        self._audition.hear_saved(not self._audition.hears_saved)

    def _chosen(self) -> list[Item]:
        """The page's items, or those of them that are selected in its table."""
        picked = set(self._binding.picked)
        return [item for item in self._binding.items if item in picked] or self._binding.items

    def _changed(self) -> list[Item]:
        saved = self._binding.saved
        within = (found for item in self._chosen() if saved for found in saved.changed_within(item))
        return list(dict.fromkeys(within))

    def _list_reverts(self, menu: QMenu) -> None:
        self._commit()
        changed = self._changed()
        halves = {half for item in self._chosen() for half in item.halves()}
        own = [item for item in changed if item in halves]
        menu.addAction(plain_caption(f"Revert {describe(changed)}" if changed else "Nothing has changed"))
        menu.actions()[0].triggered.connect(self._revert_all)
        if own and own != changed:
            menu.addAction(plain_caption(f"Revert only {describe(own)}"), lambda: self._revert(own))

    def _revert_all(self) -> None:
        self._commit()
        self._revert(self._changed())

    def _revert(self, items: list[Item]) -> None:
        saved = self._binding.saved
        if not saved or not items:
            is_new = bool(saved and not self._binding.twin())
            self._binding.notice.emit("It is not in the saved file." if is_new else "It is as it was saved.")
            return

        def revert() -> None:
            with in_bulk(items):
                saved.revert(items)

        is_done = self._binding.session.edit(f"Revert {describe(items)}", revert)
        if is_done and (left := [item for item in items if item.exists and saved.has_changed(item)]):
            self._binding.notice.emit(f"{describe(left)} could not be made exactly as it was. Undo can.")

    def _revert_focused(self) -> None:
        self._commit()
        focus = field_in_focus()
        if isinstance(focus, Editor):
            self._binding.revert([focus.field.key])
        elif isinstance(focus, Diagram | FieldTable | KeyMapPicture):
            focus.revert()
        else:
            self._binding.notice.emit("Click in a field, a table or a picture first.")
