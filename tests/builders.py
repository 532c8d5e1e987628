"""Small images with known sounds, made by our own librarian."""

import numpy as np

from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample
from app.librarian.adding import add_fitted

SMALL_DISKS = {"s760-disk": 8, "s770-disk": 8, "s550-disk": 20}


def sine(hertz=440, seconds=0.5, rate=44100, **fields):
    frames = round(seconds * rate)
    audio = Audio.of((0.5 * np.sin(2 * np.pi * hertz * np.arange(frames) / rate)).astype(np.float32))
    root_key = round(69 + 12 * np.log2(hertz / 440))
    defaults = {"name": f"Sine {hertz}", "root_key": root_key, "start": 0, "end": frames}
    return Sample(audio=audio, rate=rate, **defaults | fields)


def looped(hertz, name, rate=30000, **fields):
    """0.3 s, of which the last 0.2 repeat: whole periods of any multiple of 5 Hz."""
    return sine(hertz, 0.3, rate, name=name, loop=Loop(rate // 10, 3 * rate // 10), **fields)


def instruments():
    """ "Keys" splits at middle C; "Wide" is a stereo pair; "Hit" is a one-shot on C2."""
    low, high = looped(220, "Low"), looped(440, "High")
    left, right = looped(440, "Wide", side="L"), looped(660, "Wide", side="R", root_key=69)
    hit = sine(880, 0.1, 30000, name="Hit", root_key=36)
    return [
        Instrument("Keys", (Zone(low, keys=Span(21, 59)), Zone(high, keys=Span(60, 93)))),
        Instrument("Wide", (Zone(left, keys=Span(21, 93), pan=-1), Zone(right, keys=Span(21, 93), pan=1))),
        Instrument("Hit", (Zone(hit, keys=Span(36, 36)),)),
    ]


def blank(kind):
    return Document.new(kind, SMALL_DISKS.get(kind))


def stocked(kind):
    document = blank(kind)
    add_fitted(document.medium, instruments(), "Test")
    return document


def saved(kind, folder):
    path = folder / f"{kind}.img"
    with stocked(kind) as document:
        document.write_copy(path)
    return path
