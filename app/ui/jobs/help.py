"""What the Help menu opens: the manual, the list of keys, and the log."""

from PySide6.QtGui import QTextCursor

from app import log
from app.ui.dialogs.base import Report
from app.ui.workspace import Workspace


def show_manual(workspace: Workspace, page: str = "README.md") -> None:
    """The manual stays open beside the window, so that it can be followed."""
    from app.ui.dialogs.manual import Manual

    manual = workspace.window.findChild(Manual) or Manual(workspace.window)
    manual.turn_to(page)
    manual.show()
    manual.raise_()


def show_keys(workspace: Workspace) -> None:
    show_manual(workspace, "docs/keys.md")


def show_log(workspace: Workspace) -> None:
    lead = f"Add this to a report of a fault. It is kept in {log.log_file()}."
    report = Report(workspace.window, "The log", log.text().splitlines() or ["It is empty."], lead=lead)
    report.text.moveCursor(QTextCursor.MoveOperation.End)
    report.answered()
