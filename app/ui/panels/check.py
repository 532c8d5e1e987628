"""The Check panel: an image's faults and oddities, each a click from its item, and their repair."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QListWidgetItem

from app.formats.document import Document
from app.formats.findings import Finding
from app.formats.progress import Progress
from app.formats.words import counted
from app.librarian.checking import check, repair
from app.ui.common.plain import plain_label
from app.ui.common.waiting import run_task
from app.ui.dialogs.base import Report, bullets
from app.ui.panels.panel import Panel
from app.ui.session import Session
from app.ui.theme import icon
from app.ui.widgets.buttons import Button, IconButton
from app.ui.workspace import Workspace

_LISTED = 1000  # of each sort; Repair All mends those beyond as well
_FINDING = Qt.ItemDataRole.UserRole


class CheckPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Check")
        self._workspace = workspace
        self._session: Session | None = None
        self._revision = 0
        self.findings: list[Finding] = []
        self.summary = plain_label(wrap=True)
        self.summary.setContentsMargins(8, 0, 8, 6)
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setIconSize(QSize(16, 16))
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setAccessibleName("Findings")
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.repair_selected = Button("Repair Selected…", lambda: self._repair(self._selected()))
        self.repair_all = Button("Repair All…", lambda: self._repair(self.findings))
        buttons = QHBoxLayout()
        buttons.setContentsMargins(6, 6, 6, 6)
        buttons.setSpacing(6)
        buttons.addWidget(self.repair_selected)
        buttons.addWidget(self.repair_all)
        self.add_tool(IconButton("refresh", "Check again", self._check_again))
        self.body.addWidget(self.summary)
        self.body.addWidget(self.list, 1)
        self.body.addLayout(buttons)
        self.list.currentItemChanged.connect(self._go_to_item)
        self.list.itemClicked.connect(self._go_to_item)
        self.list.itemSelectionChanged.connect(self._show_state)
        workspace.changed.connect(self._show_state)
        workspace.closed.connect(self._forget)

    def check(self, session: Session) -> None:
        self._workspace.commit.emit()
        fork = session.document.fork()
        label = f"Checking {session.title}"
        run_task(
            self.window(), label, lambda progress: check(fork, progress), lambda f: self._show(session, f)
        )

    def _check_again(self) -> None:
        if self._session:
            self.check(self._session)

    def _show(self, session: Session, findings: list[Finding]) -> None:
        self._session, self._revision, self.findings = session, session.document.image.revision, findings
        self.list.clear()
        self._list("Faults", "warning", [finding for finding in findings if finding.fault])
        self._list("Harmless oddities", "oddity", [finding for finding in findings if not finding.fault])
        self.show()
        self._show_state()

    def _list(self, heading: str, symbol: str, findings: Sequence[Finding]) -> None:
        if not findings:
            return
        cut = f" (the first {_LISTED:,})" if len(findings) > _LISTED else ""
        title = QListWidgetItem(heading + cut, self.list)
        title.setFlags(Qt.ItemFlag.ItemIsEnabled)
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        for finding in findings[:_LISTED]:
            row = QListWidgetItem(icon(symbol), self._about(finding, finding.message), self.list)
            row.setData(_FINDING, finding)

    def _about(self, finding: Finding, sentence: str) -> str:
        item = self._session.document.medium.by_id(finding.item) if self._session and finding.item else None
        return f"{item.kind.label} “{item.title}”: {sentence}" if item else sentence

    def _selected(self) -> list[Finding]:
        return [row.data(_FINDING) for row in self.list.selectedItems()]

    def _show_state(self) -> None:
        if not self._session or self.isHidden():
            return
        faults = sum(finding.fault for finding in self.findings)
        oddities = counted(len(self.findings) - faults, "oddity", "oddities")
        verdict = f"{counted(faults, 'fault')}, {oddities}" if self.findings else "nothing is wrong"
        is_current = self._session.document.image.revision == self._revision
        self.summary.setText(
            f"{self._session.title}: {verdict}." + " It has been edited since." * (not is_current)
        )
        self.repair_all.setEnabled(any(finding.repair for finding in self.findings))
        self.repair_selected.setEnabled(any(finding.repair for finding in self._selected()))

    def _go_to_item(self, row: QListWidgetItem | None) -> None:
        if self._session and row and (finding := row.data(_FINDING)):
            item = self._session.document.medium.by_id(finding.item) if finding.item else None
            self._workspace.reveal.emit([item or self._session])

    def _repair(self, findings: Sequence[Finding]) -> None:
        if not (session := self._session):
            return
        self._workspace.commit.emit()
        chosen = {finding: finding.repair for finding in findings if finding.repair}
        changes = bullets(self._about(finding, remedy.description) for finding, remedy in chosen.items())

        def work(fork: Document, progress: Progress) -> None:
            # A repair belongs to the bytes that it was found on, and those may have been edited since.
            repair(fork, [finding for finding in check(fork, progress) if finding in chosen])

        headline = f"Make {counted(len(chosen), 'repair')} to {session.title}?"
        if Report(self, headline, changes, "Repair", "Undo takes them back.").answered():
            session.edit_in_background("Repair", work, lambda _: self.check(session))

    def _forget(self, session: Session) -> None:
        if session is self._session:
            self._session, self.findings = None, []
            self.list.clear()
            self.hide()
