"""Copying a group of parameters from one item, and pasting it into others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.schema.encodings import Value
from app.formats.schema.fields import ADVANCED, Link
from app.librarian.editing import copy_group
from app.ui import theme
from app.ui.common.plain import plain_caption
from app.ui.common.resting import field_in_focus
from app.ui.widgets.binding import Binding
from app.ui.widgets.editor import Editor
from app.ui.widgets.field_table import FieldTable


@dataclass(frozen=True)
class _Copied:
    group: str
    values: dict[str, Value]
    source: str
    medium: Medium


class GroupClipboard(QObject):
    def __init__(self, parent: QWidget, binding: Binding, commit: Callable[[], None]) -> None:
        super().__init__(parent)
        self._binding, self._commit = binding, commit
        self._copied: _Copied | None = None
        self._groups = QMenu(parent)
        self._groups.aboutToShow.connect(self._list_groups)
        self.copy_menu = QAction("Copy Para&meters", self)
        self.copy_menu.setMenu(self._groups)
        self.copy_here = QAction("The Group with the Focus", self, shortcut=QKeySequence("Ctrl+Shift+C"))
        self.copy_here.triggered.connect(self._copy_focused)
        self.paste_action = QAction(self, shortcut=QKeySequence("Ctrl+Shift+V"))
        self.paste_action.triggered.connect(self.paste)
        self.actions = [self.copy_menu, self.paste_action]
        parent.addAction(self.copy_here)

    def refresh(self) -> None:
        items, copied = self._binding.items, self._copied
        self.copy_menu.setEnabled(len(items) == 1)
        self.copy_here.setEnabled(len(items) == 1)
        self.paste_action.setEnabled(bool(self._targets()))
        what = plain_caption(f"{copied.group} from “{copied.source}”") if copied else "Parameters"
        self.paste_action.setText(f"Paste {what}")

    def can_copy(self, group: str) -> bool:
        fields = self._binding.item.layout.fields.values()
        return group != ADVANCED and any(
            f.group == group and f.key != "name" and not f.read_only for f in fields
        )

    def fill_menu(self, group: str, menu: QMenu) -> None:
        copy = menu.addAction(theme.icon("copy"), plain_caption(f"Copy {group}"), partial(self.copy, group))
        copy.setEnabled(self.copy_menu.isEnabled())
        menu.addAction(self.paste_action)

    def copy(self, group: str) -> None:
        self._commit()
        item = self._binding.item
        self._copied = _Copied(group, copy_group(item, group), item.title, item.medium)
        self.refresh()

    def paste(self) -> None:
        self._commit()
        if self._copied:
            self._binding.set_each(f"Paste {self._copied.group}", self._fitting, items=self._targets())

    def _targets(self) -> Sequence[Item]:
        """The selected rows of a list if they have the group, and else the page's items."""
        choices = (self._binding.picked, self._binding.items)
        return next((items for items in choices if items and self._fitting(items[0])), ())

    def _fitting(self, item: Item) -> dict[str, Value]:
        """The copied values that it has a field for. A slot number means nothing on another medium."""
        if not (copied := self._copied):
            return {}
        fields, at_home = item.layout.fields, _same(item.medium, copied.medium)
        return {
            key: value
            for key, value in copied.values.items()
            if key in fields
            and fields[key].group == copied.group
            and (at_home or not isinstance(fields[key], Link))
        }

    def _list_groups(self) -> None:
        self._groups.clear()
        for group in dict.fromkeys(field.group for field in self._binding.item.layout.fields.values()):
            if self.can_copy(group):
                self._groups.addAction(plain_caption(group), partial(self.copy, group))
        self._groups.addSeparator()
        self._groups.addAction(self.copy_here)

    def _copy_focused(self) -> None:
        group = _group_of(field_in_focus())
        if self.can_copy(group):
            self.copy(group)
            self._binding.notice.emit(f"Copied {group}.")
        else:
            self._binding.notice.emit("Click in a group of parameters first.")


def _group_of(widget: QWidget | None) -> str:
    if isinstance(widget, Editor):
        return widget.field.group
    return widget.group if isinstance(widget, FieldTable) else ""


def _same(one: Medium, other: Medium) -> bool:
    return one.image is other.image and one.prefix == other.prefix
