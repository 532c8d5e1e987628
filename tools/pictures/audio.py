"""The pictures of docs/audio.md."""

import numpy as np
from PySide6.QtGui import QPixmap

from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Audio, to_floats
from app.formats.sound.sample import Sample
from app.librarian.adding import add_fitted
from tools import demo_sounds
from tools.pictures.studio import Studio

_RATE = 44_100
_EIGHTH = _RATE * 30 // 100  # frames, at 100 beats a minute
_BAR = ("Kick", "Hat", "Snare", "Hat", "Kick", "Kick", "Snare", "Open Hat")


def loop(studio: Studio) -> QPixmap:
    studio.show("sample", "EP C4 f")
    return studio.picture()


def audio_range(studio: Studio) -> QPixmap:
    studio.show("sample", "Snare")
    studio.window.pages.tools.ranges.select(range(4000, 9000))
    return studio.picture(studio.window.pages)


def slices(studio: Studio) -> QPixmap:
    drums = {zone.sample.name: to_floats(zone.sample.audio.read()) for zone in demo_sounds.kit(_RATE).zones}
    audio = np.concatenate([drums[name][:_EIGHTH] for name in _BAR * 2])
    sample = Sample("Break", Audio.of(audio), _RATE, 60, 0, len(audio), None)
    session = studio.demo()
    medium = session.document.medium
    session.edit("Import", lambda: add_fitted(medium, [Instrument.of_sample(sample)], "Break"))
    studio.show("sample", "Break")
    return studio.dialog(studio.window.pages.tools.slice.trigger)


def resample(studio: Studio) -> QPixmap:
    studio.show("patch", "Warm Pad")
    return studio.dialog(
        studio.window.pages.tools.resample.trigger,
        lambda dialog: dialog.rates.setCurrentIndex(dialog.rates.findData(22_050)),
    )
