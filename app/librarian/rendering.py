"""Renders notes or a MIDI file through the engine that the keyboard plays."""

import io
import math
import wave
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Floats, to_integers

RATE = 48_000
MAX_SECONDS = 3600
MAX_TAIL = 30  # seconds that the last notes of a MIDI file may ring on

_MAX_MIDI_BYTES = 16 << 20


def render_notes(
    instrument: Instrument, keys: Iterable[int], velocity: int = 100, hold: float = 1.0, length: float = 2.0
) -> Floats:
    """A chord that is held for `hold` of `length` seconds. Every part of a performance sounds."""
    keys = list(keys)
    for key in keys:
        _require("A note", key, 0, 127)
    _require("The velocity", velocity, 1, 127)
    _require("The time held", hold, 0, MAX_SECONDS)
    _require("The length", length, 0, MAX_SECONDS)
    take = _Take(instrument, length)
    for key in keys:
        take.engine.note_on(key, velocity)
    take.run_to(min(hold, length))
    if hold < length:
        for key in keys:
            take.engine.note_off(key)
    return take.finish(length)


def render_midi(instrument: Instrument, path: Path, progress: Progress = unwatched) -> Floats:
    """The whole file, and then until its last notes have died away."""
    from app.audio.channels import ALL_NOTES_OFF, HOLD

    events, length = _read_midi(path)
    take, total = _Take(instrument, length + MAX_TAIL), math.ceil(length)
    for seconds, message in events:
        while take.seconds + 1 < seconds:
            take.run_to(take.seconds + 1)
            progress(int(take.seconds), total)
        take.run_to(seconds)
        take.engine.receive(message)
        progress(int(seconds), total)
    take.run_to(length)
    take.engine.control(HOLD, 0)
    take.engine.control(ALL_NOTES_OFF, 0)
    while not take.engine.voices.is_silent():
        if take.seconds > length + MAX_TAIL - 0.5:
            take.engine.stop_all()
        take.run_to(take.seconds + 0.1)
    return take.finish(take.seconds)


def write_render(frames: Floats, path: Path) -> None:
    """A plain 24-bit WAV. A failure leaves any earlier file of that name as it was."""
    partial = path.with_name(f"{path.name}.part")
    try:
        with partial.open("wb") as file, wave.open(file, "wb") as out:
            out.setparams((2, 3, RATE, len(frames), "NONE", ""))
            for first in range(0, len(frames), 10 * RATE):
                words = to_integers(frames[first : first + 10 * RATE].ravel(), 24).astype("<i4")
                out.writeframes(words.view(np.uint8).reshape(-1, 4)[:, 1:].tobytes())
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        raise WavebankError(f"{path} cannot be written: {error.strerror or error}.") from error


class _Take:
    """An engine, and what it has played so far."""

    def __init__(self, instrument: Instrument, longest: float) -> None:
        from app.audio.engine import LATENCY, Engine

        self.engine: Engine = Engine(RATE)
        self.engine.load(instrument)
        self._latency = LATENCY
        self._frames = np.zeros((round(longest * RATE) + LATENCY, 2), np.float32)
        self._done = 0

    @property
    def seconds(self) -> float:
        return self._done / RATE

    def run_to(self, seconds: float, extra: int = 0) -> None:
        if (stop := round(seconds * RATE) + extra) > self._done:
            self.engine.render(self._frames[self._done : stop])
            self._done = stop

    def finish(self, seconds: float) -> Floats:
        self.run_to(seconds, self._latency)
        return self._frames[self._latency : self._done]


def _require(what: str, value: float, low: int, high: int) -> None:
    if not low <= value <= high:
        raise WavebankError(f"{what} cannot be {value:g}: it takes {low} to {high}.")


def _read_midi(path: Path) -> tuple[list[tuple[float, Sequence[int]]], float]:
    """Read a MIDI file's channel messages with their times, and its length."""
    import mido

    with naming(path):
        data = read_whole(path, _MAX_MIDI_BYTES)
    events, seconds = [], 0.0
    try:
        for message in mido.MidiFile(file=io.BytesIO(data), clip=True):
            seconds += message.time
            if not message.is_meta:
                events.append((seconds, message.bytes()))
    except Exception as error:  # mido raises many kinds, and documents none
        raise WavebankError(
            f"{path} is not a MIDI file that can be played: {str(error) or 'it is cut short'}."
        ) from error
    if seconds > MAX_SECONDS:
        raise WavebankError(f"{path} lasts {seconds / 60:,.0f} minutes: the limit is {MAX_SECONDS // 60}.")
    return events, seconds
