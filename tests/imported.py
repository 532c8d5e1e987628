"""Images made by importing known WAVs."""

import numpy as np

from app.librarian.importing import import_files
from tests.audio_files import sixteen, write_wav
from tests.builders import blank
from tests.sounds import wave

FAMILIES = ["s760-disk", "s550-floppy", "srx"]


def tone(path, period=100, frames=6000, rate=44100, level=0.4, stereo=False, **marks):
    """The right channel of a stereo one is an octave up."""
    pcm = sixteen(wave(period, frames, level))
    return write_wav(
        path, np.stack([pcm, sixteen(wave(period / 2, frames, level))], 1) if stereo else pcm, rate, **marks
    )


def imported(kind, *paths, **options):
    document = blank(kind)
    with document.editing():
        import_files(document.medium, paths, **options)
    return document


def sampled(document):
    return [item for item in document.medium.walk() if item.kind.has_audio and item.sample()]


def top_instrument(document):
    return next(item for item in document.medium.walk() if item.kind.is_instrument)
