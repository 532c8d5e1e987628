"""What new disks and new items hold where a sampler may look, and Check's repairs for those of 0.1.0."""

import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.sound.instrument import Instrument, Zone
from app.librarian import arranging, audio_ranges, checking, rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, instruments, sine, stocked
from tests.differences import contents
from tests.sounds import sample_of, wave

S7XX = pytest.mark.parametrize("kind", ["s760-floppy", "s770-disk"])
RELEASED = Path(__file__).parent.parent / "released" / "0.1.0.zip"


def programs(medium):
    return [patch.record.data[0x10] for patch in medium.items("patch")]


def points(sample):
    return [point >> 8 for point in struct.unpack_from("<5I", sample.record.data, 0x10)]


def repair_all(document):
    findings = checking.check(document)
    checking.repair(document, findings)
    assert checking.check(document) == []
    return " ".join(finding.message for finding in findings)


@pytest.mark.parametrize(("kind", "disk_type"), [("s50-floppy", 1), ("s550-floppy", 4), ("s330-floppy", 8)])
def test_each_s5xx_floppy_has_its_machines_type_and_marks(kind, disk_type):
    data = contents(stocked(kind))
    assert (data[0x0F], data[0x200:0x203], data[0x800:0x803]) == (disk_type, b"\xf9\xff\xff", b"\xf9\xff\xff")


def test_a_w30_that_was_only_formatted_gets_its_settings_with_its_first_sound():
    floppy = blank("w30-floppy")
    floppy.image.write(0xFC00, bytes(0x2400))
    add_fitted(floppy.medium, instruments(), "Test")
    assert floppy.image.read(0x10C2B, 8) == bytes([127] * 8)
    assert floppy.image.read(0x10C00, 512) == stocked("w30-floppy").image.read(0x10C00, 512)


@S7XX
def test_new_patches_take_the_lowest_free_program_numbers(kind):
    medium = stocked(kind).medium
    assert programs(medium) == [0, 1, 2]
    arranging.create(medium, "patch", "Made")
    rearrange.duplicate([medium.find("Keys", "patch")])
    assert programs(medium) == [0, 1, 2, 3, 4]
    rearrange.delete([medium.find("Wide", "patch")])
    add_fitted(medium, [Instrument("More", (Zone(sine(330)),))], "More")
    assert medium.find("More", "patch").record.data[0x10] == 1


def test_a_copied_patch_keeps_its_program_number():
    target = blank("s770-disk").medium
    rearrange.copy([stocked("s760-floppy").medium.find("Hit", "patch")], target)
    assert programs(target) == [2]


@S7XX
@pytest.mark.parametrize("frames", [1, 2, 5, 4590, 4608])
def test_the_points_of_a_new_sample_are_spaced_as_the_samplers_space_them(kind, frames):
    medium = blank(kind).medium
    add_fitted(medium, [Instrument("Short", (Zone(sample_of(np.full(frames, 0.2, np.float32))),))], "Short")
    [sample] = medium.items("sample")
    _, loop_start, end, release_start, release_end = points(sample)
    assert loop_start + 4 <= end <= release_start - 10
    assert release_start + 4 <= release_end <= 4608 * sample.record["segments"] - 4


@S7XX
def test_cropping_keeps_the_points_above_the_minimums(kind):
    sample = stocked(kind).medium.find("Hit", "sample")
    audio_ranges.crop(sample, range(100, 100 + audio_ranges.SHORTEST))
    assert all(point >= least for point, least in zip(points(sample)[2:], (4, 14, 18), strict=True))
    assert sample.marks() == []


def test_a_short_s5xx_tone_ends_four_frames_after_its_start():
    medium = blank("s550-floppy").medium
    add_fitted(medium, [Instrument("Short", (Zone(sample_of(wave(4, 2), 30000)),))], "Short")
    assert medium.find("tone:0").record["loop_end"] >= 4


def test_points_below_the_minimums_are_still_taken_with_a_mark():
    floppy = stocked("s760-floppy")
    sample = floppy.medium.find("Hit", "sample")
    sample.set({"loop_end": 2, "release_start": 3, "release_end": 5})
    assert "loop end 4, release start 14, release end 18" in repair_all(floppy)
    assert points(sample)[2:] == [4, 14, 18]


@pytest.mark.parametrize(
    ("band", "shown"),
    [("high", ["750 Hz", "6 kHz", "18 kHz"]), ("low", ["16 Hz", "120 Hz", "600 Hz"])],
)
def test_eq_frequencies_run_from_minus_12_to_12_and_show_their_hertz(band, shown):
    field = stocked("s760-floppy").medium.find("performance:0").field(f"eq_1_{band}_frequency")
    assert (field.low, field.high) == (-12, 12)
    assert [field.meaning(value) for value in (-12, 0, 12)] == shown


def test_an_eq_frequency_that_the_release_took_is_still_taken_with_a_mark():
    floppy = stocked("s760-floppy")
    performance = floppy.medium.find("performance:0")
    performance.set({"eq_1_high_frequency": 100})
    assert performance.record["eq_1_high_frequency"] == 100
    assert "Out of range" in repair_all(floppy)
    assert performance.record["eq_1_high_frequency"] == 12
    with pytest.raises(WavebankError):
        performance.set({"eq_1_high_frequency": 128})


@pytest.mark.parametrize(
    ("kind", "complaint"),
    [
        ("s50-floppy", "the S-550's disk type"),
        ("s550-floppy", "lacks the marks"),
        ("w30-floppy", "level 0"),
        ("s760-floppy", "size tables"),
    ],
)
def test_check_mends_the_floppies_of_the_first_release(kind, complaint):
    with zipfile.ZipFile(RELEASED) as archive:
        floppy = Document.of(Memory(archive.read(f"card/{kind}.img")))
    audio = floppy.image.read(0x30000, 0x80000)
    assert complaint in repair_all(floppy)
    assert floppy.image.read(0x30000, 0x80000) == audio
    if kind != "s760-floppy":
        assert floppy.image.read(0, 0x1000) == blank(kind).image.read(0, 0x1000)
    if kind == "w30-floppy":
        assert floppy.image.read(0x10C2B, 8) == bytes([127] * 8)


@S7XX
def test_check_numbers_patches_that_are_all_program_1(kind):
    document = stocked(kind)
    for patch in document.medium.items("patch"):
        patch.set({"program": 1})
    assert "All 3 patches have program number 1" in repair_all(document)
    assert programs(document.medium) == [0, 1, 2]


def test_check_leaves_the_header_of_a_disk_that_a_sampler_made(real_image):
    with Document.open(real_image("s550-floppy.out")) as document:
        assert [finding.message for finding in checking.check(document) if finding.item is None] == []
