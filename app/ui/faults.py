"""Errors that nothing else caught: the user is told, and the window goes on with the edits open."""

import logging
import platform
import re
import sys
import threading
import traceback
from types import TracebackType

from PySide6 import __version__ as qt_version
from PySide6.QtCore import QObject, Qt, Signal

from app import __version__
from app.formats.errors import WavebankError
from app.ui.dialogs.base import Report
from app.ui.workspace import Notice, Workspace

_QT_PREFIX = re.compile(r"Error calling Python override of \S+ ")  # PySide adds it to the message
_HEADLINE = "Something unexpected went wrong"
_LEAD = (
    "Your edits are still open. Save them, perhaps under a new name. "
    "The details below help to mend the fault."
)

_log = logging.getLogger(__name__)


class FaultCatcher(QObject):
    # Queued, since the error may come from another thread, or from the middle of painting.
    _caught = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._shown: set[str] = set()
        self._is_showing = False
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.catch
        threading.excepthook = lambda failure: self._caught.emit(failure.exc_value)

    def catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._workspace.window.close()
        else:
            self._caught.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, WavebankError):  # as when a card is pulled under a page that is being drawn
            reason = _QT_PREFIX.sub("", str(error))
            if reason not in self._shown and not self._workspace.is_writing:
                self._shown.add(reason)
                _log.warning("An image cannot be read: %s", reason)
                self._workspace.notify.emit(Notice("An image cannot be read", [reason], "warning"))
            return
        details = "".join(traceback.format_exception(error))
        if details not in self._shown:
            _log.error(_HEADLINE, exc_info=error)
        if sys.stderr:
            sys.stderr.write(details)
        # A fault in painting comes again as soon as the dialog goes, and would lock the user out of saving.
        if details in self._shown or self._is_showing:
            self._workspace.status.emit(f"{_HEADLINE}: {error!r}")
            return
        self._shown.add(details)
        self._is_showing = True
        about = f"Wavebank {__version__}, Python {platform.python_version()}, Qt {qt_version}"
        Report(
            self._workspace.window, _HEADLINE, [about, platform.platform(), "", details], lead=_LEAD
        ).answered()
        self._is_showing = False
