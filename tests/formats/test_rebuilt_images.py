"""Each real image's contents, put on a new image of ours, with a reason for every byte that differs.

The two HFE v3 files hold the same bytes as two of these floppies. Of Roland's CD we have the first block
only, and we make no new CDs.
"""

from dataclasses import dataclass

import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.schema.fields import Bytes
from app.librarian import rearrange

FLOPPY_SIZE = 737_280
PATCHES, SETTINGS, TONES, TONE_LIST, WAVES = 0xFC00, 0x10C00, 0x10E00, 0x11E00, 0x12000


@dataclass(frozen=True)
class Difference:
    reason: str
    places: list[range]
    theirs: bytes = b""  # the only values that the real image may have there, if the reason names them

    def covers(self, real):
        inside = np.zeros(len(real), bool)
        for place in self.places:
            inside[place.start : place.stop : place.step] = True
        return inside & np.isin(real, list(self.theirs)) if self.theirs else inside


def account_for(real, ours, *differences):
    """Every byte that differs has a reason, and every reason has a byte."""
    real, ours = np.frombuffer(real, np.uint8), np.frombuffer(ours, np.uint8)
    unexplained = real != ours
    for difference in differences:
        covered = difference.covers(real)
        assert (unexplained & covered).any(), f"Nothing differs any more: {difference.reason}"
        unexplained &= ~covered
    assert [hex(offset) for offset in np.flatnonzero(unexplained)[:20]] == []


def bytes_of(document, size=None):
    return document.image.read(0, size or document.image.size)


@pytest.fixture
def w30_template(real_image):
    """The fragment, with its two parts where they belong on a floppy."""
    data = real_image("w30-parameters.dat").read_bytes()
    return Document.of(Memory(data[:0x1000].ljust(0xD800, b"\0") + data[0x1000:], FLOPPY_SIZE))


def test_the_s760_floppy(real_image):
    path, new = real_image("s760-floppy.img"), Document.new("s760-floppy")
    with Document.open(path) as real:
        rearrange.copy(real.medium.items(), new.medium)
    account_for(
        path.read_bytes(),
        bytes_of(new, 2 * FLOPPY_SIZE),
        Difference(
            "Each save has an ID of its own, which keeps two sets' disks apart.", [range(0x102, 0x106)]
        ),
    )


def test_the_s7xx_hard_disk(real_image):
    """Another program formatted it, and a sampler saved its records. Its maker is the odd one out."""
    fat, lists, records, audio = 0x80800, 0xA0800, 0x10D800, 0x2B5800
    used_end = audio + 366 * 9216
    new = Document.new("s770-disk", 80)
    with Document.open(real_image("s7xx-disk.img")) as real:
        for kind in ("sample", "partial", "patch", "performance", "volume"):  # so that the slots agree
            rearrange.copy(real.medium.items(kind), new.medium)
        new.medium.at("disk", 0).set({"name": real.medium.label})
        theirs = bytes_of(real)
    starts = (0xA0800, 0xA1800, 0xA5800, 0xAD800, 0xCD800)
    counts = (1, 1, 5, 5, 5)
    ends = (*starts[1:], records)
    free_entries = [range(at + 32 * n, end) for at, n, end in zip(starts, counts, ends, strict=True)]
    tables = (records, 0x115800, 0x155800, 0x1D5800, 0x255800, audio)
    free_records = [
        range(at + size * n, end)
        for at, end, size, n in zip(tables, tables[1:], (256, 512, 512, 128, 48), counts, strict=False)
    ]
    account_for(
        theirs,
        bytes_of(new),
        Difference("That program signs the header. We write the S-770's lines.", [range(0x10, 0x60)]),
        Difference(
            "That program leaves what it has no use for as the file was, full of 0x55. A sampler formats it.",
            [range(0x60, 0x100), range(0x120, fat), *free_entries, *free_records, range(used_end, 80 << 20)],
            b"\x55",
        ),
        Difference(
            "That program marks free entries as deleted. A sampler's format leaves the end mark, 0.",
            [entries[::32] for entries in free_entries],
            b"\xfe",
        ),
        Difference(
            "That program stores the count of sectors, and a sampler the last one's number. "
            "So it has one more segment, and counts that as free.",
            [range(0x110, 0x113), range(fat + 2, fat + 4), range(fat + 2 * 8795, fat + 2 * 8796)],
        ),
        Difference(
            "The volume lists no performance, and still has the segment total from when it did.",
            [range(lists + 0x1E, lists + 0x20)],
        ),
        Difference(
            "The entries were saved in another order than that of their slots, and some were deleted since. "
            "The links and ranks record that order.",
            [
                range(at + 32 * slot + 0x12, at + 32 * slot + 0x18)
                for at, n in zip(starts, counts, strict=True)
                for slot in range(n)
            ],
        ),
        Difference(
            "The 8-bit maps hold the slots that the sampler's memory had at the save, and ours the disk's. "
            "The 16-bit maps, which are the ones that load, agree.",
            [
                range(0x115810, 0x115830),
                *(range(0x155820 + 512 * slot, 0x155878 + 512 * slot) for slot in range(5)),
            ],
        ),
    )


