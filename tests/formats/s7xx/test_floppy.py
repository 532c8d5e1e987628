import struct

import pytest

from app.formats.errors import NoRoomError, WavebankError
from app.formats.sound.instrument import Instrument, Span, Zone
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, sine, stocked
from tests.differences import contents, faults


@pytest.mark.parametrize(("kind", "media"), [("s760-floppy", 0x3A), ("s770-floppy-dd", 0x3B)])
def test_a_new_floppy_is_as_the_samplers_format_it(kind, media, tmp_path):
    [path] = blank(kind).write_copy(tmp_path / "new.img")
    data = path.read_bytes()
    assert (len(data), data[15]) == (737_280 if "dd" in kind else 1_474_560, media)
    assert (set(data[0x60:0x200]), set(data[0x200:])) == ({0xFF}, {0x0F})


@pytest.mark.parametrize(("kind", "first", "flag"), [("s760-floppy", 5, 0xFE), ("s770-floppy", 0, 0xFF)])
def test_the_header_counts_and_places(kind, first, flag):
    data = stocked(kind).image.read(0, 0x1F800)
    assert (data[15], data[0x1FF], data[0x18E28]) == (0x32, flag, first)
    assert struct.unpack_from("<6H", data, 0x106) == (1, 1, 3, 4, 5, 9)
    assert data[0x180:0x190] + data[0x1A0:0x1A2] == b"Test            \0\xff"


def test_sample_records_lie_ten_to_a_sector():
    floppy = stocked("s770-floppy")
    for _ in range(6):
        [last] = floppy.medium.duplicate([floppy.medium.find("sample:4")])
    assert (last.slot, floppy.image.read(0x19000, 16)) == (10, b"Hit 7           ")


def test_a_dj_70_disk_opens():
    floppy = stocked("s770-floppy")
    floppy.image.write(15, b"\x3e")
    again = floppy.fork().medium
    assert (again.description, len(again.items("sample"))) == ("DJ-70 HD floppy", 5)


def test_deleting_leaves_no_hole_and_the_links_follow():
    floppy = stocked("s760-floppy")
    medium = floppy.medium
    heard = medium.find("Hit", "patch").instrument().zones[0].sample.audio.read().tobytes()
    rearrange.delete(rearrange.plan_deletion([medium.find("Keys")], with_unused=True).items)
    assert [list(medium.slots(kind)) for kind in ("patch", "partial", "sample")] == [
        [0, 1],
        [0, 1],
        [0, 1, 2],
    ]
    assert [item.name for item in medium.find("performance:0").uses()] == ["Wide", "Hit"]
    assert medium.find("Hit", "patch").instrument().zones[0].sample.audio.read().tobytes() == heard
    assert medium.find("sample:0").record["first_segment"] == 5
    assert medium.check() == []


def test_a_second_import_joins_the_one_volume():
    floppy = stocked("s760-floppy")
    add_fitted(floppy.medium, [Instrument("More", (Zone(sine(330), keys=Span(60, 70)),))], "More")
    assert [item.name for item in floppy.medium.find("volume:0").uses()] == ["Test", "More"]


def test_audio_runs_on_to_the_next_disks_up_to_the_samplers_memory():
    floppy = blank("s770-floppy-dd")
    add_fitted(floppy.medium, [Instrument("Long", (Zone(sine(220, 8)), Zone(sine(330, 8))))], "Long")
    record = floppy.medium.find("sample:1").record
    assert (record["disk"], record["first_segment"], floppy.image.read(0x101, 1)) == (1, 77 - 66, b"\x02")
    assert faults(floppy.medium) == []
    before = contents(floppy)
    with pytest.raises(NoRoomError, match="short"):
        add_fitted(floppy.medium, [Instrument("Huge", (Zone(sine(220, 205)),))], "Huge")
    assert contents(floppy) == before


def test_samples_that_claim_more_than_a_set_holds_are_not_moved_until_they_are_deleted():
    floppy = stocked("s770-floppy")
    sound, damaged, *_ = floppy.medium.items("sample")
    damaged.store(damaged.record.updated({"segments": 60_000}))
    with pytest.raises(WavebankError, match="Delete the damaged ones"), floppy.editing():
        floppy.medium.remove([sound])
    floppy.medium.remove([damaged])
    assert not faults(floppy.medium)
