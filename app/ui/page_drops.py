"""Drops that no picture and no tree takes: on a row of a page's list, or on the page as a whole."""

from PySide6.QtCore import QObject, QPoint, QRect, Qt
from PySide6.QtGui import QDragMoveEvent, QDropEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractItemView, QWidget

from app.ui.common.item_list import ItemList
from app.ui.common.mime import dragged_items
from app.ui.jobs import dropping
from app.ui.selection import place_of
from app.ui.theme import colours
from app.ui.workspace import Workspace


class _Frame(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colours().accent, 2))
            painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), 3, 3)


class PageDrops(QObject):
    """Watches the window's drags, and draws a frame around the row or the page that would take one."""

    def __init__(self, workspace: Workspace, page: QWidget) -> None:
        super().__init__(workspace)
        self._workspace, self._window, self._page = workspace, workspace.window, page
        self.frame = _Frame(self._window)
        self.frame.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.frame.hide()

    def enter(self, event: QDropEvent) -> None:
        event.setAccepted(bool(dragged_items(event.mimeData())) or event.mimeData().hasUrls())

    def hover(self, event: QDragMoveEvent) -> None:
        plan, area = self._plan(event)
        event.setAccepted(plan is not None)
        self.frame.setGeometry(area)
        self.frame.setVisible(plan is not None)
        self.frame.raise_()

    def drop(self, event: QDropEvent) -> None:
        self.frame.hide()
        dropping.take(self._workspace, event, self._plan(event)[0])

    def _plan(self, event: QDropEvent) -> tuple[dropping.Plan | None, QRect]:
        """What a drop would do, and the area of what takes it."""
        shown, at, mime = self._workspace.shown, event.position().toPoint(), event.mimeData()
        page = self._in_window(self._page, self._page.rect())
        viewport = self._window.childAt(at)
        view = viewport.parent() if viewport else None
        if viewport and shown.session and isinstance(view, ItemList) and isinstance(view, QAbstractItemView):
            at = viewport.mapFrom(self._window, at)
            if row := view.item_at(at):
                plan = dropping.plan(mime, place_of(shown.session, row), [row, *shown.rows_above(row)])
                cell = view.visualRect(view.indexAt(at))
                line = self._in_window(viewport, QRect(0, cell.top(), viewport.width(), cell.height()))
                return plan, line if plan and plan.taker == row else page
        return dropping.plan(mime, shown.place, shown.rows), page

    def _in_window(self, widget: QWidget, area: QRect) -> QRect:
        return area.translated(widget.mapTo(self._window, QPoint()))
