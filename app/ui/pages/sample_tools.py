"""The Sample menu: what can be done to the audio of the selected items."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.item import Item
from app.formats.progress import Progress, watched
from app.formats.sound.sample import Sample
from app.librarian import audio_tools
from app.librarian.editing import in_bulk
from app.ui import theme
from app.ui.common.messages import ask
from app.ui.common.waiting import run_task
from app.ui.dialogs.lengths import ask_lengths
from app.ui.pages.waves import Waves
from app.ui.playback.audition import Audition
from app.ui.session import found_in
from app.ui.widgets.binding import Binding


class SampleTools(QObject):
    def __init__(
        self, page: QWidget, binding: Binding, audition: Audition, commit: Callable[[], None]
    ) -> None:
        super().__init__(page)
        self._page, self._binding, self._audition, self._commit = page, binding, audition, commit
        self.waves = Waves(self)
        self.snap = QAction(
            theme.icon("snap"), "&Snap to Zero Crossings", self, checkable=True, iconText="Snap"
        )
        self.snap.setToolTip("Markers that are moved land on a zero crossing")
        add = self._action
        self.find_loop = add(
            "loop", "Find &Loop…", "Hear the smoothest loops and choose one", self._find_loop
        )
        self.find_loop.setShortcut(QKeySequence("Ctrl+Shift+L"))
        self.crossfade = add(
            "crossfade", "&Crossfade Loop…", "Blend the loop's end into its start", self._crossfade
        )
        self.detect_pitch = add(
            "pitch", "Detect &Pitch…", "Propose a root key and tuning", self._detect_pitch
        )
        self.trim = add("trim", "&Trim", "Remove the audio that is never played", self._trim)
        self.normalise = add("normalise", "&Normalise", "Raise the peak to full scale", self._normalise)
        self.fade = add("fade", "&Fade…", "Fade in, out or both", self._fade)
        self.reverse = add("reverse", "&Reverse", "Turn the audio round", self._reverse)
        separator = QAction(self)
        separator.setSeparator(True)
        loops = [self.snap, self.find_loop, self.crossfade, self.detect_pitch]
        self.actions = [*loops, separator, self.trim, self.normalise, self.fade, self.reverse]

    def _action(self, icon: str, text: str, tip: str, do: Callable[[], None]) -> QAction:
        action = QAction(theme.icon(icon), text, self, toolTip=tip, statusTip=tip)
        action.triggered.connect(self._commit)
        action.triggered.connect(do)
        return action

    def refresh(self) -> None:
        items = self._binding.items
        sample = self._sample() if len(items) == 1 else None
        for action in (self.find_loop, self.detect_pitch):
            action.setEnabled(sample is not None)
        self.crossfade.setEnabled(sample is not None and sample.loop is not None)
        for action in (self.trim, self.normalise, self.fade, self.reverse):
            action.setEnabled(sample is not None or (len(items) > 1 and items[0].kind.has_audio))

    def _sample(self) -> Sample | None:
        sample = self._binding.item.sample()
        return sample if sample and sample.audio.frames else None

    def _find_loop(self) -> None:
        from app.ui.pages.loop_dialog import LoopDialog  # late: pyqtgraph is slow to load

        dialog = LoopDialog(self._page, self._binding, self._audition, self.waves)
        if found := dialog.choose():
            self._binding.change("Set Loop", lambda item: audio_tools.set_loop(item, found.start, found.end))
        dialog.deleteLater()

    def _crossfade(self) -> None:
        if not (sample := self._sample()) or not (loop := sample.loop):
            return
        longest = 1000 * min(loop.start, loop.end - loop.start) / sample.rate
        text = "The end of the loop is blended with the audio that leads into its start."
        if lengths := ask_lengths(self._page, "Crossfade Loop", text, {"Length": longest / 2}, longest):
            self._apply("Crossfade Loop", lambda item: audio_tools.crossfade(item, _frames(item, lengths[0])))

    def _detect_pitch(self) -> None:
        item, fork = self._binding.item, self._binding.session.document.fork()
        run_task(
            self._page,
            "Detect Pitch",
            lambda _: audio_tools.propose_pitch(*found_in(fork, [item])),
            self._propose,
        )

    def _propose(self, proposal: audio_tools.Proposal | None) -> None:
        title = self._binding.item.title
        if proposal is None:
            self._binding.notice.emit(f"“{title}” has no steady pitch.")
        elif ask(self._page, f"The pitch of “{title}”", proposal.description, ["Apply"]):
            self._binding.set(proposal.values)

    def _trim(self) -> None:
        self._apply("Trim", audio_tools.trim)

    def _normalise(self) -> None:
        self._apply("Normalise", audio_tools.normalise)

    def _reverse(self) -> None:
        self._apply("Reverse", audio_tools.reverse)

    def _fade(self) -> None:
        sample = self._sample() if len(self._binding.items) == 1 else None
        longest, text = 1000 * (sample.seconds if sample else 60), "A length of 0 leaves that end as it is."
        if lengths := ask_lengths(self._page, "Fade", text, {"Fade in": 0, "Fade out": 50}, longest):
            self._apply("Fade", lambda item: audio_tools.fade(item, *(_frames(item, ms) for ms in lengths)))

    def _apply(self, label: str, tool: Callable[[Item], object]) -> None:
        binding = self._binding

        def run(fork: Document, progress: Progress) -> None:
            items = _with_own_audio(found_in(fork, binding.items))
            with in_bulk(items):
                for item in watched(items, progress):
                    tool(item)

        image = binding.session.document.image
        revision = image.revision

        def report(_: None) -> None:
            if image.revision == revision:
                binding.notice.emit(f"{label} changed nothing: the audio is that way already.")

        binding.session.edit_in_background(label, run, report)


def _frames(item: Item, milliseconds: float) -> int:
    sample = item.sample()
    return round(milliseconds * sample.rate / 1000) if sample else 0


def _with_own_audio(items: Sequence[Item]) -> list[Item]:
    """A tool takes along a stereo partner and whatever shares the audio, which must not get it twice."""
    chosen, covered = [], set()
    for item in items:
        if (sample := item.sample()) and sample.audio.frames and sample.audio.key not in covered:
            chosen.append(item)
            halves = (half.sample() for half in (item, item.partner()) if half)
            covered |= {half.audio.key for half in halves if half}
    return chosen
