"""Hard disks with the damage that real ones have, made by writing at the documented offsets."""

import struct

import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.librarian import checking, editing, rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, instruments, stocked
from tests.differences import changed_by, contents, faults

FAT, SAMPLE_LIST, PARTIALS, SAMPLES, AUDIO = 0x80800, 0xCD800, 0x1D5800, 0x255800, 0x2B5800


@pytest.fixture
def disk():
    """Samples 0 to 3 have two segments each, from segment 2."""
    return stocked("s770-disk")


def word(document, offset, *values):
    document.image.write(offset, struct.pack(f"<{len(values)}H", *values))


def repaired(document):
    for _ in range(3):
        checking.repair(document, checking.check(document))
    return document.medium.check()


@pytest.mark.parametrize(
    ("kind", "free", "version"), [("s770-disk", 601, 0xFFFF), ("s760-disk", 487, 0xFFFE)]
)
def test_a_new_disk_is_laid_out_as_the_samplers_format_it(kind, free, version):
    data = contents(blank(kind))
    table = np.frombuffer(data, "<u2", 0x10000, FAT)
    assert data[:16] == b"\0\0\0\0S770 MR25A\0\0"
    assert data[0x100:0x120] == b"ID0:Formatted   \xff\x3f\0\0" + bytes(10) + b"\xff\xff"
    assert (table[0], table[1], table[0xFFFE], np.count_nonzero(table == 0)) == (0xFFFA, free, version, free)
    assert (table[602], table[603]) == (0, 0xFFFF)  # (16383 - 5548) // 18 segments
    assert set(data[0xA0800:0x10D800]) == {0}
    assert set(data[0x10D800:AUDIO]) == {0xFF}
    if kind == "s760-disk":
        assert table[2:116].tolist() == [0xFFFE] * 57 + [0xFFFD] * 57


def test_audio_is_found_through_the_fat(disk):
    before = disk.medium.find("Low", "sample").sample().audio.read().copy()
    disk.image.write(AUDIO + 98 * 9216, disk.image.read(AUDIO + 9216, 9216))
    disk.image.write(AUDIO + 9216, bytes(9216))
    word(disk, FAT + 4, 100, 0)
    word(disk, FAT + 200, 0xFFFF)
    assert (disk.medium.find("sample:0").sample().audio.read() == before).all()
    assert disk.medium.check() == []


def test_a_deleted_slot_shifts_nothing_and_its_link_is_marked(disk):
    disk.image.write(SAMPLE_LIST, b"\xfe" + bytes(31))
    medium = disk.medium
    assert [item.slot for item in medium.items("sample")] == [1, 2, 3, 4]
    assert medium.find("partial:1").uses() == [medium.find("sample:1")]
    assert medium.find("partial:0").uses() == []
    assert "sample 0" in medium.find("partial:0").marks()[0].message
    assert len(faults(disk.medium)) == 3  # the count, the lost chain and the link
    assert repaired(disk) == []


def test_a_new_sample_stays_out_of_a_slot_that_a_dangling_link_names(disk):
    disk.image.write(SAMPLE_LIST + 32 * 4, bytes(32))
    word(disk, 0x11C, 4)
    partial = disk.medium.find("partial:3").record.data
    [twin] = disk.medium.duplicate([disk.medium.find("sample:0")])
    assert twin.slot == 5
    assert disk.image.read(SAMPLE_LIST + 32 * 4, 1) == b"\xfe"
    assert disk.medium.find("partial:3").record.data == partial


def test_entries_past_the_end_mark_count_only_if_the_header_counts_them(disk):
    disk.image.write(SAMPLE_LIST + 32 * 2, b"\0")
    word(disk, 0x11C, 4)
    assert list(disk.medium.slots("sample")) == [0, 1, 3, 4]
    word(disk, 0x11C, 2)
    assert list(disk.medium.slots("sample")) == [0, 1]


