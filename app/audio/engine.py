"""Plays an instrument: notes and controllers in, stereo frames out."""

import itertools
import random
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from app.audio import channels
from app.audio.channels import Channel
from app.audio.kernel.records import LOOK_AHEAD
from app.audio.voice_setup import Strike
from app.audio.voices import Note, Voice, Voices
from app.formats.sound.instrument import Instrument, Target, Zone
from app.formats.sound.pcm import Audio, Floats, to_floats

LATENCY = LOOK_AHEAD  # frames from a note to its sound

_NOTE_OFF, _NOTE_ON, _KEY_PRESSURE, _CONTROL, _, _PRESSURE, _BEND = range(8, 15)


def _read(audio: Audio) -> Floats:
    return np.ascontiguousarray(to_floats(audio.read()))


class Engine:
    """A channel of None stands for all of them. Audio is read when a note first needs it.

    `render` may run on a thread of its own; all else belongs to one other.
    """

    def __init__(self, rate: int, read: Callable[[Audio], Floats] = _read) -> None:
        self.rate = rate
        self.voices = Voices(rate)
        self.instrument: Instrument | None = None
        self._read = read
        self._audio: dict[Hashable, Floats] = {}
        self._zones_by_key: dict[int, list[Zone]] = {}
        self._channels = [Channel() for _ in range(16)]
        self._down: list[Note] = []
        self._turns = itertools.count()
        self._dice = random.Random(0)  # the same notes render the same file

    def render(self, out: Floats) -> None:
        """Fill a contiguous array of frames × 2."""
        self.voices.render(out)

    def load(self, instrument: Instrument | None) -> None:
        """Sounding notes follow an edit of the same item, and stop for any other."""
        before, self.instrument = self.instrument, instrument
        keys = {zone.sample.audio.key for zone in instrument.zones} if instrument else set()
        self._audio = {key: audio for key, audio in self._audio.items() if key in keys}
        self._zones_by_key = {}
        self.voices.forget_ended()
        if before and instrument and before.source == instrument.source:
            self._follow_edit()
        else:
            self._silence(None)

    def limit_audio(self, most_bytes: int) -> None:
        """Past this much audio, let go of what is not sounding. A later note reads it again."""
        if sum(audio.nbytes for audio in self._audio.values()) > most_bytes:
            sounding = {voice.zone.sample.audio.key for voice in self.voices.sounding()}
            self._audio = {key: audio for key, audio in self._audio.items() if key in sounding}
            self.voices.forget_ended()

    def note_on(self, key: int, velocity: int = 100, channel: int | None = None) -> None:
        if velocity <= 0:
            self.note_off(key, channel)
            return
        note = Note(key, min(velocity, 127), channel, self._dice.getrandbits(30), next(self._turns), set())
        self._down = [other for other in self._down if (other.key, other.channel) != (key, channel)] + [note]
        voices = self._voices_for(note)
        if excluding := [voice.zone for voice in voices if voice.zone.mono or voice.zone.group]:
            sounding = self.voices.sounding()
            self.voices.stop(old for old in sounding if any(_excludes(zone, note, old) for zone in excluding))
        self._start(note, voices)

    def note_off(self, key: int, channel: int | None = None, velocity: int = 64) -> None:
        self._lift(lambda note: note.key == key and _meet(note.channel, channel), velocity)

    def control(self, number: int, value: int, channel: int | None = None) -> None:
        if number == channels.ALL_SOUND_OFF:
            self._silence(channel)
        elif number >= channels.ALL_NOTES_OFF:
            self._lift(lambda note: _meet(note.channel, channel), 64)
        elif number == channels.RESET_CONTROLLERS:
            self._change(channel, Channel.reset)
        else:
            self._change(channel, lambda state: state.controllers.update({number: min(max(value, 0), 127)}))
        if number in (channels.HOLD, channels.RESET_CONTROLLERS):
            self._release_lifted()

    def bend(self, amount: float, channel: int | None = None) -> None:
        self._change(channel, lambda state: setattr(state, "bend", min(max(amount, -1), 1)))

    def aftertouch(self, value: int, channel: int | None = None, key: int | None = None) -> None:
        if key is None:
            self._change(channel, lambda state: setattr(state, "pressure", value))
        else:
            self._change(channel, lambda state: state.key_pressures.update({key: value}))

    def stop_all(self) -> None:
        """Also lifts the pedal, whose own message may be the one that was lost."""
        self._silence(None)
        self.control(channels.HOLD, 0)

    def receive(self, message: Sequence[int]) -> None:
        """Act on the bytes of a MIDI message."""
        status, first, second = (*message, 0, 0)[:3]
        kind, channel = divmod(status, 16)
        if kind == _NOTE_ON:
            self.note_on(first, second, channel)
        elif kind == _NOTE_OFF:  # keyboards that cannot sense it send 0 or 64
            self.note_off(first, channel, second or 64)
        elif kind == _CONTROL:
            self.control(first, second, channel)
        elif kind == _BEND:
            steps = (second << 7 | first) - 8192
            self.bend(steps / (8191 if steps > 0 else 8192), channel)
        elif kind == _PRESSURE:
            self.aftertouch(first, channel)
        elif kind == _KEY_PRESSURE:
            self.aftertouch(second, channel, first)

    def _zones(self, key: int) -> list[Zone]:
        if key not in self._zones_by_key:
            zones = self.instrument.zones if self.instrument and 0 <= key < 128 else ()
            self._zones_by_key[key] = [zone for zone in zones if key in zone.keys]
        return self._zones_by_key[key]

    def _channel(self, note: Note, zone: Zone) -> Channel:
        return self._channels[(zone.channel or 0) if note.channel is None else note.channel]

    def _voices_for(self, note: Note) -> list[Voice]:
        voices = []
        for zone in self._zones(note.key):
            if _meet(zone.channel, note.channel):
                sources = self._channel(note, zone).sources(zone, note.key)
                strike = _strike(note, zone, sources)
                if strike.picking in zone.velocities:
                    voices.append(Voice(note, zone, strike, self._floats(zone.sample.audio), sources))
        return voices

    def _floats(self, audio: Audio) -> Floats:
        if audio.key not in self._audio:
            self._audio[audio.key] = self._read(audio)
        return self._audio[audio.key]

    def _start(self, note: Note, voices: list[Voice]) -> None:
        note.started.update(voice.zone.id for voice in voices)
        self.voices.start(voices)

    def _lift(self, chosen: Callable[[Note], bool], velocity: int) -> None:
        self._down = [note for note in self._down if not chosen(note)]
        for voice in self.voices.sounding():
            if voice.note.release_velocity is None and chosen(voice.note):
                voice.note.release_velocity = velocity
        self._release_lifted()

    def _release_lifted(self) -> None:
        """A one-shot plays to its end. One that loops has none, so it is released after all."""
        due: dict[int, list[Voice]] = {}
        for voice in self.voices.sounding():
            note, zone = voice.note, voice.zone
            if voice.released or note.release_velocity is None or (zone.one_shot and not zone.sample.loop):
                continue
            if not self._channel(note, zone).holds(zone):
                due.setdefault(note.release_velocity, []).append(voice)
        for velocity, voices in due.items():
            self.voices.release(voices, velocity)

    def _silence(self, channel: int | None) -> None:
        self._down = [note for note in self._down if not _meet(note.channel, channel)]
        self.voices.stop(voice for voice in self.voices.sounding() if _meet(voice.note.channel, channel))

    def _change(self, channel: int | None, change: Callable[[Channel], None]) -> None:
        for state in self._channels if channel is None else [self._channels[channel]]:
            change(state)
        voices = [voice for voice in self.voices.sounding() if _meet(voice.note.channel, channel)]
        for voice in voices:
            voice.sources = self._channel(voice.note, voice.zone).sources(voice.zone, voice.note.key)
        self.voices.send_sources(voices)

    def _follow_edit(self) -> None:
        """A voice takes on its edited zone or stops, and a zone that has come under a held key joins in."""
        sounding = self.voices.sounding()
        notes = {*self._down, *(voice.note for voice in sounding)}
        wanted = {note: self._voices_for(note) for note in notes}
        edited, gone = [], []
        for voice in sounding:
            candidates = wanted[voice.note]
            if (new := next((new for new in candidates if new.zone.id == voice.zone.id), None)) is None:
                gone.append(voice)
                voice.note.started.discard(voice.zone.id)
                continue
            candidates.remove(new)
            if new.zone != voice.zone:
                edited.append(replace(new, slot=voice.slot, released=voice.released))
        self.voices.stop(gone)
        self.voices.replace(edited)
        for note in self._down:
            self._start(note, [voice for voice in wanted[note] if voice.zone.id not in note.started])
        self._release_lifted()


def _meet(channel: int | None, other: int | None) -> bool:
    return channel is None or other is None or channel == other


def _strike(note: Note, zone: Zone, sources: list[float]) -> Strike:
    velocity = min(max(zone.velocity_map[note.velocity], 1), 127) if zone.velocity_map else note.velocity
    mixing = (route for route in zone.routes if route.target is Target.VELOCITY_MIX)
    shift = sum(r.amount * sources[r.source.value - 1] for r in mixing if r.source not in zone.ignores)
    return Strike(note.key, velocity, min(max(round(velocity + shift), 1), 127), note.seed, note.turn)


def _excludes(zone: Zone, note: Note, old: Voice) -> bool:
    if zone.part != old.zone.part or not _meet(note.channel, old.note.channel):
        return False
    return (zone.mono and old.note.key == note.key) or (zone.group != 0 and zone.group == old.zone.group)
