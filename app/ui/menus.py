"""Where the actions appear: the menu bar, the tool bar above the tree, and the tree's context menu."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, QSize
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QToolBar

from app.ui.actions import Actions
from app.ui.common.plain import plain_caption, plain_tooltip
from app.ui.jobs import adding, opening
from app.ui.selection import Destination
from app.ui.theme import THEMES, apply_theme, icon

if TYPE_CHECKING:
    from app.ui.window import MainWindow

# Keys of actions and submenus; "|" draws a line.
_MENUS = {
    "&File": "new open recent supply | save save_as close | import import_folder export extract replace_image"
    " | check | quit",
    "&Edit": "undo redo | copy paste copy_to | duplicate rename delete | find |",
    "&Sample": "play stop autoplay | replace_audio |",
    "&View": "library | theme",
    "&Help": "demo about",
}
_TOOLS = "new open save | import export | check library | autoplay"
_ITEM_MENU = (
    "play | export extract | copy paste copy_to | duplicate rename delete | replace_audio replace_image"
)
_IMAGE_MENU = "import import_folder export | copy paste copy_to | check supply | save save_as close"


class Menus(QObject):
    def __init__(self, window: MainWindow, actions: Actions) -> None:
        super().__init__(window)
        self._window, self._workspace, self._actions = window, window.workspace, actions
        self.recent, self.copy_to = QMenu("Open &Recent", window), QMenu("Copy &To", window)
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self.copy_to.aboutToShow.connect(self._list_destinations)
        submenus = {"recent": self.recent, "copy_to": self.copy_to, "theme": self._theme_menu()}
        self._entries = {**actions, **{key: menu.menuAction() for key, menu in submenus.items()}}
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

    def context_menu(self) -> QMenu:
        """A menu of the actions that apply to the selection."""
        menu = QMenu(self._window)
        keys = (_ITEM_MENU if self._workspace.selection.items else _IMAGE_MENU).split()
        self._fill(menu, (key for key in keys if key == "|" or self._entries[key].isEnabled()))
        return menu

    def pop_up(self, position: QPoint) -> None:
        menu = self.context_menu()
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
        for session in self._workspace.sessions:
            if session is not self._workspace.selection.session:
                copy = partial(self._copy_to, Destination(session))
                self.copy_to.addAction(icon("image"), plain_caption(session.title)).triggered.connect(copy)
        self.copy_to.addSeparator()
        self.copy_to.addAction(self._actions["copy_to_new"])

    def _copy_to(self, place: Destination, _checked: bool = False) -> None:
        adding.copy_items(self._workspace, self._workspace.selection.sounds(), place)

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
