"""Test signals, and measures of what became of them."""

import numpy as np

from app.formats.sound.pcm import Audio, remove_emphasis, to_floats
from app.formats.sound.sample import Sample
from app.librarian.rendering import stream_notes


def wave(period, frames, level=0.5):
    return (level * np.sin(2 * np.pi * np.arange(frames) / period)).astype(np.float32)


def sample_of(pcm, rate=44100, name="Tone", bits=32, emphasised=False, **fields):
    fields = {"root_key": 60, "start": 0, "end": len(pcm)} | fields
    return Sample(name, Audio.of(pcm, bits, emphasised), rate, **fields)


def render_notes(instrument, keys, velocity=100, hold=1.0, length=2.0):
    return np.concatenate(list(stream_notes(instrument, keys, velocity, hold, length)))


def held(sample, frames):
    """What sounds while the key is down."""
    stored, loop = to_floats(sample.audio.read()), sample.loop
    sound = np.concatenate([stored[: loop.end], np.resize(stored[int(loop.start) : loop.end], frames + 1)])
    return (remove_emphasis(sound) if sample.audio.emphasised else sound)[:-1]


def spectrum(signal):
    return np.abs(np.fft.rfft(signal * np.kaiser(len(signal), 16), 8 * len(signal)))


def hertz(signal, rate, near=None):
    """The frequency of the strongest partial, or of the strongest within 5 % of `near`."""
    levels = np.log(spectrum(signal) + 1e-20)
    low, high = (round(near * share * 8 * len(signal) / rate) for share in (0.95, 1.05)) if near else (1, -1)
    peak = int(levels[low:high].argmax()) + low
    below, at, above = levels[peak - 1 : peak + 2]
    return (peak + (below - above) / (2 * (below - 2 * at + above))) * rate / (8 * len(signal))


def impurity(signal):
    """The strongest thing beside the strongest partial, in decibels below it."""
    levels = spectrum(signal)
    peak = int(levels.argmax())
    rest = np.delete(levels, range(max(peak - 56, 0), peak + 56))
    return 20 * np.log10(rest.max() / levels[peak])


def cents(ratio):
    return 1200 * np.log2(ratio)
