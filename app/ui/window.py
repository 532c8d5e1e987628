"""The main window: it lays out the parts and joins their signals."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDragMoveEvent, QDropEvent, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QMainWindow,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from app.ui.actions import NEW_ITEMS, Actions
from app.ui.autosave import Autosave
from app.ui.jobs import saving
from app.ui.jobs.demo import Demo
from app.ui.list_selection import ListSelection
from app.ui.menus import Menus
from app.ui.page_drops import PageDrops
from app.ui.pages.host import PageHost
from app.ui.panels.check import CheckPanel
from app.ui.panels.history import HistoryPanel
from app.ui.panels.library import LibraryPanel
from app.ui.panels.notices import NoticeBar
from app.ui.panels.status import StatusBar
from app.ui.panels.welcome import Welcome
from app.ui.playback.audition import Audition
from app.ui.playback.listening import Listener
from app.ui.playback.transport import Transport
from app.ui.retracing import Retracer
from app.ui.settings import Settings
from app.ui.tree.browser import Browser
from app.ui.workspace import Workspace

_FIRST_SIZE = QSize(1280, 800)
_FRAME = QSize(8, 40)  # the title bar and borders, whose size is not known before the window is shown
_ON_EMPTY_PAGE = (*(f"new_{kind}" for kind in NEW_ITEMS), "import")


class MainWindow(QMainWindow):
    def __init__(self, settings: Settings, audition: Audition | None = None) -> None:
        super().__init__()
        self.audition = audition or Audition(self)
        self.workspace = workspace = Workspace(self, settings, self.audition)
        self.browser = Browser(workspace)
        self.check_panel, self.library_panel = CheckPanel(workspace), LibraryPanel(workspace)
        self.history_panel, self.lists = HistoryPanel(workspace), ListSelection(workspace)
        self.notices, self.welcome = NoticeBar(workspace), Welcome(workspace)
        self.pages, self.transport = PageHost(self.audition), Transport(self.audition)
        self.status = StatusBar(workspace)
        self.listener, self.autosave = Listener(workspace, self.audition), Autosave(workspace)
        self._demo, self._retracer = Demo(workspace), Retracer(workspace, self.pages.stack)
        self.commands = Actions(self)
        self.menus = Menus(self, self.commands)
        self._lay_out()
        self.drops = PageDrops(workspace, self._stage)
        self._connect()
        self._restore_layout()
        self._show_state()

    def play_demo(self) -> None:
        if self._demo.open():
            self.audition.play()
            self.browser.tree.setFocus()

    def show_library(self) -> None:
        self._side.show()
        self.library_panel.activate()
        self._show_state()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.autosave.look_at_files()
            self.workspace.look_at_clipboard()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not saving.close(self.workspace, self.workspace.sessions):
            event.ignore()
            return
        self._demo.stop()
        self._save_layout()
        self.library_panel.shut_down()
        self.audition.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.drops.enter(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        self.drops.hover(event)

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.drops.frame.hide()

    def dropEvent(self, event: QDropEvent) -> None:
        self.drops.drop(event)

    def _lay_out(self) -> None:
        panes = (self.browser, self.check_panel, self.library_panel, self.history_panel)
        self._panes = _splitter(Qt.Orientation.Vertical, *panes)
        self._side = _column(self.menus.tool_bar(), self._panes, stretching=1)
        self._stage = QStackedWidget()
        self._stage.addWidget(self.welcome)
        self._stage.addWidget(self.pages)
        main = _column(self.notices, self._stage, self.transport, stretching=1)
        self._halves = _splitter(Qt.Orientation.Horizontal, self._side, main)
        self._halves.setStretchFactor(1, 1)
        self.setCentralWidget(self._halves)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        workspace = self.workspace
        workspace.selected.connect(self._show_page)
        workspace.picked.connect(self._follow_pick)
        workspace.changed.connect(self._show_state)
        workspace.commit.connect(self.pages.commit)
        workspace.releasing.connect(self.pages.release)
        self.pages.navigate.connect(lambda item: workspace.reveal.emit([item]))
        self.pages.keyboard_shown.connect(self.transport.give_way)
        self.audition.message.connect(self.status.tell)
        self.browser.browsed.connect(self.listener.browse)
        self.browser.play.connect(self.audition.play)
        self.browser.menu_requested.connect(self.menus.pop_up)
        self.lists.menu_requested.connect(self.menus.pop_up)
        self.pages.overview.contents.offer([self.commands[key] for key in _ON_EMPTY_PAGE])
        self.library_panel.results.heard.connect(self.listener.follow_result)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow_focus)
        self.library_panel.closed.connect(self._show_state)
        self.welcome.demo_wanted.connect(self.play_demo)

    def _follow_focus(self, _: QWidget | None, focus: QWidget | None) -> None:
        """A list keeps the selection and the keyboard until the user turns to the tree or the page again."""
        if focus and (self.browser.isAncestorOf(focus) or self.pages.isAncestorOf(focus)):
            self.lists.follow_focus(focus)
            self.listener.return_to_tree()
        elif focus and self.library_panel.isAncestorOf(focus):
            self.lists.follow_focus(focus)

    def _show_page(self) -> None:
        selection = self.workspace.shown
        if selection.session:
            self.pages.show_items(selection.session, selection.local_items)
        else:
            self.pages.clear()

    def _follow_pick(self) -> None:
        selection, shown = self.workspace.selection, self.workspace.shown
        is_on_page = selection is not shown and selection.session is shown.session
        self.pages.pick(selection.local_sounds if is_on_page else [])

    def _show_state(self) -> None:
        session, is_empty = self.workspace.shown.session, not self.workspace.sessions
        if session or is_empty:
            self._stage.setCurrentWidget(self.welcome if is_empty else self.pages)
        self.browser.setVisible(not is_empty)
        has_sounds = not is_empty or not self.library_panel.isHidden()
        self._side.setVisible(has_sounds)
        self.transport.setVisible(has_sounds)
        # Qt puts the unsaved mark in place of [*], and reads a doubled one as the text itself.
        self.setWindowTitle(
            f"{session.title.replace('[*]', '[*][*]')}[*] – Wavebank" if session else "Wavebank[*]"
        )
        self.setWindowModified(bool(session and session.document.modified))

    def _restore_layout(self) -> None:
        settings = self.workspace.settings
        if not self.restoreGeometry(settings.state("layout/window")):
            self.resize((self.screen().availableSize() - _FRAME).boundedTo(_FIRST_SIZE))
        if not self._halves.restoreState(settings.state("layout/halves")):
            self._halves.setSizes([300, self.width() - 300])
        if not self._panes.restoreState(settings.state("layout/panes")):
            self._panes.setSizes([300, 240, 360, 180])
        self.library_panel.setVisible(settings.flag("layout/library"))
        self.transport.restore_state(settings)

    def _save_layout(self) -> None:
        settings = self.workspace.settings
        settings.setValue("layout/window", self.saveGeometry())
        settings.setValue("layout/halves", self._halves.saveState())
        settings.setValue("layout/panes", self._panes.saveState())
        settings.setValue("layout/library", not self.library_panel.isHidden())
        self.transport.save_state(settings)
        settings.sync()


def _splitter(orientation: Qt.Orientation, *widgets: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    for widget in widgets:
        splitter.addWidget(widget)
    for handle in map(splitter.handle, range(1, len(widgets))):
        handle.setBackgroundRole(QPalette.ColorRole.Mid)
        handle.setAutoFillBackground(True)
    return splitter


def _column(*widgets: QWidget, stretching: int) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for number, widget in enumerate(widgets):
        layout.addWidget(widget, int(number == stretching))
    return column
