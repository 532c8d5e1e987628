"""The Library panel: a folder of images, indexed in the background and searched by name."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent

from app.formats.errors import WavebankError
from app.formats.words import counted
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.common.tasks import Task
from app.ui.common.waiting import TaskBar
from app.ui.dialogs.base import Report, bullets
from app.ui.dialogs.files import choose_folder
from app.ui.panels.library_results import LibraryResults
from app.ui.panels.panel import Panel
from app.ui.widgets.buttons import Button, IconButton
from app.ui.widgets.search_field import SearchField
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Library, Summary

_MOST_HITS = 300
_INVITATION = "Choose a folder of images, to search every name in them."


class LibraryPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Library")
        self._workspace = workspace
        self._library: Library | None = None
        self._indexing: Task[Summary] | None = None
        self._passed_over: dict[Path, str] = {}
        self._state = _INVITATION
        self.field = SearchField("Search the library")
        self.results = LibraryResults(workspace)
        self.summary = plain_label(self._state, muted=True, wrap=True)
        self.summary.setContentsMargins(8, 4, 8, 4)
        self._bar = TaskBar()
        self._first_choice = Button("Choose Folder…", self.choose_folder, "open")
        self._why = IconButton("oddity", "Files that were passed over", self._report_passed_over)
        self._stop = IconButton("stop", "Stop indexing", self._stop_indexing)
        self._again = IconButton("refresh", "Look for new and changed images", self.update_index)
        for button in (
            self._why,
            self._stop,
            self._again,
            IconButton("open", "Choose a folder", self.choose_folder),
        ):
            self.add_tool(button)
        self.body.addLayout(self.field.padded())
        self.body.addWidget(self.results, 1)
        self.body.addWidget(self._bar)
        self.body.addWidget(self.summary)
        self.body.addWidget(self._first_choice, alignment=Qt.AlignmentFlag.AlignHCenter)
        self.field.textChanged.connect(self._search)
        self.field.descended.connect(self._enter_results)
        self._show_state(_INVITATION)

    @property
    def is_indexing(self) -> bool:
        return self._indexing is not None

    def activate(self) -> None:
        self.show()
        if self._library:
            self.field.activate()
        else:
            self._first_choice.setFocus()

    def choose_folder(self) -> None:
        if folder := choose_folder(self._workspace, "Library Folder", "library"):
            self.use_folder(folder)
            self.activate()

    def use_folder(self, folder: Path) -> None:
        from app.librarian.library import Library

        self.shut_down()
        self._workspace.settings.setValue("library/folder", str(folder))
        self.summary.setToolTip(plain_tooltip(str(folder)))
        try:
            self._library = Library(folder)
        except WavebankError as error:
            self._show_state(str(error))
        self.update_index()
        self._search()

    def update_index(self) -> None:
        if self._library and not self._indexing:
            self._indexing = Task(self._library.update)
            self._indexing.finished.connect(self._conclude)
            self._bar.follow(self._indexing)
            self._show_state(f"Indexing {self._library.folder.name}…")

    def shut_down(self) -> None:
        self._stop_indexing()
        self.results.close_images()
        if self._library:
            self._library.close()
        self._library, self._passed_over = None, {}

    def showEvent(self, event: QShowEvent) -> None:
        if not self._library and (folder := self._workspace.settings.text("library/folder")):
            self.use_folder(Path(folder))

    def hideEvent(self, event: QHideEvent) -> None:
        self.results.close_images()

    def _stop_indexing(self) -> None:
        if self._indexing:
            self._indexing.stop()
            self._conclude()

    def _conclude(self) -> None:
        if not self._indexing or not self._indexing.is_done or not self._library:
            return
        task, self._indexing = self._indexing, None
        try:
            summary = task.result()
        except WavebankError as error:
            self._show_state(f"{error} What was indexed until then can be searched.")
        else:
            self._passed_over = summary.passed_over
            self._show_state(f"{counted(summary.images, 'image')} in {self._library.folder.name}")
        self._search()

    def _show_state(self, state: str) -> None:
        self._state = state
        self.summary.setText(state)
        self.field.setEnabled(self._library is not None)
        self._first_choice.setVisible(self._library is None)
        self._stop.setVisible(self.is_indexing)
        self._again.setVisible(self._library is not None and not self.is_indexing)
        self._why.setVisible(bool(self._passed_over))

    def _search(self) -> None:
        text = self.field.text().strip()
        try:
            hits = self._library.search(text, _MOST_HITS) if self._library else []
        except WavebankError as error:
            self.summary.setText(str(error))
            return
        if hits != self.results.hits:
            self.results.show_hits(hits)
        found = (
            f"The first {_MOST_HITS}" if len(hits) == _MOST_HITS else counted(len(hits), "match", "matches")
        )
        self.summary.setText(f"{found} · {self._state}" if text else self._state)

    def _enter_results(self) -> None:
        if first := self.results.topLevelItem(0):
            self.results.setCurrentItem(self.results.currentItem() or first)
            self.results.setFocus()

    def _report_passed_over(self) -> None:
        lines = bullets(f"{path}: {reason}" for path, reason in self._passed_over.items())
        Report(self, f"{counted(len(lines), 'file')} passed over", lines).answered()
