"""New images that hold one test signal, and ways to hear their items."""

import numpy as np

from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import to_integers
from app.formats.sound.sample import Loop
from app.librarian.adding import add_fitted
from tests.audio.bench import playing, response
from tests.builders import blank
from tests.sounds import sample_of, wave


def holding(kind, pcm, **points):
    """A new image with one sound on all keys, whose stored values are `pcm`."""
    medium = blank(kind).medium
    form = medium.audio_format
    stored = to_integers(np.asarray(pcm, np.float32), form.bits)
    sample = sample_of(stored, 30000, bits=form.bits, emphasised=form.emphasised, **points)
    add_fitted(medium, [Instrument("Test", (Zone(sample),))], "Test", as_stored=True)
    return medium


def sine(kind):
    return holding(kind, wave(50, 3010, 0.4), end=3000, loop=Loop(1000, 3000))


def steady(kind):
    return holding(kind, np.full(3010, 0.25), start=8, end=3000, loop=Loop(1000, 3000))


def click(kind):
    return holding(kind, np.eye(1, 20000, 1000)[0] / 4)


def play(medium, item, **note):
    return playing(*medium.find(item).instrument().zones, **note)


def change(medium, item, **values):
    medium.find(item).set(values)


def contour(medium, item, hold, tail=0.01):
    bench = play(medium, item)
    bench.run(hold)
    bench.note_off(60)
    bench.run(tail)
    return bench.heard()[:, 0] / (0.25 * 0.5**0.5)


def filter_gains(medium, item, frequencies, **values):
    dry = play(medium, item).run(0.4)[:, 0]
    change(medium, item, **values)
    return response(play(medium, item).run(0.4)[:, 0], dry, frequencies)
