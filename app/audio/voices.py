"""The table of voices: starting, stealing, releasing and editing them while the kernel plays."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from app.audio.kernel import records as r
from app.audio.kernel.records import Mix, Record, fill
from app.audio.play_path import place_on, playhead
from app.audio.voice_setup import Strike, lfos_of, voice_setup
from app.formats.sound.instrument import Waveform, Zone
from app.formats.sound.pcm import Floats

POLYPHONY = 128

_SHORTEST_NOTE = 0.005  # seconds; a drum pad's note-off may come with its note-on
_ONCE = (Waveform.BEND_UP, Waveform.BEND_DOWN)


@dataclass(eq=False)
class Note:
    key: int
    velocity: int
    channel: int | None
    seed: int
    turn: int
    started: set[str]  # the ids of its zones, including those that have died away
    release_velocity: int | None = None  # None while the key is down


@dataclass(eq=False)
class Voice:
    note: Note
    zone: Zone
    strike: Strike
    audio: Floats
    sources: list[float]
    released: bool = False
    slot: int = -1


class Voices:
    """One thread may render while another does the rest. Slow work is done before the lock is taken."""

    def __init__(self, rate: int) -> None:
        self._table = np.zeros(r.SLOTS, r.VOICE)
        self._lanes = np.zeros(1, r.LANES)
        self._master = np.zeros(1, r.MASTER)
        fill(self._master, rate=rate, volume=1, glided_volume=1)
        self._states = self._table["state"]
        self._voices: dict[int, Voice] = {}  # by slot; this also keeps alive the audio that the kernel reads
        self._lock = threading.Lock()
        self._mix: Mix | None = None
        self._polyphony = POLYPHONY

    def use_kernel(self, mix: Mix, polyphony: int = POLYPHONY) -> None:
        """Sounding voices go on without a break. If this is never called, `render` waits for the compiler."""
        self._mix, self._polyphony = mix, polyphony

    def render(self, out: Floats) -> None:
        if self._mix is None:
            from app.audio.kernel import compiler

            self._mix = compiler.mix
        with self._lock:
            self._mix(self._table, self._lanes, self._master, out)

    def set_volume(self, volume: float) -> None:
        self._master["volume"] = volume

    def take_peaks(self) -> tuple[float, float]:
        """The loudest frames since the last call."""
        with self._lock:
            left, right = self._master["peaks"][0].tolist()
            self._master["peaks"] = 0
        return left, right

    def sounding(self) -> list[Voice]:
        return [self._voices[slot] for slot in np.flatnonzero(self._states == r.SOUNDING).tolist()]

    def is_silent(self) -> bool:
        return not self._states.any()

    def forget_ended(self) -> None:
        """Let go of the audio that only dead voices still hold."""
        self._voices = {slot: voice for slot, voice in self._voices.items() if self._states[slot] != r.FREE}

    def playhead(self, voice: Voice) -> float:
        return playhead(self._table[voice.slot])

    def start(self, voices: Sequence[Voice]) -> None:
        """Start voices, all on the same frame."""
        voices = voices[: self._polyphony]
        records = [self._new_record(voice) for voice in voices]
        self.stop(self._victims(len(voices)))
        with self._lock:
            for voice, record in zip(voices, records, strict=True):
                self._place(voice, record)

    def release(self, voices: Iterable[Voice], velocity: int) -> None:
        with self._lock:
            for voice in voices:
                voice.released, record = True, self._table[voice.slot]
                age = max(record["age"] + record["setup"]["delay"], _SHORTEST_NOTE)
                fill(record, release_at=age, release_velocity=velocity)

    def stop(self, voices: Iterable[Voice]) -> None:
        """Fade them out quickly."""
        slots = [voice.slot for voice in voices]
        with self._lock:
            for slot in slots:
                if self._states[slot] == r.SOUNDING:
                    self._states[slot] = r.FADING if self._table["begun"][slot] else r.FREE

    def send_sources(self, voices: Sequence[Voice]) -> None:
        if voices:
            slots, sources = [voice.slot for voice in voices], [voice.sources for voice in voices]
            with self._lock:
                self._table["sources"][slots], self._table["stale"][slots] = sources, True

    def replace(self, edited: Sequence[Voice]) -> None:
        """Give sounding voices, found by their slots, a new zone. All change on the same frame."""
        setups = [voice_setup(voice.zone, voice.strike, voice.audio) for voice in edited]
        with self._lock:
            edits = [pair for pair in zip(edited, setups, strict=True) if self._states[pair[0].slot]]
            for voice, setup in edits:
                record = self._table[voice.slot]
                if setup["tape"].item() != record["setup"]["tape"].item():
                    self._change_tape(voice.slot, setup["tape"])
                if record["amplitude"]["released"]:
                    _keep_release_stages(record, setup)
                fill(record, setup=setup, sources=voice.sources, stale=True)
                self._voices[voice.slot] = voice

    def _change_tape(self, slot: int, tape: Record) -> None:
        """Where the sound would jump, a copy of the voice fades out while it fades in again."""
        record, old = self._table[slot], self._table[slot]["setup"]["tape"]
        place = place_on(record, tape)
        jumps = place != record["place"] or any(tape[f] != old[f] for f in ("address", "direction", "bias"))
        if record["begun"] and (jumps or place >= tape["loop"]["turn"]):
            spare = self._free_slot()
            self._table[spare], self._voices[spare] = record, self._voices[slot]
            self._states[spare], record["fade"], record["gains"] = r.FADING, 0, 0
        record["place"] = place

    def _new_record(self, voice: Voice) -> Record:
        record, setup = r.blank(r.VOICE), voice_setup(voice.zone, voice.strike, voice.audio)
        fill(record, setup=setup, sources=voice.sources, stale=True, seed=voice.strike.seed, fade=1)
        fill(record, state=r.SOUNDING, age=-voice.zone.delay, release_at=r.NEVER)
        record["place"] = setup["tape"]["start"]
        for name in ("amplitude", "pitch", "cutoff"):
            fill(record[name], origin=setup[name]["start"], level=setup[name]["start"])
        now = self._master["clock"][0] / self._master["rate"][0]
        for index, lfo in enumerate(lfos_of(voice.zone)):
            if not lfo.key_sync and lfo.waveform not in _ONCE:
                record["cycles"][index] = now * lfo.hertz
        return record

    def _place(self, voice: Voice, record: Record) -> None:
        voice.slot = self._free_slot()
        self._table[voice.slot], self._voices[voice.slot] = record, voice

    def _free_slot(self) -> int:
        slot = int(self._states.argmin())
        if self._states[slot] == r.FREE:
            return slot
        return int(np.where(self._states == r.FADING, self._table["fade"], r.NEVER).argmin())

    def _victims(self, wanted: int) -> list[Voice]:
        """The voices to steal: the quietest of those in their release, and then the oldest."""
        excess = np.count_nonzero(self._states == r.SOUNDING) + wanted - self._polyphony
        if excess <= 0:
            return []
        loudness = self._table["gains"].sum(axis=1).tolist()
        order = sorted(
            self.sounding(), key=lambda v: (0, loudness[v.slot]) if v.released else (1, v.note.turn)
        )
        return order[:excess]


def _keep_release_stages(record: Record, setup: Record) -> None:
    """An edit may add stages to the attack, or take them away."""
    for name in ("amplitude", "pitch", "cutoff"):
        record[name]["stage"] += setup[name]["release"] - record["setup"][name]["release"]
