"""The answers that are known for images made by a sampler and by another program."""

import pytest

from app.formats.document import Document
from app.formats.s7xx.records import partial, patch, performance
from app.librarian import rearrange
from tests.builders import blank
from tests.differences import changed_by, contents, faults


@pytest.fixture
def disk(real_image):
    with Document.open(real_image("s7xx-disk.img")) as document:
        yield document


def test_the_hard_disk(disk):
    medium = disk.medium
    assert [len(medium.items(kind)) for kind in ("volume", "performance", "patch", "partial")] == [1, 1, 5, 5]
    samples = medium.items("sample")
    assert [item.sample().rate for item in samples] == [48000, 48000, 16000, 24000, 32000]
    assert [item.partner() for item in samples] == [samples[1], samples[0], None, None, None]
    assert all(item.sample().loop is None for item in samples)
    assert samples[0].sample().end == 94 * 4608 - 18
    assert medium.find("volume:0").uses() == []
    assert medium.find("patch:3").users() == []
    assert [(finding.item, finding.fault) for finding in medium.check()] == [("volume:0", False)]


def test_our_defaults_are_the_samplers(disk):
    """Its records were never edited on the sampler, but for their names and links."""
    for item_id, layout in [
        ("partial:0", partial.layout(True)),
        ("patch:0", patch.layout(True)),
        ("performance:0", performance.layout(True, True)),
    ]:
        record = disk.medium.find(item_id).record
        own = {link.key for link in layout.links} | {"name", "segments", "first_segment"}
        differing = [key for key in record if record[key] != layout.blank[key] and key not in own]
        assert [key for key in differing if not key.startswith("list_")] == []


def test_edits_land_where_the_format_says(disk):
    find = disk.medium.find
    assert changed_by(disk, lambda: find("sample:2").set({"root_key": "C5"})) == {0x255800 + 96 + 0x2D: 72}
    assert changed_by(disk, lambda: find("patch:0").set({"output": "Mono 3"})) == {
        0x155800 + 0x14: 2,
        0x155800 + 0x1D: 2,
        0x155800 + 0x1F: 6,
    }
    renamed = changed_by(disk, lambda: find("partial:1").set({"name": "TST:Test_0X"}))
    assert renamed == {0xAD800 + 32 + 10: ord("X"), 0x1D5800 + 128 + 10: ord("X")}
    relinked = changed_by(disk, lambda: find("patch:0").set({"key_21_partial": "partial:0"}))
    assert relinked == {0x155800 + 0x20: 0, 0x155800 + 0x100: 0}


def test_deleting_frees_the_chain_and_splices_the_list(disk):
    rearrange.delete([disk.medium.find("sample:3")])
    data = contents(disk)
    assert data[0xCD800 + 96 : 0xCD800 + 128] == b"\xfe" + bytes(31)
    assert data[0x80800 + 2 * 0xE4 : 0x80800 + 2 * 0xEC] == bytes(16)
    assert int.from_bytes(data[0x80802:0x80804], "little") == 0x20EC + 8
    assert data[0xCD800 + 128 + 0x12 : 0xCD800 + 128 + 0x14] == b"\x01\x80"
    assert [finding.item for finding in disk.medium.check()] == ["volume:0"]


def test_everything_goes_to_a_floppy_set_and_back_bit_for_bit(disk):
    floppy, back = blank("s760-floppy"), blank("s760-disk")
    rearrange.copy(disk.medium.items(), floppy.medium)
    rearrange.copy(floppy.medium.items(), back.medium)
    assert faults(floppy.medium) == faults(back.medium) == []
    assert floppy.image.read(0x101, 1) == b"\x02"
    for item in disk.medium.items():
        [twin] = [each for each in back.medium.items(item.kind.key) if each.name == item.name]
        if item.kind.key != "volume":
            assert [used.name for used in twin.uses()] == [used.name for used in item.uses()]
        skipped = {link.key for link in item.layout.links} | {"segments", "first_segment"}
        kept = [key for key in item.record if key not in skipped and not key.startswith("list_")]
        assert [twin.record[key] for key in kept] == [item.record[key] for key in kept]
        if item.sample():
            assert twin.sample().audio.read().tobytes() == item.sample().audio.read().tobytes()


def test_the_floppy(real_image):
    path = real_image("s760-floppy.img")
    with Document.open(path) as document:
        [item] = document.medium.items()
        assert (item.name, item.sample().rate) == ("NEW:Unnamed", 44100)
        at = 0x1F800 + 5 * 9216
        assert item.sample().audio.read().tobytes() == path.read_bytes()[at : at + 6 * 9216]
        assert document.medium.check() == []
