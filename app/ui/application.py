"""Starts the window."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from app.system import missing_libraries

_NO_DISPLAY = (
    "There is no display to open the window on. `wavebank --help` lists the commands that need none."
)


def run(paths: Sequence[Path] = ()) -> int:
    """Show the window with these images, and return the exit status when it closes."""
    # Qt would abort on either of these, so it is not imported until they are ruled out.
    if problems := missing_libraries() or _missing_display():
        print(*problems, sep="\n", file=sys.stderr)
        return 1
    from app import log
    from app.ui.startup import Application

    log.start()
    application = Application()
    application.start(paths)
    return application.exec()


def _missing_display() -> list[str]:
    is_named = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    return [] if is_named or sys.platform != "linux" else [_NO_DISPLAY]
