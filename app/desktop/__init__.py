"""Wavebank's place on the user's desktop: a shortcut, and an offer to open our file types.

Each system has a module, which writes only into the user's own folders and takes no file type from
another program.
"""

import sys

from app.desktop.shortcut import Shortcut


def shortcut() -> Shortcut:
    """The shortcut of the system that we run on, whether or not it has been made."""
    if sys.platform == "win32":
        from app.desktop.windows import StartMenuShortcut

        return StartMenuShortcut()
    elif sys.platform == "darwin":  # noqa: RET505, since mypy skips branches and not what follows a return
        from app.desktop.macos import ApplicationBundle

        return ApplicationBundle()
    else:
        from app.desktop.linux import DesktopEntry

        return DesktopEntry()
