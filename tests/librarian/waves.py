"""Images that hold one known wave, for the tests of the audio tools."""

from dataclasses import replace

import numpy as np
import pytest

from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import to_floats
from app.librarian.adding import add_fitted
from tests.builders import blank

every_family = pytest.mark.parametrize("kind", ["s760-disk", "s770-floppy", "s550-floppy", "srx", "srjv80"])
STEP = 2**-10  # of the coarsest format, twice


def holding(kind, *samples):
    """The first wave of a new image with these samples."""
    medium = blank(kind).medium
    if len(rates := medium.audio_format.rates) == 1:  # so that its frames stay as they are
        samples = [replace(sample, rate=rates[0]) for sample in samples]
    zones = tuple(Zone(sample, pan={"L": -1, "R": 1, None: 0}[sample.side]) for sample in samples)
    add_fitted(medium, [Instrument("Test", zones)], "Test")
    return next(item for item in medium.items() if item.kind.has_audio)


def stored(item):
    sample = item.sample()
    return to_floats(sample.audio.read(sample.start, sample.end))


def findings(item):
    return [finding.message for finding in item.medium.check()]


def drum_break(rate):
    """Two bars at 120 beats a minute, with ringing kicks and soft hats, and the frames of its hits."""
    time, noise = np.arange(rate // 2) / rate, np.random.default_rng(1).normal(size=rate // 2)
    drums = {
        "K": 0.4 * np.sin(2 * np.pi * (55 * time + 3 * (1 - np.exp(-40 * time)))) * np.exp(-12 * time),
        "S": 0.1 * noise * np.exp(-20 * time),
        "h": 0.015 * np.diff(noise, prepend=0) * np.exp(-60 * time),
    }
    audio, starts = np.zeros(9 * rate // 2, np.float32), []
    for step, drum in enumerate("K.h.S.h.K.K.S.hhK.h.S.hKh.K.S.h."):
        if drum in drums:
            starts.append(step * rate // 8)
            audio[starts[-1] :][: rate // 2] += drums[drum]
    return audio[: 4 * rate], starts
