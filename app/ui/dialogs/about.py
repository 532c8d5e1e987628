"""The About box."""

from PySide6.QtWidgets import QWidget

from app import __version__
from app.ui.common.plain import plain_label
from app.ui.dialogs.base import Dialog
from app.ui.theme import icon

TAGLINE = "A librarian and editor for the disks and wave ROMs of Roland’s samplers"
_PARAGRAPHS = (
    "It rests on the work of those who found out how these formats are laid out, and wrote it down: "
    "FireNX70, Gary J. Murakami and FloppyFox.",
    "Built with Qt for Python, pyqtgraph, NumPy, Numba, PortAudio, libsndfile, soxr, zlib-ng and Mido.",
    "Roland is a trademark of Roland Corporation, which has no part in Wavebank.",
)


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About Wavebank", "", f"Wavebank {__version__}")
        emblem = plain_label()
        emblem.setPixmap(icon("wavebank").pixmap(56))
        self.form.addRow(emblem, plain_label(f"{TAGLINE}.", wrap=True))
        for number, paragraph in enumerate(_PARAGRAPHS):
            self.form.addRow(plain_label(paragraph, muted=number > 0, wrap=True))
