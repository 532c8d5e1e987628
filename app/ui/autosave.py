"""Watches over open images: records unsaved edits against a crash, and notices files that change."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from app.formats.errors import CancelledError, WavebankError
from app.librarian.recovery import Recovered, Recovery, pending
from app.ui.common.messages import ask, show_refusal
from app.ui.common.tasks import Task
from app.ui.common.waiting import wait_for
from app.ui.jobs.opening import welcome
from app.ui.session import Session
from app.ui.workspace import Notice, Workspace

_RECORD_AFTER = 1000  # milliseconds


class Autosave(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._records: dict[Session, Recovery] = {}
        self._told: dict[Session, set[str]] = {}
        self._recording: dict[Session, Task[None]] = {}
        self._timer = QTimer(self, singleShot=True, interval=_RECORD_AFTER)
        self._timer.timeout.connect(self.record)
        workspace.opened.connect(self._watch)
        workspace.releasing.connect(self._finish)
        workspace.closed.connect(self._let_go)

    def record(self) -> None:
        if self._workspace.is_writing or self._recording:
            self._timer.start()
            return
        for session, record in self._records.items():
            if session.document.modified:
                self._recording[session] = Task(partial(record.update, session.document.fork()))
                self._recording[session].finished.connect(self._collect)
            else:
                record.discard()

    def look_at_files(self) -> None:
        for session in () if self._workspace.is_writing else self._records:
            if disturbance := session.document.disturbance():
                self._tell_once(session, disturbance)

    def offer_recovered(self) -> None:
        for recovered in pending():
            headline = f"Unsaved edits of {recovered.title} were kept"
            lines = [
                f"Wavebank did not close in the usual way. They date from {recovered.when:%d %B, %H:%M}."
            ]
            offers = {
                "Restore": partial(self._restore, recovered),
                "Discard…": partial(self._discard, recovered),
            }
            self._workspace.notify.emit(Notice(headline, lines, "warning", offers=offers))

    def _restore(self, recovered: Recovered) -> None:
        workspace, label = self._workspace, "Restore unsaved edits"
        try:
            self._make_way(recovered)
            document, edit = wait_for(workspace.window, label, lambda _: recovered.restore())
            session = welcome(workspace, document)
            session.apply(label, edit)
            wait_for(workspace.window, label, partial(self._records[session].update, document.fork()))
        except WavebankError as error:
            show_refusal(workspace.window, label, error)
            return
        recovered.discard()
        if recovered.path and not document.path:
            self._tell_once(session, f"{recovered.title} has changed or gone since, so this is a copy.")

    def _make_way(self, recovered: Recovered) -> None:
        """Make way for recovered edits. Their image is often open, as when the program started with it."""
        if recovered.path and (
            session := self._workspace.session_at(
                recovered.path, recovered.hints.member, recovered.hints.drive
            )
        ):
            if session.document.modified:
                raise WavebankError(f"{session.title} has other edits now. They will be offered again.")
            self._workspace.remove(session)

    def _discard(self, recovered: Recovered) -> None:
        headline = f"Discard the unsaved edits of {recovered.title}?"
        if ask(self._workspace.window, headline, "This cannot be undone.", ["Discard"], is_risky=True):
            recovered.discard()

    def _watch(self, session: Session) -> None:
        self._records[session], self._told[session] = Recovery(session.document), set()
        session.changed.connect(self._schedule)
        session.saved.connect(self._records[session].discard)
        session.saved.connect(self._told[session].clear)

    def _schedule(self) -> None:
        if not self._timer.isActive():  # not restarted, so that a long run of edits is recorded as it goes
            self._timer.start()

    def _collect(self) -> None:
        for session in [session for session, task in self._recording.items() if task.is_done]:
            self._finish(session)

    def _finish(self, session: Session) -> None:
        if task := self._recording.pop(session, None):
            task.stop()
            try:
                task.result()
            except CancelledError:  # a save need not wait for the record of a large edit, but it may fail
                self._schedule()
            except WavebankError as error:
                self._tell_once(session, str(error))

    def _let_go(self, session: Session) -> None:
        self._records.pop(session).discard()
        del self._told[session]

    def _tell_once(self, session: Session, sentence: str) -> None:
        if sentence not in self._told[session]:
            self._told[session].add(sentence)
            self._workspace.notify.emit(Notice(session.title, [sentence], "warning", session))
