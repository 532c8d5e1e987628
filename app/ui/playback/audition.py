"""Keeps the player loaded with what is selected, through every edit, and knows which notes are held."""

import time
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.audio.player import STARTING, Event, Player
from app.formats.item import Item
from app.formats.sound.instrument import Instrument
from app.librarian.comparing import saved_version
from app.ui.playback.instrument_loader import InstrumentLoader
from app.ui.session import Session

_TICK = 33  # milliseconds
_LINGER = 1.5  # seconds for which the meters are still read after the last sound
_GAP = 0.15  # seconds without a voice, after which a note is over
_ONSET = 3.0  # seconds for which a held note may wait for its audio


class Audition(QObject):
    message = Signal(str)
    state_changed = Signal()  # of the devices, of `silence` or of `hears_saved`
    loaded = Signal()  # `instrument` is another
    notes_changed = Signal(object)  # the set of keys that are down
    ticked = Signal()  # often while there is sound, for meters and playheads
    _reported = Signal(object)

    def __init__(
        self, parent: QObject | None = None, make_player: Callable[[Callable[[Event], None]], Player] = Player
    ) -> None:
        super().__init__(parent)
        self._reported.connect(self._hear, Qt.ConnectionType.QueuedConnection)
        self.player = make_player(self._reported.emit)
        self.instrument: Instrument | None = None
        self.keys_down: set[int] = set()
        self.hears_saved = False  # the selection sounds as it is in the saved file
        self._session: Session | None = None
        self._item: Item | None = None
        self._preview: Instrument | None = None
        self._refusal = ""
        self._preferred: int | None = None
        self._held: int | None = None  # the note of Space, or of a click on a picture
        self._has_sounded = False
        self._last_sound = 0.0
        self._loader = InstrumentLoader(self)
        self._loader.ready.connect(self._load)
        self._ticking = QTimer(self, interval=_TICK)
        self._ticking.timeout.connect(self._tick)

    def select(self, session: Session | None, item: Item | None) -> None:
        if session is not self._session:
            if self._session:
                self._session.changed.disconnect(self._outdate)
                self._session.saved.disconnect(self._outdate)
            if session:
                session.changed.connect(self._outdate)
                session.saved.connect(self._outdate)  # its audio lies in another file now
        if item != self._item:
            self.let_go()
            self._preferred = None
        self._session, self._item, self._preview = session, item, None
        self._outdate()

    def preview(self, instrument: Instrument | None) -> None:
        """Sound this in place of the selection, until None is given."""
        self.let_go()
        self.catch_up()
        self._preview, self.hears_saved = instrument, False
        if instrument:
            self._load(instrument)
        else:
            self._outdate()
            self.catch_up()

    def hear_saved(self, wanted: bool) -> None:
        """Switch between the saved sound and the edit. Held notes go on, and any edit switches back."""
        saved = saved_version(self._session.document) if wanted and self._session else None
        twin = saved.twin(self._item) if saved and self._item and self._item.exists else None
        if wanted and not twin:
            self.message.emit("It is not in the saved file, so there is nothing to compare it with.")
        self.catch_up()
        self._preview = None
        if saved and twin:
            self.hears_saved = True
            self._loader.request(saved.document, twin)
        else:
            self._outdate()
        self.catch_up()

    def prefer(self, key: int) -> None:
        """The key that Space plays from now on."""
        self._preferred = key

    @property
    def silence(self) -> str:
        """Why nothing can be heard, if that is so."""
        item = self._item
        if (
            not item
            or not item.exists
            or item.kind.is_settings
            or (self.instrument and self.instrument.zones)
        ):
            return self.player.state.problem
        omissions = self.instrument.omissions if self.instrument else ()
        reason = self._refusal or next(iter(omissions), "")
        return self.player.state.problem or f"“{item.title}” has nothing to play. {reason}".rstrip()

    # Playing

    @property
    def is_playing(self) -> bool:
        return self._held is not None

    def play(self) -> None:
        """A sample at its own pitch; anything else on a key that has a zone."""
        self.hold()
        if reason := self.silence or ("" if self.instrument else "Select a sound to hear it."):
            self.message.emit(reason)

    def toggle(self) -> None:
        if self.is_playing:
            self.let_go()
        else:
            self.play()

    def hold(self, key: int | None = None, velocity: int | None = None) -> None:
        """One note, until `let_go` or the next."""
        self.let_go()
        self.catch_up()
        if self.instrument and self.instrument.zones:
            usual_key, usual_velocity = typical_note(self.instrument, self._preferred if key is None else key)
            self._held, self._has_sounded = usual_key if key is None else key, False
            self.note_on(self._held, velocity or usual_velocity)

    def hold_part(self, part: int, key: int) -> None:
        """One note on a part's MIDI channel, at the nearest key on which the part has a zone."""
        self.let_go()
        self.catch_up()
        if self.instrument and (zones := tuple(zone for zone in self.instrument.zones if zone.part == part)):
            key, velocity = typical_note(replace(self.instrument, zones=zones), key)
            self._held, self._has_sounded = key, False
            self.player.start()
            self.player.note_on(key, velocity, zones[0].channel)
            self._show_key(key, True)

    def let_go(self) -> None:
        if (key := self._held) is not None:
            self._held = None
            self.note_off(key)

    def note_on(self, key: int, velocity: int) -> None:
        self.player.start()
        self.catch_up()
        self.player.note_on(key, velocity)
        self._show_key(key, True)

    def note_off(self, key: int) -> None:
        self.player.note_off(key)
        self._show_key(key, False)

    def stop(self) -> None:
        self.player.stop_all()
        self._held, self.keys_down = None, set()
        self.notes_changed.emit(self.keys_down)

    def close(self) -> None:
        self.select(None, None)
        self.catch_up()
        self._ticking.stop()
        self.player.close()

    def catch_up(self) -> None:
        """Load now what was about to be loaded."""
        self._loader.finish()

    def _outdate(self) -> None:
        self.hears_saved = False
        if not self._preview:
            is_sounding = bool(self.keys_down or self.player.voices())
            self._loader.request(self._session.document if self._session else None, self._item, is_sounding)

    def _load(self, instrument: Instrument | None, refusal: str = "") -> None:
        if self.hears_saved and instrument and self.instrument:  # it may have been saved in another slot
            instrument = replace(instrument, source=self.instrument.source)
        self.instrument, self._refusal = instrument, refusal
        self.player.load(instrument)
        self.loaded.emit()
        self.state_changed.emit()

    def _hear(self, event: Event) -> None:
        if event.kind == "note":
            self._show_key(event.key, event.velocity > 0)
            return
        if event.message:
            self.message.emit(event.message)
        self.state_changed.emit()

    def _show_key(self, key: int, is_down: bool) -> None:
        self.keys_down = self.keys_down | {key} if is_down else self.keys_down - {key}
        self.notes_changed.emit(self.keys_down)
        self._last_sound = time.monotonic()
        if not self._ticking.isActive():
            self._ticking.start()

    def _tick(self) -> None:
        quiet = time.monotonic() - self._last_sound
        if self.player.voices():
            self._last_sound, self._has_sounded = time.monotonic(), True
        elif self.player.state.problem == STARTING:
            self._last_sound = time.monotonic()  # a first start takes a while, and the note waits for it
        elif self.is_playing and quiet > (_GAP if self._has_sounded else _ONSET):
            self.let_go()  # it has played to its end, so the next Space plays it again
        elif quiet > _LINGER and not self.keys_down:
            self._ticking.stop()
        self.ticked.emit()


def typical_note(instrument: Instrument, preferred: int | None = None) -> tuple[int, int]:
    """The key and velocity that show an instrument best: a lone sample's root, or else near middle C."""
    zones = instrument.zones
    everywhere = all(zone.keys == zones[0].keys for zone in zones)
    wanted = preferred if preferred is not None else zones[0].sample.root_key if everywhere else 60
    notes = (
        (
            min(max(wanted, zone.keys.low), zone.keys.high),
            min(max(100, zone.velocities.low), zone.velocities.high),
        )
        for zone in zones
    )
    return min(notes, key=lambda note: (abs(note[0] - wanted), abs(note[1] - 100)))