@pytest.mark.parametrize(
    ("offset", "values", "message"),
    [
        (FAT + 4, [2], "breaks off"),
        (FAT + 4, [0], "breaks off"),
        (FAT + 6, [50], "no end mark"),
        (FAT + 8, [3], "shares segments"),
        (FAT + 200, [101, 0xFFF8], "2 segments are lost"),
        (FAT + 2, [7], "7 segments are free"),
        (0x11A, [9], "partial count is 9"),
        (SAMPLES + 0x19, [60000], "claims more audio"),
        (PARTIALS + 0x10, [77], "sample 77"),
    ],
)
def test_damage_opens_is_found_and_is_repaired(disk, offset, values, message):
    word(disk, offset, *values)
    for item in disk.medium.items("sample"):
        item.sample().audio.read()
    assert message in " ".join(faults(disk.medium))
    assert repaired(disk) == []


def test_oddities_are_marked_but_are_no_faults(disk):
    disk.image.write(SAMPLES, b"Old")
    disk.image.write(PARTIALS + 0x4C, b"\xc8")
    assert disk.medium.find("sample:0").name == "Low"
    assert "out of date" in disk.medium.find("sample:0").marks()[0].message
    assert "Cutoff (200)" in disk.medium.find("partial:0").marks()[0].message
    assert faults(disk.medium) == []
    assert changed_by(disk, lambda: disk.medium.find("partial:0").set({"cutoff": 200, "resonance": 1})) == {
        PARTIALS + 0x4D: 1
    }


def test_deleting_one_of_two_samples_that_share_segments_leaves_the_other_whole(disk):
    word(disk, SAMPLE_LIST + 32 + 0x1C, 2)
    disk.medium.remove([disk.medium.find("sample:0")])
    assert disk.medium.find("sample:1").sample().audio.frames == 2 * 4608


def test_a_file_of_the_wrong_length_opens(disk):
    data = contents(disk)
    short, long = Document.of(Memory(data[: AUDIO + 3 * 9216 + 101])), Document.of(Memory(data + bytes(9999)))
    assert "shorter" in short.warnings()[0]
    assert "longer" in long.warnings()[0]
    assert [item.sample().audio.frames for item in short.medium.items("sample")] == [9216, 4658, 0, 0, 0]
    assert "Only 1 of its 2" in short.medium.find("sample:1").marks()[0].message
    with pytest.raises(WavebankError, match="does not fit"):
        short.medium.duplicate([short.medium.find("sample:0")])


def test_links_past_255_use_the_wide_table_and_never_echo_as_off(disk):
    source = disk.medium.find("partial:0")
    for _ in range(252):
        [last] = disk.medium.duplicate([source])
    patch = disk.medium.find("patch:0")
    patch.set({"key_21_partial": last.name})
    assert (last.slot, patch.record.data[0x20], patch.record.data[0x100:0x102]) == (255, 0xFE, b"\xff\0")


def test_a_stereo_pair_is_edited_as_one_only_when_asked(disk):
    left, right = disk.medium.find("sample:2"), disk.medium.find("sample:3")
    editing.edit(right, {"name": "Broad", "loop_start": 123})
    assert disk.image.read(SAMPLE_LIST + 64, 16) == b"Broad         \x7fL"
    assert (left.record["loop_start"], right.name, left.partner()) == (123, "Broad         =R", right)
    editing.edit(left, {"root_key": 30}, paired=False)
    assert right.record["root_key"] == 69
    assert [item.name for item in rearrange.duplicate([left])] == ["Broad 2       =L", "Broad 2       =R"]


def test_a_sub_sample_overrides_its_slot_and_travels_with_its_partial():
    disk, floppy, older = stocked("s760-disk"), blank("s760-floppy"), blank("s770-floppy")
    partial = disk.medium.find("partial:1")
    partial.set({"slot_1_sub_sample": "on"})
    assert changed_by(disk, lambda: partial.set({"sub_1_start": 7})) == {0x335C00 + 128 + 1: 7}
    assert partial.instrument().zones[0].sample.start == 7
    assert rearrange.copy([partial], floppy.medium).items[0].instrument().zones[0].sample.start == 7
    [plain] = rearrange.copy([partial], older.medium).items
    heard, there = (each.instrument().zones[0].sample for each in (partial, plain))
    assert (there.start, there.loop.start, there.loop.end) == (0, heard.loop.start - 7, heard.loop.end - 7)
    assert (there.audio.read(0, there.end) == heard.audio.read(7, heard.end)).all()


def test_adding_the_same_sounds_again_stores_nothing(disk):
    assert changed_by(disk, lambda: add_fitted(disk.medium, instruments(), "Test")) == {}
