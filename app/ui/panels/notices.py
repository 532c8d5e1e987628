"""The strip above the page that tells things without stopping the user. The newest notice is on top."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Report, bullets
from app.ui.session import Session, Trace
from app.ui.theme import colours, icon
from app.ui.widgets.buttons import Button, IconButton
from app.ui.workspace import Notice, Workspace

_ROOM = 220  # characters; what is longer goes behind a button


class NoticeBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self._reports: list[tuple[Notice, Trace]] = []  # those that tell of an edit
        self.buttons: list[Button] = []
        self._symbol, self._waiting = plain_label(), plain_label(muted=True)
        self._headline, self._text = plain_label(wrap=True, bold=True), plain_label(wrap=True)
        self._offers = QHBoxLayout()
        words = QVBoxLayout()
        words.setSpacing(1)
        for label in (self._headline, self._text):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            words.addWidget(label)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 7)
        row.setSpacing(10)
        row.addWidget(self._symbol)
        row.addLayout(words, 1)
        row.addWidget(self._waiting)
        row.addLayout(self._offers)
        row.addWidget(IconButton("close", "Dismiss", self.dismiss))
        self.setAccessibleName("Notices")
        self.hide()
        workspace.notify.connect(self.post)
        workspace.changed.connect(self._drop_undone)
        workspace.closed.connect(self._drop_those_of)
        workspace.selected.connect(lambda: self._drop_reports_on_others(workspace.selection.session))

    def post(self, notice: Notice) -> None:
        # A report of what was done is old news once there is other news; a warning or an offer is not.
        self.notices = [each for each in self.notices if each.waits and each != notice] + [notice]
        self._reports = [report for report in self._reports if report[0] in self.notices[:-1]]
        if notice.session and notice.session.fresh:
            self._reports.append((notice, notice.session.fresh))
        self._show_newest()

    def dismiss(self) -> None:
        del self.notices[-1:]
        self._show_newest()

    def paintEvent(self, event: QPaintEvent) -> None:
        tint = (
            colours().warning if self.notices and self.notices[-1].symbol == "warning" else colours().accent
        )
        with QPainter(self) as painter:
            painter.fillRect(self.rect().adjusted(0, self.height() - 1, 0, 0), colours().border)
            painter.setOpacity(0.12)
            painter.fillRect(self.rect(), tint)

    def _drop_undone(self) -> None:
        if undone := [notice for notice, trace in self._reports if trace.is_undone]:
            self._reports = [report for report in self._reports if report[0] not in undone]
            self.notices = [notice for notice in self.notices if notice not in undone]
            self._show_newest()

    def _drop_those_of(self, session: Session) -> None:
        self.notices = [notice for notice in self.notices if notice.session is not session]
        self._show_newest()

    def _drop_reports_on_others(self, session: Session | None) -> None:
        kept = [notice for notice in self.notices if notice.waits or notice.session in (None, session)]
        if kept != self.notices:
            self.notices = kept
            self._show_newest()

    def _show_newest(self) -> None:
        while self.buttons:
            button = self.buttons.pop()
            button.hide()
            button.deleteLater()
        self.setVisible(bool(self.notices))
        if not self.notices:
            return
        notice = self.notices[-1]
        text = " ".join(notice.lines)
        self._symbol.setPixmap(icon(notice.symbol).pixmap(18))
        self._headline.setText(notice.headline)
        self._text.setText(text if len(text) <= _ROOM else f"{text[:_ROOM].rsplit(' ', 1)[0]} …")
        self._text.setVisible(bool(text))
        self._waiting.setText(f"{len(self.notices) - 1} more" if len(self.notices) > 1 else "")
        if len(text) > _ROOM:
            self._add_button("Read All…", partial(self._report, notice))
        for label, action in notice.offers.items():
            self._add_button(label, partial(self._take_offer, action))
        self.update()

    def _add_button(self, label: str, action: Callable[[], object]) -> None:
        self.buttons.append(Button(label, action))
        self._offers.addWidget(self.buttons[-1])
        self.buttons[-1].show()

    def _report(self, notice: Notice) -> None:
        Report(self, notice.headline, bullets(notice.lines)).answered()

    def _take_offer(self, action: Callable[[], object]) -> None:
        self.dismiss()
        action()
