"""Drags of items. They become WAV files only when another program asks for them."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMetaType, QPoint, QRectF, Qt, QUrl
from PySide6.QtGui import QDrag, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.progress import Progress
from app.formats.words import counted
from app.ui.common.messages import show_refusal
from app.ui.common.mime import ItemsMime
from app.ui.common.tasks import Task
from app.ui.common.waiting import finish
from app.ui.jobs.exporting import folder_offer
from app.ui.theme import colours
from app.ui.words import describe
from app.ui.workspace import Notice, Workspace

FILES_TYPE = "text/uri-list"
PATIENCE = 3000  # milliseconds; other programs give up on a drag's data after about five seconds
ASKS_AT_START = sys.platform == "darwin"  # its pasteboard counts the files before the drag begins

_LABEL = "Export for the drag"


class FilesMime(ItemsMime):
    def __init__(self, items: Sequence[Item]) -> None:
        super().__init__(items)
        self.export: Task[list[Path]] | None = None
        self.was_late = False

    def formats(self) -> list[str]:
        return [FILES_TYPE, *super().formats()]

    def retrieveData(self, mime_type: str, preferred: QMetaType | QMetaType.Type) -> Any:
        if mime_type != FILES_TYPE:
            return super().retrieveData(mime_type, preferred)
        export = self.begin_export()
        self.was_late = not (export.is_done if self.was_late else export.wait(PATIENCE))
        return [] if self.was_late or export.has_failed else [QUrl.fromLocalFile(p) for p in export.result()]

    def begin_export(self) -> Task[list[Path]]:
        self.export = self.export or Task(partial(_export, self.items))
        return self.export


def drag_out(workspace: Workspace, source: QWidget, items: Sequence[Item]) -> None:
    """Run a drag to its end."""
    workspace.commit.emit()
    mime = FilesMime(items)
    try:
        if ASKS_AT_START:
            finish(source, _LABEL, mime.begin_export())
        drag = QDrag(source)
        drag.setMimeData(mime)
        drag.setPixmap(_tag(source, describe(items)))
        drag.setHotSpot(QPoint(-12, -8))
        was_dropped = drag.exec(Qt.DropAction.CopyAction) != Qt.DropAction.IgnoreAction
        # X11 asks for the files only now, after the drop; other systems have asked on the way.
        if drag.target() is None and (was_dropped or mime.export):
            _see_out(workspace, mime)
        elif mime.export:
            mime.export.stop()
    except WavebankError as error:
        show_refusal(source, _LABEL, error)


def _see_out(workspace: Workspace, mime: FilesMime) -> None:
    """Files that came too late for the drop are kept, and offered."""
    paths = finish(workspace.window, _LABEL, mime.begin_export())
    if mime.was_late:
        headline = f"{counted(len(paths), 'WAV file')} took too long for the drop."
        lines = ["They are ready now, and can be dragged from their folder."]
        workspace.notify.emit(Notice(headline, lines, offers=folder_offer(paths[0].parent)))


def _export(items: Sequence[Item], progress: Progress) -> list[Path]:
    from app.librarian.export import export_for_drag

    return export_for_drag(items, progress)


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
