"""An engine on a bench: zones to play, and measures of what comes out."""

import numpy as np

from app.audio.engine import LATENCY, Engine
from app.audio.voice_setup import HEADROOM
from app.formats.sound.instrument import FLAT, Envelope, Instrument, Stage, Zone
from app.formats.sound.sample import Loop
from tests.sounds import sample_of, wave

RATE = 48_000
ENDLESS = Envelope(release=(Stage(100, 1),))


def zone_of(pcm, *, sample=None, **fields):
    """At the engine's rate and hard left, so that key 60 gives the frames themselves."""
    fields = {"id": "zone", "pan": -1, "velocity": FLAT} | fields
    return Zone(sample_of(np.asarray(pcm, np.float32), **{"rate": RATE} | (sample or {})), **fields)


def tone(period=100, level=0.5, **fields):
    return zone_of(wave(period, 4800, level), sample={"loop": Loop(period, 40 * period)}, **fields)


def steady(level=1.0, **fields):
    """A constant, so that what is heard is the gain."""
    return zone_of(np.full(1000, level), sample={"start": 10, "loop": Loop(10, 900)}, **fields)


class Bench(Engine):
    def __init__(self, *zones, rate=RATE):
        super().__init__(rate)
        self.edit(*zones)
        self._frames = []

    def edit(self, *zones):
        self.load(Instrument("Bench", zones, "item"))

    def run(self, seconds):
        self.render(out := np.empty((round(seconds * self.rate), 2), np.float32))
        self._frames.append(out / HEADROOM)
        return self._frames[-1]

    def left(self, seconds):
        """The next stretch of the left side, once a change has settled."""
        self.run(0.06)
        return self.run(seconds)[:, 0]

    def gains(self):
        return self.run(0.08)[-1]

    def heard(self):
        """Everything so far, in step with the calls."""
        return np.concatenate(self._frames)[LATENCY:]

    def count(self):
        return len(self.voices.sounding())


def playing(*zones, key=60, velocity=127, channel=None, rate=RATE):
    bench = Bench(*zones, rate=rate)
    bench.note_on(key, velocity, channel)
    return bench


def at(signal, seconds):
    return signal[round(seconds * RATE)]


def roughness(signal):
    """The largest step from one frame to the next."""
    return np.abs(np.diff(signal, axis=0)).max()


def decibels(ratio):
    return 20 * np.log10(ratio)


def response(wet, dry, frequencies):
    """The gain at each frequency, from two renderings of one click."""
    turns = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(wet))) / RATE)
    return np.abs(turns @ wet) / np.abs(turns @ dry)


def chamberlin(coefficient, q, frequencies, clock=44100):
    """The gains of the low, band and high outputs, by running the sampler's filter on a click."""
    low = band = 0.0
    outputs = []
    for frame in range(20_000):
        low += coefficient * band
        high = (frame == 0) - low - band / q
        band += coefficient * high
        outputs.append((low, band, high))
    turns = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(outputs))) / clock)
    return np.abs(turns @ np.array(outputs)).T
