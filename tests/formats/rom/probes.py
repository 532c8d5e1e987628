"""Sounds for a ROM, and ways to look at one, that the tests share."""

from dataclasses import replace
from itertools import chain, cycle, islice

import numpy as np

from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Audio, to_integers
from app.formats.sound.sample import Sample, forward


def sound(values, name="Sound", **fields):
    audio = Audio.of(to_integers(np.asarray(values, np.float32), 18), 18, emphasised=True)
    return replace(Sample(name, audio, 44100, 69, 0, len(values)), **fields)


def sine(frames=2000, hertz=441, peak=0.9, phase=0, **fields):
    return sound(peak * np.sin(2 * np.pi * hertz * np.arange(frames) / 44100 + phase), **fields)


def add(document, *zones, name="New"):
    with document.editing():
        return document.medium.add([Instrument(name, zones)], name)


def stored(item):
    audio = item.sample().audio
    return (audio.read(0, audio.length) >> 14).tolist()


def played(item, frames):
    """What a plain player of forward loops makes of it."""
    sample = forward(item.sample())
    values = (sample.audio.read() >> 14).tolist()
    loop = values[sample.loop.start : sample.loop.end] if sample.loop else []
    return list(islice(chain(values[sample.start : sample.end], cycle(loop)), frames))


def ids(items):
    return [item.id for item in items]
