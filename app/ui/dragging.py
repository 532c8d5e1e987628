"""Drags of items. They become files only when another program asks for them."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QMetaType, QMimeData, QObject, QPoint, QRectF, Qt, QUrl
from PySide6.QtGui import QActionGroup, QDrag, QPainter, QPixmap
from PySide6.QtWidgets import QMenu, QWidget

from app.formats.errors import WavebankError
from app.formats.exchange.table import WRITABLE, Holds
from app.formats.item import Item
from app.formats.progress import Progress
from app.formats.sound.sample import Sample
from app.formats.words import counted
from app.ui.common.messages import show_refusal
from app.ui.common.mime import ItemsMime
from app.ui.common.tasks import Task
from app.ui.common.waiting import finish
from app.ui.jobs.exporting import folder_offer
from app.ui.theme import colours
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace

if TYPE_CHECKING:
    from app.librarian.export.drag import DraggedFiles

FILES_TYPE = "text/uri-list"
PATIENCE = 3000  # milliseconds; other programs give up on a drag's data after about five seconds
ASKS_AT_START = sys.platform == "darwin"  # Qt puts the files' paths on its pasteboard before the drag begins

_LABEL = "Export for the drag"
_FORMAT_SETTING = "drag/format"


class FilesMime(ItemsMime):
    """Offers files to other programs, and writes them when one asks."""

    def __init__(self, items: Sequence[Item], format: str = "wav") -> None:
        super().__init__(items)
        self.export: Task[list[Path]] | None = None
        self.files: DraggedFiles | None = None
        self.was_late = False
        self._format = format

    def formats(self) -> list[str]:
        return [FILES_TYPE, *super().formats()]

    def retrieveData(self, mime_type: str, preferred: QMetaType | QMetaType.Type) -> Any:
        if mime_type != FILES_TYPE:
            return super().retrieveData(mime_type, preferred)
        return [QUrl.fromLocalFile(path) for path in self._paths()]

    def begin_export(self) -> Task[list[Path]]:
        self.export = self.export or Task(self._write)
        return self.export

    def _paths(self) -> list[Path]:
        export = self.begin_export()
        self.was_late = not (export.is_done if self.was_late else export.wait(PATIENCE))
        return [] if self.was_late or export.has_failed else export.result()

    def _planned(self) -> "DraggedFiles":
        from app.librarian.export.drag import DraggedFiles

        self.files = self.files or DraggedFiles.of(self.items, self._format)
        return self.files

    def _write(self, progress: Progress) -> list[Path]:
        return self._planned().write(progress)


class PromisedFilesMime(FilesMime):
    """Names its files at once, and writes them when the drag leaves the window that it began in."""

    def __init__(self, items: Sequence[Item], format: str) -> None:
        super().__init__(items, format)
        self._promised: list[Path] = []
        with suppress(WavebankError):  # items without sound can still be dragged inside the window
            self._promised = self._planned().promise()

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DragLeave and self._promised and not self.export:
            self.was_late = not self.begin_export().wait(PATIENCE)
        return False

    def _paths(self) -> list[Path]:
        return self._promised


def drag_out(workspace: Workspace, source: QWidget, items: Sequence[Item]) -> None:
    """Run a drag to its end."""
    workspace.commit.emit()
    mime = (PromisedFilesMime if ASKS_AT_START else FilesMime)(items, _dragged_format(workspace))
    drag = _tagged_drag(source, mime, describe(items))
    window = source.window().windowHandle()
    window.installEventFilter(mime)
    was_dropped = drag.exec(Qt.DropAction.CopyAction) != Qt.DropAction.IgnoreAction
    window.removeEventFilter(mime)
    try:
        # X11 asks for the files only now, after the drop; other systems have asked on the way.
        if drag.target() is None and (was_dropped or mime.export):
            _see_out(workspace, mime)
        elif mime.export:
            mime.export.stop()
    except WavebankError as error:
        show_refusal(source, _LABEL, error)


def drag_audio_out(source: QWidget, halves: Sequence[Sample]) -> None:
    """Run a drag of a lasting WAV of a sample, or of a left and a right one, to its end."""
    from app.librarian.export.drag import keep_recording

    try:
        path = keep_recording(halves)
    except WavebankError as error:
        show_refusal(source, _LABEL, error)
        return
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(path)])
    _tagged_drag(source, mime, path.name).exec(Qt.DropAction.CopyAction)


def drag_format_menu(workspace: Workspace, parent: QWidget) -> QMenu:
    """The choice of what a patch becomes when it is dragged to another program."""
    menu = QMenu("Drag Patches O&ut As", parent)
    choices = QActionGroup(menu)
    instruments = {key: each.name for key, each in WRITABLE.items() if each.holds is Holds.INSTRUMENTS}
    for key, label in ({"wav": "WAV Files of Their Samples"} | instruments).items():
        action = choices.addAction(menu.addAction(label))
        action.setCheckable(True)
        action.setChecked(key == _dragged_format(workspace))
        action.triggered.connect(partial(_choose_format, workspace, key))
    return menu


def _choose_format(workspace: Workspace, key: str, *_: object) -> None:
    workspace.settings.setValue(_FORMAT_SETTING, key)


def _dragged_format(workspace: Workspace) -> str:
    key = workspace.settings.text(_FORMAT_SETTING)
    return key if key in WRITABLE else "wav"


def _see_out(workspace: Workspace, mime: FilesMime) -> None:
    """Tell what the files lack. Files that came too late for the drop are kept, and offered."""
    paths = finish(workspace.window, _LABEL, mime.begin_export())
    files, warnings = counted(len(paths), "file"), mime.files.warnings if mime.files else []
    if mime.was_late:
        lines = ["They are ready now, and can be dragged from their folder.", *warnings]
        notice = Notice(f"{files} took too long for the drop.", lines, offers=folder_offer(paths[0].parent))
        workspace.notify.emit(notice)
    elif warnings:
        workspace.notify.emit(Notice(f"Dragged out {files}", list(dict.fromkeys(warnings)), "warning"))


def _tagged_drag(source: QWidget, mime: QMimeData, text: str) -> QDrag:
    drag = QDrag(source)
    drag.setMimeData(mime)
    drag.setPixmap(_tag(source, text))
    drag.setHotSpot(QPoint(-12, -8))
    return drag


def _tag(source: QWidget, text: str) -> QPixmap:
    """The label that follows the pointer."""
    metrics, ratio = source.fontMetrics(), source.devicePixelRatioF()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 16, metrics.height() + 8)
    pixmap = QPixmap((box.size() * ratio).toSize())
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(colours().selection)
    with QPainter(pixmap) as painter:
        painter.setPen(colours().text)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return pixmap
