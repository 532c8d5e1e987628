"""Where the actions appear: the menu bar, the tool bar above the tree, and the tree's context menu."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, QSize
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QToolBar

from app.ui.actions import NEW_ITEMS, Actions
from app.ui.common.plain import plain_caption, plain_tooltip
from app.ui.dragging import drag_format_menu
from app.ui.jobs import copying, opening
from app.ui.selection import Destination
from app.ui.theme import THEMES, apply_theme, icon

if TYPE_CHECKING:
    from app.ui.window import MainWindow

# Keys of actions and submenus; "|" draws a line.
_MENUS = {
    "&File": "new open recent supply | save save_as save_for_emulator versions close | import import_folder"
    " | export export_images drag_format | extract replace_image | system check | quit",
    "&Edit": "undo redo | new_item | copy paste copy_to | duplicate duplicate_whole rename delete"
    " | move_up move_down move_to_slot take_out | find |",
    "&Sample": "play stop autoplay | replace_audio |",
    "&View": "library history | theme",
    "&Help": "manual keys | demo shortcut | log about",
}
_TOOLS = "new open save | import export | check library | autoplay"
_ITEM_MENU = (
    "play | new_item | export extract | copy paste copy_to | duplicate duplicate_whole rename delete"
    " | move_up move_down move_to_slot take_out | slice resample replace_audio replace_image"
)
_IMAGE_MENU = (
    "new_item import import_folder export | copy paste copy_to | slice resample system check supply"
    " | save save_as save_for_emulator versions close"
)
_LIBRARY_MENU = "| play | export | copy copy_to | duplicate rename delete"


class Menus(QObject):
    def __init__(self, window: MainWindow, actions: Actions) -> None:
        super().__init__(window)
        self._window, self._workspace, self._actions = window, window.workspace, actions
        self.recent, self.copy_to = QMenu("Open &Recent", window), QMenu("Copy &To", window)
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self.copy_to.aboutToShow.connect(self._list_destinations)
        self.new_item = QMenu("N&ew", window, icon=icon("new"))
        self.new_item.addActions([actions[f"new_{kind}"] for kind in NEW_ITEMS])
        submenus = {
            "recent": self.recent,
            "new_item": self.new_item,
            "copy_to": self.copy_to,
            "drag_format": drag_format_menu(self._workspace, window),
            "theme": self._theme_menu(),
        }
        self._entries = {**actions, **{key: menu.menuAction() for key, menu in submenus.items()}}
        self._entries |= {"slice": window.pages.tools.slice, "resample": window.pages.tools.resample}
        self.bar = {title: window.menuBar().addMenu(title) for title in _MENUS}
        for title, keys in _MENUS.items():
            self._fill(self.bar[title], keys.split())
        self.bar["&Edit"].addActions(window.pages.edit_actions())
        self.bar["&Sample"].addActions(window.pages.sample_actions())
        self._workspace.changed.connect(self._refresh)
        self._refresh()

    def tool_bar(self) -> QToolBar:
        bar = QToolBar("Tools")
        bar.setAccessibleName("Tools")
        bar.setIconSize(QSize(18, 18))
        self._fill(bar, _TOOLS.split())
        return bar

    def context_menu(self, first: Sequence[QAction] = ()) -> QMenu:
        """A menu of a list's own actions, and then of those that apply to the selection."""
        menu, selection = QMenu(self._window), self._workspace.selection
        menu.addActions(first)
        rows = _LIBRARY_MENU if selection.is_elsewhere else _ITEM_MENU if selection.items else _IMAGE_MENU
        keys = rows.split() if selection.has_sounds or not first else []
        self._fill(menu, (key for key in keys if key == "|" or self._entries[key].isEnabled()))
        return menu

    def pop_up(self, position: QPoint, first: Sequence[QAction] = ()) -> None:
        menu = self.context_menu(first)
        menu.exec(position)
        menu.deleteLater()

    def _fill(self, target: QMenu | QToolBar, keys: Iterable[str]) -> None:
        for key in keys:
            if key == "|":
                target.addSeparator()
            else:
                target.addAction(self._entries[key])

    def _refresh(self) -> None:
        self.copy_to.setEnabled(self._workspace.selection.has_sounds)
        self.new_item.setEnabled(any(action.isEnabled() for action in self.new_item.actions()))

    def _list_recent(self) -> None:
        self.recent.clear()
        paths = self._workspace.settings.recent_files()
        for path in paths:
            action = self.recent.addAction(plain_caption(path.name))
            action.setToolTip(plain_tooltip(str(path)))
            action.triggered.connect(lambda _=False, path=path: opening.open_path(self._workspace, path))
        self.recent.addSeparator()
        self.recent.addAction("Clear the List", self._workspace.forget_recent).setEnabled(bool(paths))

    def _list_destinations(self) -> None:
        self.copy_to.clear()
        selection = self._workspace.selection
        for session in self._workspace.sessions:
            if selection.is_elsewhere or session is not selection.session:
                copy = partial(self._copy_to, Destination(session))
                self.copy_to.addAction(icon("image"), plain_caption(session.title)).triggered.connect(copy)
        self.copy_to.addSeparator()
        self.copy_to.addAction(self._actions["copy_to_new"])

    def _copy_to(self, place: Destination, _checked: bool = False) -> None:
        workspace = self._workspace
        self._actions.run_on_items(
            "Copy", lambda: copying.copy_items(workspace, workspace.selection.sounds(), place)
        )

    def _theme_menu(self) -> QMenu:
        menu = QMenu("&Theme", self._window)
        group = QActionGroup(menu)
        for theme in THEMES:
            action = group.addAction(f"&{theme.capitalize()}")
            action.setCheckable(True)
            action.setChecked(theme == self._workspace.settings.text("theme", THEMES[0]))
            action.triggered.connect(partial(self._choose_theme, theme))
        menu.addActions(group.actions())
        return menu

    def _choose_theme(self, theme: str, _checked: bool = False) -> None:
        self._workspace.settings.setValue("theme", theme)
        apply_theme(theme)
