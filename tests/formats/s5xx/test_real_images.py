"""The answers that are known for disks that the samplers wrote."""

import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, instruments, stocked
from tests.differences import changed_by, contents, differing

TONES, TONE_LIST = 0x10E00, 0x11E00


@pytest.fixture
def floppy(real_image):
    with Document.open(real_image("s550-floppy.out")) as document:
        yield document


def test_the_s550_floppy(floppy):
    medium = floppy.medium
    tones = medium.items("tone")
    assert (len(medium.items("patch")), len(tones)) == (16, 32)
    assert sum(bool(tone.uses()) for tone in tones) == 8
    assert [tone.name for tone in tones].count("s") == 4
    assert [tone.slot for tone in tones if tone.sample().rate == 15000] == [8, 9]
    assert medium.label.startswith("Club E.Piano Splits w/Bs")
    first = tones[0].sample()
    assert (first.root_key, first.loop.start, first.loop.end) == (49, 11783, 12000)
    assert medium.check() == []


def test_the_nibbles_are_the_right_way_round(floppy):
    """A wave is smoother than it would be with the neighbours' low nibbles."""
    pcm = floppy.medium.find("tone:0").sample().audio.read().astype(int) >> 4
    swapped = pcm & ~15 | (pcm & 15).reshape(-1, 2)[:, ::-1].ravel()
    assert 2 * np.median(np.abs(np.diff(pcm, 2))) < np.median(np.abs(np.diff(swapped, 2)))


def test_edits_land_where_the_format_says(floppy):
    find = floppy.medium.find
    assert changed_by(floppy, lambda: find("tone:0").set({"loop_start": 11784})) == {
        TONES + 0x18: 8,
        TONES + 0x68: 216,
    }
    assert changed_by(floppy, lambda: find("tone:1").set({"root_key": 58})) == {
        TONES + 0x8C: 58,
        TONE_LIST + 0x1C: 58,
    }
    assert changed_by(floppy, lambda: find("settings:0").set({"part_b_channel": "off"})) == {
        0x10C12: 16,
        0x10D21: 16,
    }
    assert changed_by(floppy, lambda: find("settings:0").set({"label_5": "RSB-5502"})) == {
        0x10C33 + 12 + 4 * 7 + 3: 50
    }
    assert changed_by(floppy, lambda: find("patch:0").assign_keys(0, {12: -1})) == {0xFC11: 0xFF}
    slower = changed_by(floppy, lambda: find("tone:18").set({"rate": 15000}))
    assert slower == {
        at + size * n + 0x0B: 1 for n in (18, 24, 31) for at, size in ((TONES, 128), (TONE_LIST, 16))
    }


def test_it_goes_into_a_hard_disk_and_back_unchanged(floppy):
    disk, back = blank("s550-disk"), blank("s550-floppy")
    [area] = rearrange.copy(floppy.medium.items(), disk.medium).items
    assert area.name.startswith("Club E.PianoSplits w/Bs")
    wave = floppy.medium.find("tone:10").sample().audio.read()
    at = 0x14F8 * 512 + 0x2400 + 3 * 24576 + floppy.medium.find("tone:10").record["bank"] * 0x6C000
    assert disk.image.read(at, 2 * len(wave)) == wave.astype("<i2").tobytes()
    rearrange.copy([area], back.medium)
    assert contents(back)[0xFC00:] == area.extract().read(0xFC00, 0xA4400) == contents(floppy)[0xFC00:]


def test_patches_that_share_tones_share_them_after_copying(floppy):
    target = blank("s330-floppy")
    for patch in ("patch:1", "patch:0", "patch:0"):
        rearrange.copy([floppy.medium.find(patch)], target.medium)
    assert (len(target.medium.items("patch")), len(target.medium.items("tone"))) == (2, 16)
    for ours, theirs in zip(
        target.medium.find("patch:1").uses(), floppy.medium.find("patch:0").uses(), strict=True
    ):
        assert ours.record.data[0x10:128] == theirs.record.data[0x10:128]
        assert (ours.sample().audio.read() == theirs.sample().audio.read()).all()


def test_an_emptied_system_disk_keeps_its_program_and_takes_new_sounds(floppy):
    before = contents(floppy)
    rearrange.delete(floppy.medium.items())
    assert "system disk without sounds" in floppy.fork().warnings()[0]
    add_fitted(floppy.medium, instruments(), "Test")
    assert contents(floppy)[:0xFC00] == before[:0xFC00]


def test_the_w30s_extra_tones_and_its_format(real_image):
    fragment = real_image("w30-parameters.dat").read_bytes()
    document = Document.of(Memory(fragment[:0x1000].ljust(0xD800, b"\0") + fragment[0x1000:], 737_280))
    tones = document.medium.items("tone")
    assert [tone.slot for tone in tones] == list(range(32, 96))
    assert all(tone.sample() is None and "needs that ROM" in tone.marks()[0].message for tone in tones)
    assert changed_by(document, lambda: tones[0].set({"root_key": 60})) == {0xD80C: 60, 0xF80C: 60}
    assert differing(contents(blank("w30-floppy"))[:0x1000], fragment[:0x1000]) == []


def test_a_new_hard_disk_begins_like_a_real_one(real_image):
    assert blank("s550-disk").image.read(0, 512) == real_image("s550-disk-block0.bin").read_bytes()


def test_a_cd_with_rolands_first_block(real_image):
    area = stocked("s550-disk").image.read(0x14F8 * 512, 893_952)
    data = bytearray(real_image("s550-cd-block0.bin").read_bytes().ljust(0x100 * 512, b"\xff") + area)
    data[512:576] = (
        b"Pianos".ljust(32) + b"RSB-0001".ljust(16) + bytes.fromhex("00000100 000006d2 4102 ffffffffffff")
    )
    data[0xF0 * 512 : 0xF0 * 512 + 35 * 32] = b"".join(b"Group %-26d" % n for n in range(35))
    medium = Document.of(Memory(bytes(data))).medium
    assert (medium.label, len(medium.items("group"))) == ("Roland Sound Library L-CD1", 35)
    assert [area.name for area in medium.find("Group 2").uses()] == ["Pianos"]
    assert medium.find("area:0/tone:1").name == "High"
