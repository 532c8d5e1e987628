"""Works the window as a person would: by clicks, keys and drops, answering each dialog that comes."""

from unittest.mock import patch

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDrag, QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLabel,
    QLineEdit,
    QListView,
    QMenu,
    QPlainTextEdit,
)

from app.ui import dragging
from app.ui.common.waiting import ProgressDialog
from app.ui.jobs.opening import open_path
from app.ui.tree.nodes import ItemNode

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def words_of(widget):
    labels = [label.text() for label in widget.findChildren(QLabel) if label.isVisible()]
    return "\n".join(labels + [box.toPlainText() for box in widget.findChildren(QPlainTextEdit)])


def _bare(caption):
    """Versions of Qt differ in whether a tool button keeps its action's dots."""
    return caption.replace("&", "").removesuffix("…")


def press(widget, caption):
    buttons = [b for b in widget.findChildren(QAbstractButton) if b.isVisible() and b.isEnabled()]
    [button] = [b for b in buttons if caption.removesuffix("…") in map(_bare, (b.text(), b.accessibleName()))]
    button.click()


def typed(text):
    """An answer to a dialog: these keys where it has put the focus, and Enter."""

    def answer(dialog):
        QTest.keyClicks(dialog.focusWidget(), text)
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    return answer


def pick(path, kind=None):
    """An answer to a file dialog."""

    def answer(dialog):
        assert isinstance(dialog, QFileDialog)
        if kind:
            dialog.selectNameFilter(next(name for name in dialog.nameFilters() if kind in name))
        dialog.findChild(QListView, "listView").clearSelection()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    return answer


def files_mime(*paths):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(path) for path in paths])
    return mime


def drag_event(event_type, mime, at):
    """Older Qts take only whole pixels for some of these events, and newer ones deprecate that."""
    details = (Qt.DropAction.CopyAction, mime, LEFT, PLAIN)
    try:
        return event_type(QPointF(at), *details)
    except TypeError:
        return event_type(QPointF(at).toPoint(), *details)


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace
        self.player = window.audition.player
        self.answers = []  # for the dialogs to come: a button's caption, or a function of the dialog
        self.read = []  # the words of each dialog that came
        self.surprises = []
        self._watch = QTimer(interval=5)
        self._watch.timeout.connect(self._answer)
        self._watch.start()
        window.resize(1280, 720)
        window.show()
        self.focus(window)

    def leave(self):
        self.answers[:] = ["Don’t Save"] * len(self.workspace.sessions)
        self.window.close()
        self._watch.stop()

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or isinstance(dialog, ProgressDialog):
            return
        self.read.append(words_of(dialog))
        try:
            answer = self.answers.pop(0)
            press(dialog, answer) if isinstance(answer, str) else answer(dialog)
            assert not dialog.isVisible(), "the answer did not close the dialog"
        except Exception as error:
            self.surprises.append((self.read[-1], error))
            dialog.reject()

    def expect(self, *answers):
        self.answers += answers

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.answers or bool(self.surprises), timeout=8000)
        assert not self.surprises

    def focus(self, widget):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        widget.setFocus()

    # Menus and keys

    def do(self, key, *answers):
        self.expect(*answers)
        assert self.window.commands[key].isEnabled()
        self.window.commands[key].trigger()
        self.settle()

    def choose(self, *captions, answers=()):
        """Click through the menu bar."""
        self.expect(*answers)
        menu = self.window.menuBar()
        for caption in captions:
            [action] = [a for a in menu.actions() if a.text().replace("&", "") == caption]
            assert action.isEnabled()
            self.qtbot.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
            # Older PySides let Python destroy what `action.menu()` returns.
            if menu := next((m for m in self.window.findChildren(QMenu) if m.menuAction() == action), None):
                self.qtbot.waitUntil(menu.isVisible)
        self.settle()

    def key(self, key, modifiers=PLAIN, answers=()):
        self.expect(*answers)
        self.focus(self.window.focusWidget() or self.window)
        self.qtbot.keyClick(self.window.focusWidget(), key, modifiers)
        self.settle()

    def open(self, path):
        session = open_path(self.workspace, path)
        self.settle()
        return session

    @property
    def notice(self):
        return words_of(self.window.notices)

    # The tree

    @property
    def view(self):
        return self.window.browser.view

    def row(self, *titles):
        """The row at the end of these titles, with those above it expanded."""
        node = self.view.rows.root
        for title in titles:
            self.view.expand(self.view.rows.index_of(node))
            node = next(child for child in node.children if child.title().removesuffix(" •") == title)
        return node

    def titles(self, *above):
        return [self.view.rows.title(child) for child in self.row(*above).children]

    def point(self, node):
        self.view.scrollTo(self.view.rows.index_of(node))
        return self.view.visualRect(self.view.rows.index_of(node)).center()

    def click(self, node, modifiers=PLAIN):
        self.qtbot.mouseClick(self.view.viewport(), LEFT, modifiers, self.point(node))
        self.view.setFocus()
        return node.item if isinstance(node, ItemNode) else None

    def shown(self, widget_type):
        return next(widget for widget in self.window.findChildren(widget_type) if widget.isVisible())

    def drag(self, source, start, node=None, **target):
        """Press on a row and pull until the drag begins, and then `drop` what it carries."""
        taken = []

        class Drag(QDrag):
            def exec(drag, actions):
                taken.append(self.drop(drag.mimeData(), node, **target))
                return Qt.DropAction.IgnoreAction

        with patch.object(dragging, "QDrag", Drag):
            self.qtbot.mousePress(source.viewport(), LEFT, PLAIN, start)
            for distance in (3, 20, 40):
                if not taken:
                    self.qtbot.mouseMove(source.viewport(), start + QPoint(distance, 0))
            QTest.mouseRelease(self.window.statusBar(), LEFT)  # a drag takes the release from its source
        [was_taken] = taken
        return was_taken

    def select(self, *items):
        self.workspace.reveal.emit(items)
        self.view.setFocus()

    def drop(self, mime, node=None, answers=(), on=None, at=None):
        """On a row, or at a point of a widget or of the window. Whether the drop was taken."""
        self.expect(*answers)
        target, at = (
            (self.view.viewport(), self.point(node)) if node else (on or self.window, at or QPoint(900, 300))
        )
        if not self.hover(mime, target, at):
            return False
        QApplication.sendEvent(target, drag_event(QDropEvent, mime, at))
        self.qtbot.wait(80)
        self.settle()
        return True

    def hover(self, mime, target, at):
        """Whether the pointer says that it can be dropped there."""
        for event_type in (QDragEnterEvent, QDragMoveEvent):
            QApplication.sendEvent(target, event := drag_event(event_type, mime, at))
        return event.isAccepted()
