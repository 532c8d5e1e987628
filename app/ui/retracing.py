"""Undo and Redo take the user to what they change: to the image, the item and the tab of the edit."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QTabBar, QWidget

from app.formats.item import Item
from app.ui.session import Session, Trace
from app.ui.workspace import Workspace


class Retracer(QObject):
    def __init__(self, workspace: Workspace, pages: QWidget) -> None:
        super().__init__(workspace)
        self._workspace, self._pages = workspace, pages
        workspace.opened.connect(self._watch)
        workspace.reveal.connect(self._note_arrival)

    def _watch(self, session: Session) -> None:
        session.stepping.connect(self._note_whereabouts)
        session.retraced.connect(partial(self._go_back, session))

    def _note_whereabouts(self, trace: Trace) -> None:
        trace.before = trace.after = trace.shown = self._workspace.shown.local_items
        trace.tabs = [bar.currentIndex() for bar in self._tab_bars()]

    def _note_arrival(self, things: Sequence[Item | Session]) -> None:
        """What a job reveals after its edit is what the edit made."""
        items = [thing for thing in things if isinstance(thing, Item)]
        if items and (session := self._workspace.session_of(items[0])) and session.fresh:
            session.fresh.after = items

    def _go_back(self, session: Session, trace: Trace) -> None:
        workspace = self._workspace
        wanted = trace.before if trace.is_undone else trace.after
        items = [item for item in wanted if session.owns(item) and item.exists]
        if items and items != workspace.shown.local_items:
            workspace.reveal.emit(items)
        elif workspace.shown.session is not session or (workspace.shown.items and not wanted):
            workspace.reveal.emit([session])
        for depth, tab in enumerate(trace.tabs if items == trace.shown else ()):
            for bar in self._tab_bars()[depth : depth + 1]:
                bar.setCurrentIndex(tab)
        workspace.status.emit(f"{'Undone' if trace.is_undone else 'Redone'}: {trace.label}")

    def _tab_bars(self) -> list[QTabBar]:
        """The rows of tabs on show, with the page's own first."""
        bars = [bar for bar in self._pages.findChildren(QTabBar) if bar.isVisible()]
        return sorted(bars, key=lambda bar: bar.mapTo(self._pages, QPoint()).y())
