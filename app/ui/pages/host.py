"""The right-hand side of the window: the header, and the page that suits what is selected."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from app.formats.item import Item
from app.ui.pages.clipboard import GroupClipboard
from app.ui.pages.comparison import Comparison
from app.ui.pages.header import Header
from app.ui.pages.page import Page
from app.ui.pages.parts import Parts
from app.ui.pages.sample_tools import SampleTools
from app.ui.pages.stack import PageStack
from app.ui.playback.audition import Audition
from app.ui.session import Session
from app.ui.widgets.binding import Binding
from app.ui.widgets.contents import Contents
from app.ui.widgets.editor import Editor
from app.ui.widgets.medium_view import MediumView
from app.ui.widgets.toast import Toast

_SETTLING = 250  # milliseconds after the last step of a drag


class PageHost(QWidget):
    navigate = Signal(object)  # to this Item
    keyboard_shown = Signal(bool)  # whether the page has a keyboard of its own

    def __init__(self, audition: Audition) -> None:
        super().__init__()
        self._audition = audition
        self._session: Session | None = None
        self._items: list[Item] = []
        self.binding = Binding(self)  # of the page on show; the others wait unseen
        self.comparison = Comparison(self.binding, audition, self.commit)
        self.header = Header(self.binding, self.comparison)
        self.overview, self.assortment = MediumView(), Contents()
        self.notice = Toast(self)
        self.binding.notice.connect(self.notice.tell)
        self.tools = SampleTools(self, self.binding, audition, self.commit)
        self.tools.made.connect(self.navigate)
        self.clipboard = GroupClipboard(self, self.binding, self.commit)
        self.stack = PageStack(
            Parts(self.binding, [], audition, self.tools, self.clipboard, self.navigate.emit)
        )
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING)
        self._settling.timeout.connect(self._settle)
        for widget in (self.binding, self.header, self.overview, self.assortment):
            widget.navigate.connect(self.navigate)
        self.stack.turned.connect(self._tell_of_keyboard)
        self.stack.addWidget(self.overview)
        self.stack.addWidget(self.assortment)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 6, 12, 4)
        column.addWidget(self.header)
        column.addWidget(self.stack, 1)
        self.clear()

    def show_items(self, session: Session, items: Sequence[Item]) -> None:
        """One item has its page, several a table and a mixed form, and none the medium's overview."""
        self._select(session, list(items))
        self._show_body()
        self._show_header()

    def pick(self, items: Sequence[Item]) -> None:
        """Let the menus work on rows of one of the page's lists, or with none on its own items again."""
        self.binding.picked = items
        self.tools.enable()
        self.clipboard.refresh()

    def clear(self) -> None:
        self._select(None, [])
        self._settling.stop()
        self._bind([])
        self.overview.show_medium(None)
        self.assortment.show_items([])

    def commit(self) -> None:
        """Store a value that was typed but not confirmed."""
        page = self.stack.currentWidget()
        for widget in [self.header.name, *(page.findChildren(QWidget) if page else ())]:
            if isinstance(widget, Editor):
                widget.commit()

    def release(self) -> None:
        """Finish all reading that is under way or due, since an image's files are about to be replaced."""
        self.tools.waves.finish()
        self._audition.catch_up()
        if self._settling.isActive():
            self._settling.stop()
            self._follow_edit()
        self.comparison.release()

    def sample_actions(self) -> list[QAction]:
        return self.tools.actions

    def edit_actions(self) -> list[QAction]:
        return [*self.clipboard.actions, *self.comparison.commands]

    def _select(self, session: Session | None, items: list[Item]) -> None:
        self.tools.waves.abandon()
        self.commit()
        if session is not self._session:
            if self._session:
                self._session.changed.disconnect(self._follow_edit)
                self._session.saved.disconnect(self._follow_edit)
            if session:
                session.changed.connect(self._follow_edit)
                session.saved.connect(self._follow_edit)  # nothing differs from the file now
            self.stack.build_ahead(session.document.medium if session else None)
        self._session, self._items, self.binding.picked = session, items, ()
        self.header.setVisible(session is not None)
        self.stack.setVisible(session is not None)

    def _follow_edit(self) -> None:
        assert self._session
        if self._session.is_dragging and isinstance(page := self.stack.currentWidget(), Page):
            page.refresh()
            self._settling.start()
            return
        if not all(item.exists for item in self._items):
            self._items = [item for item in self._items if item.exists]
        self.binding.picked = [item for item in self.binding.picked if item.exists]
        self._show_body()
        self._show_header()

    def _settle(self) -> None:
        """The header waits for a drag to end, since a new mark would move the picture under the pointer."""
        if QApplication.mouseButtons():
            self._settling.start()
        elif self._session:
            self._follow_edit()

    def _bind(self, items: list[Item]) -> None:
        if items is not self.binding.items:
            self.binding.bind(self._session, items)
        self.tools.refresh(self._session.document.medium if self._session else None, self._items)
        self.clipboard.refresh()
        self.comparison.refresh()

    def _tell_of_keyboard(self) -> None:
        self.keyboard_shown.emit(isinstance(page := self.stack.currentWidget(), Page) and page.has_keyboard)

    def _show_body(self) -> None:
        assert self._session
        items = self._items
        is_one_kind = len({item.kind.key for item in items}) == 1
        self._bind(items if is_one_kind else [])
        if is_one_kind:
            page = self.stack.for_one(items[0]) if len(items) == 1 else self.stack.for_many(items)
            if isinstance(shown := self.stack.currentWidget(), Page) and shown is not page:
                page.follow(shown)
            page.refresh()
            self.stack.setCurrentWidget(page)
        elif items:
            self.assortment.show_items(items)
            self.stack.setCurrentWidget(self.assortment)
        else:
            self.overview.show_medium(self._session.document.medium)
            self.stack.setCurrentWidget(self.overview)

    def _show_header(self) -> None:
        assert self._session
        if not self._items:
            self.header.show_medium(self._session)
        elif len(self._items) == 1:
            self.header.show_item(self._session, self._items[0])
        elif self.binding.items:
            self.header.show_many(self._session, self._items, "A change in a form goes to all of them.")
        else:
            self.header.show_many(self._session, self._items, "Select one kind to edit them together.")
