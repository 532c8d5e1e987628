"""The Library panel: folders of images, indexed in the background, to browse and to search by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import (
    QAction,
    QDesktopServices,
    QDragEnterEvent,
    QDragMoveEvent,
    QDropEvent,
    QHideEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QComboBox, QHBoxLayout

from app.formats.errors import WavebankError
from app.formats.words import counted
from app.librarian.library_tree import Branch, Filter, folder_branch, found_branch, kinds_and_machines, plural
from app.ui.common.mime import dragged_items, dragged_paths
from app.ui.common.plain import plain_label
from app.ui.common.waiting import TaskBar
from app.ui.dialogs.base import Report, bullets
from app.ui.dialogs.files import choose_folder
from app.ui.jobs.exporting import export_images
from app.ui.panels.library_favourites import Favourites
from app.ui.panels.library_folders import LibraryFolders
from app.ui.panels.library_results import LibraryResults
from app.ui.panels.panel import Panel
from app.ui.session import Session
from app.ui.theme import icon
from app.ui.widgets.buttons import Button, IconButton
from app.ui.widgets.search_field import SearchField
from app.ui.workspace import Workspace

if TYPE_CHECKING:
    from app.librarian.library import Hit

_MOST_HITS = 300
_INVITATION = "Choose a folder of images, or drop one here, to browse and search all their sounds."


class LibraryPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Library")
        self._workspace = workspace
        self._is_started = False
        self.folders, self.favourites = LibraryFolders(workspace.settings), Favourites(workspace.settings)
        self.field = SearchField("Search the library")
        self.kinds, self.machines = _filter_box("Kind"), _filter_box("Machine")
        self.results = LibraryResults(workspace, self._actions_for)
        self.summary = plain_label(_INVITATION, muted=True, wrap=True)
        self._bar = TaskBar()
        self._first_choice = Button("Choose Folder…", self.choose_folder, "open")
        self._why = IconButton("oddity", "Files that were passed over", self._report_passed_over)
        self._stop = IconButton("stop", "Stop indexing", self.folders.stop)
        self._again = IconButton("refresh", "Look for new and changed images", self.folders.update)
        self._lay_out()
        self.setAcceptDrops(True)
        self.field.textChanged.connect(self._show_rows)
        self.field.descended.connect(self.results.enter)
        self.kinds.currentIndexChanged.connect(self._show_rows)
        self.machines.currentIndexChanged.connect(self._show_rows)
        self.folders.changed.connect(self._show_folders)
        workspace.opened.connect(self._follow_saves)
        self._show_controls()

    @property
    def is_indexing(self) -> bool:
        return self.folders.indexing is not None

    def activate(self) -> None:
        self.show()
        if self.folders.paths:
            self.field.activate()
        else:
            self._first_choice.setFocus()

    def choose_folder(self) -> None:
        if folder := choose_folder(self._workspace, "Add a Folder to the Library", "library"):
            self.folders.add(folder)
            self.activate()

    def shut_down(self) -> None:
        self._is_started = False
        self.results.guests.close_all()
        self.folders.close()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_started:
            self._is_started = True
            if self.folders.paths:
                self.folders.update()

    def hideEvent(self, event: QHideEvent) -> None:
        self.results.guests.close_unused()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Files are left to the window. Sounds are held here, or letting go would copy them into an image."""
        event.setAccepted(bool(_folders_in(event) or dragged_items(event.mimeData())))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.setAccepted(bool(_folders_in(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        if folders := _folders_in(event):
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete them
            event.accept()
            self.folders.add(*folders)

    def _lay_out(self) -> None:
        for button in (
            self._why,
            self._stop,
            self._again,
            IconButton("open", "Add a folder", self.choose_folder),
        ):
            self.add_tool(button)
        filters = QHBoxLayout()
        filters.setContentsMargins(6, 0, 6, 6)
        filters.setSpacing(6)
        filters.addWidget(self.kinds, 1)
        filters.addWidget(self.machines, 1)
        self.summary.setContentsMargins(8, 4, 8, 4)
        self.body.addLayout(self.field.padded())
        self.body.addLayout(filters)
        self.body.addWidget(self.results, 1)
        self.body.addWidget(self._bar)
        self.body.addWidget(self.summary)
        self.body.addWidget(self._first_choice, alignment=Qt.AlignmentFlag.AlignHCenter)

    def _follow_saves(self, session: Session) -> None:
        session.saved.connect(partial(self._notice_save, session))

    def _notice_save(self, session: Session) -> None:
        if any(self.folders.library_of(file.resolve()) for file in session.document.files):
            self.folders.update()

    # What is shown

    def _show_folders(self) -> None:
        kinds, machines = kinds_and_machines(
            [hit for images in self.folders.images.values() for hit in images]
        )
        _offer(self.kinds, {"": "All kinds"} | {kind: plural(kind) for kind in kinds})
        _offer(self.machines, {"": "All machines"} | {machine: machine for machine in machines})
        if self.folders.indexing:
            self._bar.follow(self.folders.indexing)
        self._show_controls()
        self._show_rows()

    def _show_controls(self) -> None:
        has_folders = bool(self.folders.paths)
        self.field.setEnabled(has_folders)
        self.kinds.setVisible(has_folders)
        self.machines.setVisible(has_folders)
        self._first_choice.setVisible(not has_folders)
        self._stop.setVisible(self.is_indexing)
        self._again.setVisible(has_folders and not self.is_indexing)
        self._why.setVisible(any(summary.passed_over for summary in self.folders.summaries.values()))

    def _show_rows(self) -> None:
        text, wanted = (
            self.field.text().strip(),
            Filter(self.kinds.currentData() or "", self.machines.currentData() or ""),
        )
        try:
            branches = self._matches(text, wanted) if text else self._tree(wanted)
        except WavebankError as error:
            self.summary.setText(str(error))
            return
        self.results.show_branches(branches, is_search=bool(text))
        found = (
            f"The first {_MOST_HITS}"
            if len(branches) == _MOST_HITS
            else counted(len(branches), "match", "matches")
        )
        self.summary.setText(f"{found} · {self._state()}" if text else self._state())

    def _matches(self, text: str, wanted: Filter) -> list[Branch]:
        found = {
            hit: library
            for library in self.folders.libraries.values()
            for hit in library.search(text, _MOST_HITS, wanted.kind, wanted.machine)
        }
        return [found_branch(hit, library, wanted) for hit, library in found.items()][:_MOST_HITS]

    def _tree(self, wanted: Filter) -> list[Branch]:
        folders, branches = self.folders, []
        if liked := [hit for hit in self.favourites.hits if wanted.admits(hit)]:
            rows = [
                replace(found_branch(hit, folders.library_of(hit.path), wanted), detail=hit.machine)
                for hit in liked
            ]
            branches.append(
                Branch("favourites", "Favourites", "favourite", f"{len(rows):,}", liked, children=rows.copy)
            )
        for path in folders.paths:
            if library := folders.libraries.get(path):
                branches.append(replace(folder_branch(library, folders.images[path], wanted), folder=path))
            else:
                branches.append(Branch(path, path.name or str(path), "warning", "away", folder=path))
        return branches

    def _state(self) -> str:
        folders = self.folders
        if not folders.paths:
            return _INVITATION
        count = counted(len({image for images in folders.images.values() for image in images}), "image")
        unread = {path for summary in folders.summaries.values() for path in summary.unread}
        remarks = [
            "Indexing…" if self.is_indexing else "Indexing was stopped." if folders.was_stopped else "",
            f"{counted(len(unread), 'file')} could not be read." if unread else "",
            *folders.problems.values(),
        ]
        return " · ".join([count, *filter(None, remarks)])

    def _report_passed_over(self) -> None:
        """The files that may hold sounds come first."""
        summaries = self.folders.summaries.values()
        unread = {path: reason for summary in summaries for path, reason in summary.unread.items()}
        others = {path: reason for summary in summaries for path, reason in summary.passed_over.items()}
        lines = bullets(f"{path}: {reason}" for path, reason in (unread | others).items())
        Report(self, f"{counted(len(lines), 'file')} passed over", lines).answered()

    # The library's own rows of the context menu

    def _actions_for(self, branches: Sequence[Branch]) -> list[QAction]:
        jobs: list[tuple[str, str, Callable[[], object]]] = []
        if hits := [branch.hit for branch in branches if branch.hit]:
            verb = "Remove from" if self.favourites.has_all(hits) else "Add to"
            jobs.append(("&Open", "open", partial(self.results.open_hits, hits)))
            jobs.append((f"{verb} &Favourites", "favourite", partial(self._switch_favourites, hits)))
        folder = branches[0].folder if len(branches) == 1 else None
        if folder:
            jobs.append(("Export &All…", "export", partial(export_images, self._workspace, folder)))
        if place := folder or (hits[0].path.parent if hits else None):
            jobs.append(
                ("&Show Folder", "folder", partial(QDesktopServices.openUrl, QUrl.fromLocalFile(place)))
            )
        if folder and folder in self.folders.paths:
            jobs.append(("Remove from &Library", "close", partial(self.folders.remove, folder)))
        return [_action(*job) for job in jobs]

    def _switch_favourites(self, hits: "Sequence[Hit]") -> None:
        self.favourites.switch(hits)
        self._show_rows()


def _folders_in(event: QDropEvent) -> list[Path]:
    return [path for path in dragged_paths(event.mimeData()) if path.is_dir()]


def _filter_box(name: str) -> QComboBox:
    box = QComboBox(maxVisibleItems=20, minimumContentsLength=6)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName(name)
    box.view().setAccessibleName(name)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def _offer(box: QComboBox, captions: Mapping[str, str]) -> None:
    """Give a filter its choices, and keep the one that is made if it is still among them."""
    if list(captions) == [box.itemData(index) for index in range(box.count())]:
        return  # its list may be open
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for key, caption in captions.items():
            box.addItem(caption, key)
        box.setCurrentIndex(max(box.findData(chosen), 0))


def _action(text: str, symbol: str, job: Callable[[], object]) -> QAction:
    action = QAction(icon(symbol), text)
    action.triggered.connect(lambda: job())
    return action
