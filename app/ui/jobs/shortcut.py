"""Adding Wavebank to the system's menu of programs, and taking it out again."""

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader

from app import desktop
from app.desktop.shortcut import window_command
from app.paths import resource
from app.ui.common.messages import ask, show_error
from app.ui.workspace import Notice, Workspace

_REMOVE = "Remove"
_OFFER = (
    "Wavebank will also be offered under Open With for disk images and ROM dumps. "
    "Your default programs stay as they are."
)


def add_or_remove(workspace: Workspace) -> None:
    shortcut = desktop.shortcut()
    if shortcut.path.exists():
        text = "Update points the shortcut at the copy of Wavebank that is running now."
        answer = ask(workspace.window, f"Wavebank is in {shortcut.home}", text, ["Update", _REMOVE])
    else:
        answer = ask(workspace.window, f"Add Wavebank to {shortcut.home}?", _OFFER, ["Add"])
    try:
        if answer == _REMOVE:
            shortcut.remove()
            workspace.notify.emit(Notice(f"Wavebank is no longer in {shortcut.home}"))
        elif answer:
            shortcut.add(window_command(), icon_file(shortcut.icon_format))
            workspace.notify.emit(Notice(f"Wavebank is in {shortcut.home}"))
    except OSError as error:
        show_error(workspace.window, "The shortcut could not be changed", error)


def icon_file(format: str) -> bytes:
    """The program's icon as a PNG, ICO or ICNS file."""
    reader, file = QImageReader(str(resource("icons/wavebank.svg"))), QBuffer()
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(file, format):  # type: ignore[call-overload]
        raise OSError(f"Qt cannot write an icon as {format.upper()}.")
    return bytes(file.data().data())
