"""The range that is selected in the waveform, and what can be done with it."""

import math
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from app.formats.document import Document
from app.formats.item import Item
from app.formats.progress import Progress
from app.formats.sound.instrument import Instrument
from app.librarian import audio_ranges, audio_tools
from app.librarian.audio_ranges import Clip
from app.librarian.sampled import sample_of
from app.ui import theme
from app.ui.dialogs.lengths import ask_gain
from app.ui.playback.audition import Audition
from app.ui.session import found_in
from app.ui.widgets.binding import Binding

_Key = QKeySequence.StandardKey


class RangeTools(QObject):
    """While a range is selected, Space and the keyboard play it in place of the whole sample."""

    changed = Signal()
    zoom_wanted = Signal(object)  # to this range
    made = Signal(object)  # this Item

    def __init__(
        self, page: QWidget, binding: Binding, audition: Audition, commit: Callable[[], None]
    ) -> None:
        super().__init__(page)
        self._page, self._binding, self._audition, self._commit = page, binding, audition, commit
        self.selection: range | None = None  # an empty range is a cursor
        self._item: Item | None = None  # whose frames they are
        self._clip: Clip = ()
        self._preview: Instrument | None = None
        self.menu = QMenu("Selected Ran&ge", page)
        add, divide = self._add, self.menu.addSeparator
        self.select_all = add("", "Select &All", self._select_all, _Key.SelectAll)
        divide()
        self.play = add("play", "&Play", self._play)
        self.zoom = add("zoom-in", "&Zoom to Range", self._zoom, "Return")
        divide()
        self.cut = add("", "Cu&t", self._cut, _Key.Cut)
        self.copy = add("copy", "&Copy", self._copy, _Key.Copy)
        self.paste = add("paste", "Past&e", self._paste, _Key.Paste)
        self.delete = add("delete", "&Delete", self._delete, "Del", "Backspace")
        self.crop = add("trim", "Cr&op to Range", self._crop)
        divide()
        self.silence = add("", "&Silence", lambda: self._edit_in_place("Silence", audio_ranges.silence))
        self.fade_in = add("fade", "Fade &In", lambda: self._edit_in_place("Fade In", audio_ranges.fade_in))
        self.fade_out = add("", "Fade O&ut", lambda: self._edit_in_place("Fade Out", audio_ranges.fade_out))
        self.reverse = add(
            "reverse", "&Reverse", lambda: self._edit_in_place("Reverse", audio_ranges.reverse)
        )
        self.amplify = add("normalise", "A&mplify…", self._amplify)
        divide()
        self.make_loop = add("loop", "Make It the &Loop", self._make_loop)
        self.make_sample = add("sample", "Make It a &New Sample", self._make_sample)

    def _add(self, symbol: str, text: str, do: Callable[[], object], *keys: _Key | str) -> QAction:
        """An action whose keys work in the waveform only, since the tree has its own use for them."""
        action = self.menu.addAction(text)
        if symbol:
            action.setIcon(theme.icon(symbol))
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(self._commit)
        action.triggered.connect(lambda: do())
        return action

    # The selection

    def select(self, frames: range | None) -> None:
        self.selection = frames
        self._enable()
        self.changed.emit()

    def refresh(self) -> None:
        """Follow the page. The selection outlives an edit, if its frames do, but not a change of item."""
        items = self._binding.items
        sample = items[0].sample() if len(items) == 1 else None
        item = items[0] if sample and sample.audio.frames else None
        is_gone = item != self._item or not sample or (self.selection or range(0)).stop > sample.audio.frames
        self._item = item
        self.select(None if is_gone else self.selection)
        self.sound()

    def sound(self) -> None:
        """Have the player hold the range, or the item again."""
        wanted = None
        if self._item and self.selection:
            halves = (audio_ranges.once(sample_of(half), self.selection) for half in self._item.halves())
            wanted = Instrument.of_sample(*halves)
        is_held = self._preview is not None and self._audition.instrument is self._preview
        if wanted != (self._preview if is_held else None):
            self._preview = wanted
            self._audition.preview(wanted)

    def _enable(self) -> None:
        for action in self.menu.actions():
            action.setEnabled(bool(self.selection))
        self.select_all.setEnabled(self._item is not None)
        self.paste.setEnabled(bool(self._clip) and self._item is not None)
        self.menu.setEnabled(self._item is not None)

    @property
    def _frames(self) -> range:
        return range(0) if self.selection is None else self.selection

    def _reselect(self, frames: range | None) -> None:
        self.select(frames)
        self.sound()

    def _select_all(self) -> None:
        self._reselect(range(sample_of(self._binding.item).audio.length))

    # What is done with it

    def _play(self) -> None:
        self.sound()
        self._audition.play()

    def _zoom(self) -> None:
        self.zoom_wanted.emit(self._frames)

    def clip(self) -> Clip:
        return audio_ranges.copy(self._binding.item, self._frames)

    def _copy(self) -> None:
        self._clip = self.clip()
        self._enable()

    def _cut(self) -> None:
        self._copy()
        self._delete("Cut")

    def _delete(self, label: str = "Delete Range") -> None:
        start = self._frames.start
        self._edit(label, audio_ranges.delete, range(start, start))

    def _paste(self) -> None:
        if self.selection is None:
            self._binding.notice.emit("Click in the waveform first, where the audio should go.")
            return
        clip, sample = self._clip, sample_of(self._binding.item)
        start = min(self._frames.start, sample.audio.length)
        pasted = range(start, start + clip[0].audio.frames * sample.rate // clip[0].rate)
        self._edit("Paste", lambda item, frames: audio_ranges.paste(item, frames, clip), pasted)

    def _crop(self) -> None:
        self._edit("Crop", audio_ranges.crop, None)

    def _amplify(self) -> None:
        most = audio_ranges.headroom(self._binding.item, self._frames)
        if math.isinf(most):
            self._binding.notice.emit("The range is silent.")
        elif (decibels := ask_gain(self._page, most)) is not None:
            self._edit_in_place("Amplify", lambda item, frames: audio_ranges.amplify(item, frames, decibels))

    def _make_loop(self) -> None:
        frames = self._frames
        self._reselect(None)  # so that the loop is what is heard next
        self._binding.change("Set Loop", lambda item: audio_tools.set_loop(item, frames.start, frames.stop))

    def _make_sample(self) -> None:
        item, frames, session = self._binding.item, self._frames, self._binding.session
        session.edit_in_background(
            "New Sample",
            lambda fork, _: audio_ranges.new_sample(found_in(fork, [item])[0], frames),
            lambda new: self.made.emit(*found_in(session.document, [new])),
        )

    def _edit(
        self, label: str, tool: Callable[[Item, range], list[str] | None], selected_after: range | None
    ) -> None:
        """Apply a tool as one undo step, and pass on its sentences."""
        item, frames, session = self._binding.item, self._frames, self._binding.session
        revision = session.document.image.revision

        def work(fork: Document, _: Progress) -> list[str]:
            notes, more = audio_ranges.with_side_effects(found_in(fork, [item])[0], lambda i: tool(i, frames))
            return [*(notes or ()), *more]

        def finish(notes: list[str]) -> None:
            if session.document.image.revision == revision:
                notes = [f"{label} changed nothing: the audio is that way already."]
            self._reselect(selected_after)
            if notes:
                self._binding.notice.emit(" ".join(notes))

        session.edit_in_background(label, work, finish)

    def _edit_in_place(self, label: str, tool: Callable[[Item, range], None]) -> None:
        self._edit(label, tool, self.selection)
