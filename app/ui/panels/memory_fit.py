"""The part of the status bar that says whether the selection fits the sampler, and sets its memory."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from app.formats.words import size_text
from app.librarian.sampler_memory import MEGABYTES, Load, load_of, loads_on
from app.ui.common.plain import plain_label, plain_tooltip
from app.ui.sampler_memory import choose_megabytes, chosen_megabytes
from app.ui.theme import icon
from app.ui.workspace import Workspace

_MOST_LINES = 12  # in the tooltip


class MemoryFit(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._symbol = QLabel()
        self.verdict = plain_label()
        self.verdict.setAccessibleName("Fit in the sampler's memory")
        self.sizes = QComboBox()
        self.sizes.setAccessibleName("Sampler memory")
        self.sizes.setToolTip("How much memory your sampler has")
        self.sizes.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # so that Space goes on playing after a click
        for megabytes in MEGABYTES:
            self.sizes.addItem(f"{megabytes} MB sampler", megabytes)
        self.sizes.setCurrentIndex(MEGABYTES.index(chosen_megabytes(workspace.settings)))
        self.sizes.currentIndexChanged.connect(self._choose)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 0, 2, 0)
        for widget in (self._symbol, self.verdict, self.sizes):
            row.addWidget(widget)
        self.hide()

    def refresh(self) -> None:
        loads = self._loads()
        self.setVisible(bool(loads))
        if not loads:
            return
        too_large = [load for load in loads if not load.fits]
        self._symbol.setPixmap(icon("warning" if too_large else "check").pixmap(14))
        self.verdict.setText(_verdict(loads, too_large))
        lines = [load.sentence for load in (too_large or loads)[:_MOST_LINES]]
        self.verdict.setToolTip(plain_tooltip("\n".join(lines)))

    def _choose(self) -> None:
        choose_megabytes(self._workspace.settings, self.sizes.currentData())
        self._workspace.changed.emit()

    def _loads(self) -> list[Load]:
        """The load of the selected sounds, or else those of the whole image."""
        selection, megabytes = self._workspace.selection, chosen_megabytes(self._workspace.settings)
        if items := selection.local_sounds:
            load = load_of(items, megabytes, "Selection" if len(items) > 1 else "")
            return [load] if load else []
        return loads_on(selection.session.document.medium, megabytes) if selection.session else []


def _verdict(loads: list[Load], too_large: list[Load]) -> str:
    """Words that the size of the sampler completes."""
    if len(loads) > 1:
        return f"{len(too_large)} of {len(loads)} too large for my" if too_large else "Each fits my"
    memory = loads[0].memory
    if too_large and memory.used <= memory.total:
        return f"Too many {next(room.what for room in loads[0].rooms if room.used > room.total)} for my"
    return f"{size_text(memory.used)} {'is too much for' if too_large else 'fits'} my"
