"""Renders notes or a MIDI file through the engine that the keyboard plays, a second at a time."""

import math
import wave
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from app.formats.errors import WavebankError
from app.formats.exchange.midi_file import MidiFile
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Floats, to_integers

RATE = 48_000
MAX_SECONDS = 3600
MAX_TAIL = 30  # seconds that the last notes of a MIDI file may ring on

_KEPT_AUDIO = 8 << 20  # bytes of samples that stay at hand between their notes


def stream_notes(
    instrument: Instrument,
    keys: Iterable[int],
    velocity: int,
    hold: float,
    length: float,
    progress: Progress = unwatched,
) -> Iterator[Floats]:
    """A chord that is held for `hold` of `length` seconds. Every part of a performance sounds."""
    keys = list(keys)
    for key in keys:
        _require("A note", key, 0, 127)
    _require("The velocity", velocity, 1, 127)
    _require("The time held", hold, 0, MAX_SECONDS)
    _require("The length", length, 0, MAX_SECONDS)
    take = _Take(instrument, length, progress)
    for key in keys:
        take.engine.note_on(key, velocity)
    yield from take.run_to(min(hold, length))
    if hold < length:
        for key in keys:
            take.engine.note_off(key)
    yield from take.finish(length)


def stream_midi(instrument: Instrument, path: Path, progress: Progress = unwatched) -> Iterator[Floats]:
    """The whole file, and then until its last notes have died away."""
    from app.audio.channels import ALL_NOTES_OFF, HOLD

    song = MidiFile(path)
    if song.seconds > MAX_SECONDS:
        raise WavebankError(
            f"{path} lasts {song.seconds / 60:,.0f} minutes: the limit is {MAX_SECONDS // 60}."
        )
    take = _Take(instrument, song.seconds, progress)
    for seconds, message in song.messages():
        yield from take.run_to(seconds)
        take.engine.receive(message)
    yield from take.run_to(song.seconds)
    take.engine.control(HOLD, 0)
    take.engine.control(ALL_NOTES_OFF, 0)
    while not take.engine.voices.is_silent():
        if take.seconds > song.seconds + MAX_TAIL - 0.5:
            take.engine.stop_all()
        yield from take.run_to(take.seconds + 0.1)
    yield from take.finish(take.seconds)


def write_render(blocks: Iterable[Floats], file: IO[bytes]) -> None:
    """Write a plain 24-bit WAV, as the blocks come."""
    with wave.open(file, "wb") as out:
        out.setparams((2, 3, RATE, 0, "NONE", ""))
        for block in blocks:
            words = to_integers(block.ravel(), 24).astype("<i4")
            out.writeframesraw(words.view(np.uint8).reshape(-1, 4)[:, 1:].tobytes())


class _Take:
    """An engine, and how far it has played."""

    def __init__(self, instrument: Instrument, length: float, progress: Progress) -> None:
        from app.audio.engine import LATENCY, Engine

        self.engine: Engine = Engine(RATE)
        self.engine.load(instrument)
        self._latency = LATENCY
        self._progress, self._total = progress, math.ceil(length)
        self._done = 0

    @property
    def seconds(self) -> float:
        return self._done / RATE

    def run_to(self, seconds: float, extra: int = 0) -> Iterator[Floats]:
        """The sound up to this time, without the silence by which the engine lags."""
        while (frames := min(round(seconds * RATE) + extra - self._done, RATE)) > 0:
            block = np.zeros((frames, 2), np.float32)
            self.engine.render(block)
            self.engine.limit_audio(_KEPT_AUDIO)
            lag, self._done = max(self._latency - self._done, 0), self._done + frames
            self._progress(min(int(self.seconds), self._total), self._total)
            yield block[lag:]

    def finish(self, seconds: float) -> Iterator[Floats]:
        return self.run_to(seconds, self._latency)


def _require(what: str, value: float, low: int, high: int) -> None:
    if not low <= value <= high:
        raise WavebankError(f"{what} cannot be {value:g}: it takes {low} to {high}.")
