"""The four size tables, read from each saved disk by the format's description alone."""

import random
import struct

import pytest

from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Zone
from app.librarian import arranging, audio_ranges, audio_tools, checking, rate_change, rearrange, slicing
from app.librarian.adding import add_fitted
from tests.builders import instruments, sine, stocked

TABLES = ((0x200, 64), (0x600, 128), (0xA00, 256), (0xE00, 512))


def stored_sizes(disk):
    return [list(struct.unpack_from(f"<{count}H", disk, at)) for at, count in TABLES]


def right_sizes(disk):
    counts = struct.unpack_from("<4H", disk, 0x108)
    segments = [
        struct.unpack_from("<H", disk, 0x18E2A + 512 * (slot // 10) + 48 * (slot % 10))[0]
        for slot in range(counts[3])
    ]
    samples = [{slot} for slot in range(counts[3])]

    def reached(links, below):
        return {sample for link in links if link < len(below) for sample in below[link]}

    partials = [
        reached(struct.unpack_from("<" + "H14x" * 4, disk, 0x10E10 + 128 * slot), samples)
        for slot in range(counts[2])
    ]
    patches = [reached(disk[0x8E20 + 256 * slot :][:88], partials) for slot in range(counts[1])]
    performances = [reached(disk[0x4E10 + 256 * slot :][:32], patches) for slot in range(counts[0])]
    return [
        [sum(segments[sample] for sample in used) for used in items] + [0xFFFF] * (count - len(items))
        for items, (_, count) in zip((performances, patches, partials, samples), TABLES, strict=True)
    ]


def first(medium, kind):
    return medium.items(kind)[0]


def last(medium, kind):
    return medium.items(kind)[-1]


def own_partial(medium):
    partial = arranging.create(first(medium, "patch"), "partial", "Own")
    partial.set({"slot_1_sample": last(medium, "sample").slot})


EDITS = {
    "import": lambda m: add_fitted(m, [Instrument("More", (Zone(sine(330, 1)),))], "More"),
    "copy": lambda m: rearrange.copy([stocked("s550-floppy").medium.find("Keys")], m),
    "delete a sample": lambda m: rearrange.delete([first(m, "sample")]),
    "delete a partial": lambda m: rearrange.delete([first(m, "partial")]),
    "delete a patch": lambda m: rearrange.delete([first(m, "patch")]),
    "delete a performance": lambda m: rearrange.delete([first(m, "performance")]),
    "duplicate a sample": lambda m: rearrange.duplicate([first(m, "sample")]),
    "duplicate a patch whole": lambda m: arranging.duplicate_whole([first(m, "patch")]),
    "link a sample": lambda m: first(m, "partial").set({"slot_3_sample": last(m, "sample").slot}),
    "link a partial": lambda m: first(m, "patch").assign_keys(0, {100: last(m, "partial").slot}),
    "link a patch": lambda m: first(m, "performance").set({"part_9_patch": last(m, "patch").slot}),
    "take a patch out": lambda m: arranging.take_out([last(m, "patch")], last(m, "performance")),
    "create": own_partial,
    "crop": lambda m: audio_ranges.crop(last(m, "sample"), range(500)),
    "trim": lambda m: (last(m, "sample").set({"loop_end": 300}), audio_tools.trim(last(m, "sample"))),
    "resample": lambda m: rate_change.change([last(m, "patch")], 15000, False),
    "make mono": lambda m: rate_change.change([m.find("Wide", "patch")], None, True),
    "slice": lambda m: slicing.add_slices(last(m, "sample"), slicing.even_cuts(last(m, "sample"), 3)),
}


def a_set(kind):
    """Sounds that take two or three DD floppies."""
    floppy = stocked(kind)
    add_fitted(floppy.medium, [Instrument("Long", (Zone(sine(220, 9)),))], "Long")
    return floppy


def assert_right_on_every_disk(paths):
    for path in paths:
        disk = path.read_bytes()
        assert stored_sizes(disk) == right_sizes(disk), path.name


@pytest.mark.parametrize("kind", ["s760-floppy-dd", "s770-floppy-dd"])
@pytest.mark.parametrize("edit", EDITS)
def test_every_disk_of_a_set_has_them_after_each_edit(kind, edit, tmp_path):
    paths = a_set(kind).write_copy(tmp_path / "set.img")
    assert len(paths) == 2
    before = stored_sizes(paths[0].read_bytes())
    with Document.open(paths[0]) as document:
        EDITS[edit](document.medium)
        document.save()
        assert_right_on_every_disk(document.files)
    assert stored_sizes(paths[0].read_bytes()) != before or edit == "link a patch"


@pytest.mark.parametrize("seed", range(3))
def test_they_stay_right_through_a_run_of_edits(seed):
    floppy = stocked("s760-floppy")
    add_fitted(floppy.medium, instruments()[:1], "Again")
    names = [name for name in EDITS if name not in ("make mono", "trim", "crop", "take a patch out")]
    for name in random.Random(seed).sample(names, len(names)):
        EDITS[name](floppy.medium)
        disk = floppy.image.read(0, 0x1F800)
        assert stored_sizes(disk) == right_sizes(disk), name


def test_check_finds_empty_tables_and_repairs_every_disk(tmp_path):
    paths = a_set("s770-floppy-dd").write_copy(tmp_path / "set.img")
    right = [path.read_bytes() for path in paths]
    for path, disk in zip(paths, right, strict=True):
        path.write_bytes(disk[:0x200] + b"\xff" * 0x1000 + disk[0x1200:])
    with Document.open(paths[0]) as document:
        [finding] = checking.check(document)
        assert finding.fault
        assert "size tables" in finding.message
        checking.repair(document, [finding])
        document.save()
    assert [path.read_bytes() for path in paths] == right


def test_a_stale_sum_is_no_fault_and_a_rename_leaves_it():
    floppy = stocked("s760-floppy")
    floppy.image.write(0x600, b"\x63\0")
    floppy.medium.find("patch:0").set({"name": "Other"})
    assert floppy.image.read(0x600, 2) == b"\x63\0"
    assert [finding.fault for finding in floppy.medium.check()] == [False]
