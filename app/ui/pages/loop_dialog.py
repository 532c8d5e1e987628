"""The loop finder's candidates, ranked, to see and hear before one is applied."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from app.audio.loops import Candidate
from app.formats.sound.instrument import Instrument
from app.formats.sound.sample import Loop, Sample
from app.librarian.audio_tools import loop_candidates
from app.ui.common.plain import plain_label
from app.ui.common.waiting import run_task
from app.ui.pages.waves import Waves
from app.ui.playback.audition import Audition
from app.ui.session import found_in
from app.ui.widgets.binding import Binding
from app.ui.widgets.seam import SeamView

_ADVICE = "Choose a loop to hear it. The lower the seam, the smoother. Nothing changes until you apply one."
_NONE_FOUND = "No loop of that length was found. Try a shorter one."


class LoopDialog(QDialog):
    def __init__(self, parent: QWidget, binding: Binding, audition: Audition, waves: Waves) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find Loop")
        self._binding, self._audition, self._waves = binding, audition, waves
        self._samples = [sample for half in binding.item.halves() if (sample := half.sample())]
        self._found: list[Candidate] = []
        sample = self._samples[0]
        self.shortest = QSpinBox(minimum=2, maximum=sample.audio.frames, suffix=" frames")
        self.shortest.setAccessibleName("Shortest loop")
        self.shortest.setGroupSeparatorShown(True)
        self.shortest.setValue(_usual_length(sample))
        self.search = QPushButton("&Search")
        self.search.clicked.connect(self._search)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Candidates")
        self.list.setHeaderLabels(["Start", "End", "Length", "Seam"])
        self.list.itemSelectionChanged.connect(self._audition_chosen)
        self.seam, self.advice = SeamView(), plain_label(muted=True, wrap=True)
        self.buttons = QDialogButtonBox()
        self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.apply = self.buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole)
        self.play = self.buttons.addButton("&Play / Stop", QDialogButtonBox.ButtonRole.ResetRole)
        self.play.setToolTip("Space")
        self.play.clicked.connect(audition.toggle)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        QShortcut(
            QKeySequence(Qt.Key.Key_Space),
            self.list,
            audition.toggle,
            context=Qt.ShortcutContext.WidgetShortcut,
        )
        self.shortest.valueChanged.connect(lambda: self.search.setDefault(True))
        self._arrange()

    def _arrange(self) -> None:
        label = QLabel("At &least")
        label.setBuddy(self.shortest)
        top = QHBoxLayout()
        for widget in (label, self.shortest, self.search):
            top.addWidget(widget)
        top.addStretch()
        grid = QGridLayout(self)
        grid.addLayout(top, 0, 0, 1, 2)
        grid.addWidget(self.list, 1, 0)
        grid.addWidget(self.seam, 1, 1)
        grid.addWidget(self.advice, 2, 0, 1, 2)
        grid.addWidget(self.buttons, 3, 0, 1, 2)
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 2)
        self.resize(740, 400)

    def choose(self) -> Candidate | None:
        chosen = self._chosen() if self._search() and self.exec() else None
        self._audition.preview(None)
        return chosen

    def _chosen(self) -> Candidate | None:
        rows = self.list.selectedItems()
        return self._found[self.list.indexOfTopLevelItem(rows[0])] if rows else None

    def _search(self) -> bool:
        """False if it was cancelled or refused."""
        (item,) = found_in(self._binding.session.document.fork(), self._binding.items)
        shortest, before = self.shortest.value(), self._found
        owner = self if self.isVisible() else self.parentWidget()
        run_task(
            owner, "Find Loop", lambda progress: loop_candidates(item, shortest, progress), self._show_found
        )
        return self._found is not before

    def _show_found(self, found: list[Candidate]) -> None:
        self.list.clear()
        self._found = list(found)
        for loop in found:
            milliseconds = 1000 * (loop.end - loop.start) / self._samples[0].rate
            texts = [f"{loop.start:,}", f"{loop.end:,}", f"{milliseconds:,.1f} ms", f"{loop.seam:.1f} dB"]
            self.list.addTopLevelItem(QTreeWidgetItem(texts))
        self.advice.setText(_ADVICE if found else _NONE_FOUND)
        self.apply.setDefault(bool(found))
        self.list.setFocus()
        if first := self.list.topLevelItem(0):
            self.list.setCurrentItem(first)
        else:
            self._audition_chosen()

    def _audition_chosen(self) -> None:
        loop = self._chosen()
        self.apply.setEnabled(loop is not None)
        self.play.setEnabled(loop is not None)
        self.seam.show_loop(self._waves.channels, (loop.start, loop.end) if loop else None)
        self._audition.preview(
            Instrument.of_sample(*(_looped(s, loop) for s in self._samples)) if loop else None
        )
        if loop:
            self._audition.hold()


def _usual_length(sample: Sample) -> int:
    """The length of the sample's present loop, or else a fifth of a second."""
    if sample.loop:
        return min(round(sample.loop.end - sample.loop.start), (sample.end - sample.start) // 2)
    return min(sample.rate // 5, (sample.end - sample.start) // 4)


def _looped(sample: Sample, loop: Candidate) -> Sample:
    """The sample with this loop, starting at most a second before the seam that the user waits to hear."""
    start = max(min(sample.start, loop.start), loop.end - sample.rate)
    return replace(
        sample,
        start=start,
        end=max(sample.end, loop.end),
        loop=Loop(loop.start, loop.end),
        leaves_loop=False,
        release_loop=None,
        reverse=False,
    )
