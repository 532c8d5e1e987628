"""The Sample menu: what can be done to the audio of the selected items."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from app.audio.onsets import Hit
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.progress import Progress, watched
from app.formats.schema.fields import Rate
from app.formats.sound.sample import Sample
from app.librarian import audio_ranges, audio_tools, rate_change, slicing
from app.librarian.editing import in_bulk
from app.librarian.footprints import Forecast
from app.librarian.sampled import sample_of, with_own_audio
from app.ui import theme
from app.ui.common.messages import ask
from app.ui.common.waiting import run_task
from app.ui.dialogs.base import Report, bullets
from app.ui.dialogs.choice import ChoiceDialog
from app.ui.dialogs.lengths import ask_lengths
from app.ui.dialogs.resample import ResampleDialog
from app.ui.pages.range_tools import RangeTools
from app.ui.pages.waves import Waves
from app.ui.playback.audition import Audition
from app.ui.session import found_in
from app.ui.settings import Settings
from app.ui.widgets.binding import Binding

_RULER = "waveform/seconds"
_SHORTEST_CROSSFADE = 0.5  # milliseconds


class SampleTools(QObject):
    made = Signal(object)  # this Item, which the window should go to

    def __init__(
        self, page: QWidget, binding: Binding, audition: Audition, commit: Callable[[], None]
    ) -> None:
        super().__init__(page)
        self._page, self._binding, self._audition, self._commit = page, binding, audition, commit
        self._medium: Medium | None = None
        self._selected: Sequence[Item] = ()
        self.waves = Waves(self)
        self.ranges = RangeTools(page, binding, audition, commit)
        self.ranges.made.connect(self.made)
        binding.take_over_rate = self._change_rate
        self.in_seconds = QAction("Ruler in Secon&ds", self, checkable=True, checked=Settings().flag(_RULER))
        self.in_seconds.toggled.connect(lambda checked: Settings().setValue(_RULER, checked))
        self.snap = QAction(
            theme.icon("snap"), "Snap to &Zero Crossings", self, checkable=True, iconText="Snap"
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
            "pitch", "D&etect Pitch…", "Propose a root key and tuning", self._detect_pitch
        )
        self.trim = add("trim", "&Trim", "Remove the audio that is never played", self._trim)
        self.normalise = add("normalise", "&Normalise", "Raise the peak to full scale", self._normalise)
        self.fade = add("fade", "&Fade…", "Fade in, out or both", self._fade)
        self.reverse = add("reverse", "&Reverse", "Turn the audio round", self._reverse)
        self.slice = add("slice", "Sl&ice…", "Cut it at its hits, and put a slice on each key", self._slice)
        self.resample = add(
            "resample", "Resa&mple…", "Save memory with a lower rate, or in mono", self._resample
        )
        self.actions = [
            *(self.slice, self.resample, self._separator()),
            *(self.find_loop, self.crossfade, self.detect_pitch, self._separator()),
            *(self.trim, self.normalise, self.fade, self.reverse, self.ranges.menu.menuAction()),
            *(self._separator(), self.snap, self.in_seconds),
        ]

    def _separator(self) -> QAction:
        separator = QAction(self)
        separator.setSeparator(True)
        return separator

    def _action(self, icon: str, text: str, tip: str, do: Callable[[], None]) -> QAction:
        action = QAction(theme.icon(icon), text, self, toolTip=tip, statusTip=tip)
        action.triggered.connect(self._commit)
        action.triggered.connect(do)
        return action

    def refresh(self, medium: Medium | None, selected: Sequence[Item]) -> None:
        """`selected` may be of several kinds, unlike the binding's items. None selected mean the image."""
        self._medium, self._selected = medium, selected
        self.enable()
        self.ranges.refresh()

    def enable(self) -> None:
        items, selected = self._binding.chosen, self._binding.picked or self._selected
        sample = self._sample() if len(self._binding.items) == 1 else None
        for action in (self.find_loop, self.detect_pitch):
            action.setEnabled(sample is not None)
        self.crossfade.setEnabled(sample is not None and sample.loop is not None)
        has_audio = all(item.kind.has_audio for item in items) and any(map(_has_frames, items))
        for action in (self.trim, self.normalise, self.fade, self.reverse):
            action.setEnabled(has_audio)
        sounds = [item for item in selected if not item.kind.is_settings]
        media = [item.medium for item in sounds] if selected else [self._medium]
        for action in (self.slice, self.resample):
            action.setEnabled(any(each and each.audio_format for each in media))

    def _sounds(self) -> Sequence[Item]:
        """What Slice and Resample look through for samples."""
        return self._binding.picked or self._selected or self._binding.session.document.medium.items()

    def _sample(self) -> Sample | None:
        sample = self._binding.item.sample()
        return sample if sample and sample.audio.frames else None

    def _find_loop(self) -> None:
        from app.ui.pages.loop_dialog import LoopDialog  # late: pyqtgraph is slow to load

        dialog = LoopDialog(self._page, self._binding, self._audition, self.waves)
        if found := dialog.choose():
            self._binding.change("Set Loop", lambda item: audio_tools.set_loop(item, found.start, found.end))
        dialog.deleteLater()
        self.ranges.sound()

    def _crossfade(self) -> None:
        if not (sample := self._sample()) or not sample.loop:
            return
        longest = 1000 * audio_tools.longest_crossfade(sample) / sample.rate
        if longest < _SHORTEST_CROSSFADE:
            self._binding.notice.emit(audio_tools.why_no_crossfade(sample))
            return
        text = "The end of the loop is blended with the audio that leads into its start."
        suggested = {"Length": longest / 2}
        if lengths := ask_lengths(
            self._page, "Crossfade Loop", text, suggested, longest, _SHORTEST_CROSSFADE
        ):
            self._apply("Crossfade Loop", lambda item: audio_tools.crossfade(item, _frames(item, lengths[0])))

    def _slice(self) -> None:
        if item := self._wave_to_slice():
            fork = self._binding.session.document.fork()
            ask_for_cuts = partial(self._ask_for_cuts, item)
            run_task(self._page, "Slice", lambda _: slicing.hits_of(*found_in(fork, [item])), ask_for_cuts)

    def _wave_to_slice(self) -> Item | None:
        """The selected sample, or one that the selected sound plays."""
        waves = audio_tools.waves_of(self._sounds())
        if len(waves) > 1:
            titles = [wave.title for wave in waves]
            dialog = ChoiceDialog(self._page, "Which of its samples is to be sliced?", titles, "Slice")
            return waves[dialog.chosen] if dialog.answered() else None
        if not waves:
            self._binding.notice.emit("There is no audio to slice.")
        return next(iter(waves), None)

    def _ask_for_cuts(self, item: Item, hits: list[Hit]) -> None:
        from app.ui.pages.slice_dialog import SliceDialog  # late: pyqtgraph is slow to load

        session, made = self._binding.session, list[Added]()

        def make(cuts: list[int], separate: bool) -> None:
            def add(fork: Document, progress: Progress) -> Added:
                return slicing.add_slices(found_in(fork, [item])[0], cuts, progress, separate=separate)

            made.append(session.attempt("Slice", add))

        self.waves.request(session, item.halves())
        self.waves.finish()
        SliceDialog(self._page, item, hits, self.waves.channels, self._audition, make).run()
        self.ranges.sound()
        for added in made:
            self.made.emit(*found_in(session.document, added.items[:1]))
            self._tell(added.losses)

    def _resample(self) -> None:
        items, fork = self._sounds(), self._binding.session.document.fork()

        def survey(_: Progress) -> tuple[list[Item], Forecast]:
            if not (waves := audio_tools.waves_of(found_in(fork, items))):
                raise WavebankError("There is no audio to resample.")
            return waves, Forecast(waves)

        def ask_for_rate(found: tuple[list[Item], Forecast]) -> None:
            if dialog := ResampleDialog(self._page, *found).answered():
                self._resample_to(
                    items, dialog.rate, dialog.to_mono.isChecked(), dialog.keep_lower.isChecked()
                )

        run_task(self._page, "Resample", survey, ask_for_rate)

    def _change_rate(self, items: Sequence[Item], field: Rate, hertz: int) -> bool:
        """Ask what a new value in the rate's field is to mean. False lets the form store it."""
        waves = with_own_audio(items)
        if field.key != "rate" or all(sample_of(wave).rate == hertz for wave in waves):
            return False
        if hertz not in rate_change.rates_for(waves[0]):
            return False
        text = (
            "Resample keeps the pitch and the length, and changes the memory that it takes.\n"
            "Only Relabel keeps the audio, which then plays faster or slower."
        )
        answer = ask(
            self._page, f"Change the rate to {hertz / 1000:g} kHz", text, ["Resample", "Only Relabel"]
        )
        if answer == "Resample":
            self._resample_to(items, hertz, mono=False, keep_lower=False)
        return answer != "Only Relabel"

    def _resample_to(self, items: Sequence[Item], rate: int | None, mono: bool, keep_lower: bool) -> None:
        self.ranges.select(None)
        self._binding.session.edit_in_background(
            "Resample",
            lambda fork, progress: rate_change.change(
                found_in(fork, items), rate, mono, progress, keep_lower=keep_lower
            ),
            lambda done: self._tell([done.summary, *done.notes]),
        )

    def _tell(self, sentences: Sequence[str]) -> None:
        """A few sentences pass by at the foot of the page. More are shown until they have been read."""
        if len(sentences) > 2:
            Report(self._page, sentences[0], bullets(sentences[1:])).answered()
        elif sentences:
            self._binding.notice.emit(" ".join(sentences))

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
        items = self._binding.chosen
        sample = items[0].sample() if len(items) == 1 else None
        longest, text = 1000 * (sample.seconds if sample else 60), "A length of 0 leaves that end as it is."
        if lengths := ask_lengths(self._page, "Fade", text, {"Fade in": 0, "Fade out": 50}, longest):
            self._apply("Fade", lambda item: audio_tools.fade(item, *(_frames(item, ms) for ms in lengths)))

    def _apply(self, label: str, tool: Callable[[Item], object]) -> None:
        binding, chosen = self._binding, self._binding.chosen

        def run(fork: Document, progress: Progress) -> list[str]:
            items = with_own_audio(found_in(fork, chosen))
            if len(chosen) == 1:
                return audio_ranges.with_side_effects(items[0], tool)[1]
            with in_bulk(items):
                for item in watched(items, progress):
                    tool(item)
            return []

        image = binding.session.document.image
        revision = image.revision

        def report(notes: list[str]) -> None:
            unchanged = [f"{label} changed nothing: the audio is that way already."]
            self._tell(unchanged if image.revision == revision else notes)

        binding.session.edit_in_background(label, run, report)


def _has_frames(item: Item) -> bool:
    return bool((sample := item.sample()) and sample.audio.frames)


def _frames(item: Item, milliseconds: float) -> int:
    sample = item.sample()
    return round(milliseconds * sample.rate / 1000) if sample else 0