def test_the_s550_floppy(real_image):
    new = Document.new("s550-floppy")
    with Document.open(real_image("s550-floppy.out")) as real:
        rearrange.copy(real.medium.items(), new.medium)
        theirs = bytes_of(real)
    account_for(
        theirs,
        bytes_of(new),
        Difference(
            "It is a system disk, whose header names the program. Copying the system brings these lines.",
            [range(0x20, 0xA0)],
        ),
        Difference("The program's first table begins in the header's sector.", [range(0x1C0, 0x1E0)]),
    )


def test_the_s550_floppy_tone_by_tone(real_image):
    """Copying a whole floppy onto an empty one mirrors it. This goes the way that single sounds go."""
    new = Document.new("s550-floppy")
    with Document.open(real_image("s550-floppy.out")) as real:
        for item in [*real.medium.items("tone"), *real.medium.items("patch")]:
            rearrange.copy([item], new.medium)
        for tone in real.medium.items("tone"):
            twin = new.medium.at("tone", tone.slot)
            assert (new.medium.wave(twin.place).read() == real.medium.wave(tone.place).read()).all()
        theirs = bytes_of(real, WAVES)
    account_for(
        theirs,
        bytes_of(new, WAVES),
        Difference("The header names the system program.", [range(0x20, 0xA0), range(0x1C0, 0x1E0)]),
        Difference(
            "The label and the settings belong to the disk, not to a sound.", [range(SETTINGS, TONES)]
        ),
        Difference(
            "Whoever samples chooses a wave's bank and segments. We take the first that are free.",
            [
                *(range(TONES + at, TONE_LIST, 128) for at in (0x0D, 0x0E)),
                *(range(TONE_LIST + at, WAVES, 16) for at in (0x0D, 0x0E)),
            ],
        ),
        Difference(
            "Patch 11 does not play its second table, so the tone there is not copied with it.",
            [range(PATCHES + 11 * 256 + 0x7E, PATCHES + 11 * 256 + 0xEB)],
        ),
    )


def test_the_area_and_the_first_block_of_an_s550_hard_disk(real_image):
    path, new = real_image("s5xx-area.s5xx"), Document.new("s550-disk", 80)
    with Document.open(path) as real:
        [area] = rearrange.copy(real.medium.items(), new.medium).items
    theirs = path.read_bytes()[16:]
    account_for(real_image("s550-disk-block0.bin").read_bytes(), bytes_of(new, 512))
    ours = new.image.read(area.contents().base, len(theirs))
    account_for(
        theirs,
        ours,
        Difference(
            "Its audio was replaced by 16-bit noise. The machine has 12 bits, and leaves the other four 0.",
            [range(0x2400, len(theirs), 2)],
        ),
    )
    assert ours[0x2400::2] == bytes(low & 0xF0 for low in theirs[0x2400::2])


def test_the_w30_that_was_saved_to(w30_template):
    new = Document.new("w30-floppy")
    for tone in w30_template.medium.items("tone"):
        rearrange.copy([tone], new.medium)
    new.medium.at("settings", 0).set({"label_1": "Roland W30", "master_tune": 1})
    account_for(bytes_of(w30_template), bytes_of(new))


def test_the_w30_that_was_only_formatted(real_image):
    with Document.open(real_image("w30-blank.hfe")) as real:
        theirs = bytes_of(real)
    account_for(
        theirs,
        bytes_of(Document.new("w30-floppy")),
        Difference("Its owner named the volume of the songs.", [range(0xE00, 0xE0B)]),
        Difference(
            "It was never saved to. Ours is as after a first save, without which every part is silent.",
            [range(PATCHES, WAVES)],
            b"\0",
        ),
    )


@pytest.mark.parametrize(
    "names", [("s550-floppy.out", "s5xx-area.s5xx"), ("s760-floppy.img", "s7xx-disk.img")]
)
def test_bytes_without_a_known_meaning_get_values_that_the_machines_write(real_image, names):
    """A copy carries such bytes along, but a new item has ours. Each of ours occurs in a real item."""
    ours, theirs = {}, {}
    for name in names:
        with Document.open(real_image(name)) as real:
            for item in [*real.medium.settings(), *real.medium.items()]:
                for key, field in item.layout.fields.items():
                    if isinstance(field, Bytes):
                        ours[item.kind.key, key] = item.layout.blank[key]
                        theirs.setdefault((item.kind.key, key), set()).add(item.record[key])
    assert len(ours) > 10
    assert [place for place, value in ours.items() if value not in theirs[place]] == []
