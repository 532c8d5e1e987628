"""The log in the data folder, by which a stranger's report of a fault can be followed."""

import logging
import platform
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from app import __version__
from app.paths import data_folder

LARGEST = 256 << 10  # bytes of one file; one older file is kept beside it

_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(0x7F, 0xA0))}


def log_file() -> Path:
    return data_folder() / "wavebank.log"


def start() -> None:
    """Send the records of all of Wavebank's modules to the log. A second call changes nothing."""
    logger = logging.getLogger("app")
    if any(isinstance(each, _LogFile) and each.path == log_file() for each in logger.handlers):
        return
    logger.handlers = [_LogFile(log_file())]
    logger.setLevel(logging.INFO)
    logger.info("Wavebank %s, Python %s, %s", __version__, platform.python_version(), platform.system())


def text() -> str:
    """All that the log holds, oldest first."""
    parts = []
    for path in (log_file().with_suffix(".log.1"), log_file()):
        with suppress(OSError):
            parts.append(path.read_text("utf-8", "replace"))
    return "".join(parts)


class _LogFile(RotatingFileHandler):
    """A log that is open only while it is written, so that Windows lets any running copy rotate it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "a", LARGEST, 1, "utf-8", delay=True, errors="backslashreplace")
        self.path = path
        self.setFormatter(_OneLineMessages("%(asctime)s %(levelname)s %(name)s: %(message)s"))

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            super().emit(record)
            self.close()

    def handleError(self, record: logging.LogRecord) -> None:
        """A log that cannot be written must not disturb the work."""


class _OneLineMessages(logging.Formatter):
    """A name with a line break in it cannot pass for an entry of its own."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return super().formatMessage(record).translate(_CONTROLS)
