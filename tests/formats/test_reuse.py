"""An import reuses what is on the image only if the audio is the same too."""

import numpy as np
import pytest

from app.librarian.importing import import_files
from tests.builders import blank
from tests.imported import sampled, tone
from tests.sounds import hertz

pytestmark = pytest.mark.parametrize("kind", ["s760-disk", "s770-floppy", "s550-floppy"])


def kick(folder, period):
    folder.mkdir()
    return tone(folder / "Kick.wav", period, rate=30000, note=60)


def test_a_second_kick_with_other_audio_is_stored(kind, tmp_path):
    """The two files agree in name, length, rate and root."""
    document = blank(kind)
    for period in (100, 75):
        import_files(document.medium, [kick(tmp_path / str(period), period)])
    played = [patch.instrument().zones[0].sample for patch in document.medium.items("patch")]
    assert [round(hertz(sample.audio.read().astype(np.float32), 30000)) for sample in played] == [300, 400]


def test_the_same_kick_again_is_not(kind, tmp_path):
    document = blank(kind)
    for folder in ("one", "two"):
        import_files(document.medium, [kick(tmp_path / folder, 100)])
    assert len(sampled(document)) == len(document.medium.items("patch")) == 1
