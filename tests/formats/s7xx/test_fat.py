"""The segments that the FAT offers, where the file ends before its file system does."""

import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import NoRoomError
from app.formats.sound.instrument import Instrument, Zone
from app.librarian.adding import add_fitted
from tests.builders import blank, sine
from tests.differences import faults

AUDIO, SEGMENT = 0x2B5800, 9216


def filling(segments):
    return [Instrument("Long", (Zone(sine(220, (segments * 4608 - 100) / 44100)),))]


@pytest.mark.parametrize("spare", [0, 1, SEGMENT - 1])
def test_the_last_segment_is_the_last_that_the_file_holds_whole(spare):
    size = AUDIO + 3 * SEGMENT + spare
    disk = Document.of(Memory(blank("s770-disk").image.read(0, size)))
    assert disk.medium.fat.usable() == [2, 3, 4]
    with pytest.raises(NoRoomError):
        add_fitted(disk.medium, filling(4), "Long")
    add_fitted(disk.medium, filling(3), "Long")
    assert (disk.medium.fat.usable(), faults(disk.medium)) == ([], [])
