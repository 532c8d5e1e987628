import struct

import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.formats.s5xx.storage import DISK_TYPE_AT, FLOPPY_PARAMETERS_AT
from app.formats.saving.undo import travel
from app.formats.sound.instrument import Instrument
from app.librarian import emulators
from app.librarian.adding import add_fitted
from app.librarian.emulators import Emulator, Setup
from tests import rips
from tests.builders import blank, saved, sine, stocked

AREA_BLOCKS = 0x6D2


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card").mkdir()
    return tmp_path / "card"


def files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def audio(medium):
    samples = (item for item in medium.walk() if item.kind.has_audio)
    return sorted((item.name, item.sample().audio.read().tobytes()) for item in samples)


def s550_cd(areas):
    """A CD whose areas differ in their names and in their first tone's."""
    area = bytearray(stocked("s550-disk").image.read(0x14F8 * 512, AREA_BLOCKS * 512))
    first = b"* ROLAND S-550 *".ljust(32, b"\xff") + b"Library".ljust(32)
    first = first.ljust(0x100, b"\xff") + struct.pack(">16sIIBH", b"Sounds", 1, 0x7F, 0x40, areas)
    directory, body = b"", b""
    for number in range(areas):
        place = struct.pack(">IIB", 0x100 + number * AREA_BLOCKS, AREA_BLOCKS, 0x41)
        directory += (b"Area %-27d" % number + b"RSB-0001".ljust(16) + place).ljust(64, b"\xff")
        area[0x1200:0x1208] = b"Tone %-3d" % number
        body += area
    return (first.ljust(512, b"\xff") + directory).ljust(0x100 * 512, b"\xff") + body


@pytest.fixture
def small_disks(monkeypatch):
    """Hard disks take two areas and 20 MB, so that a small CD needs several."""
    monkeypatch.setattr(emulators, "AREAS_ON_A_DISK", 2)
    monkeypatch.setattr(emulators, "MEGABYTES", 20)


@pytest.mark.parametrize(
    ("emulator", "as_cd", "name"),
    [
        (Emulator.ZULUSCSI, False, "HD3.img"),
        (Emulator.BLUESCSI, False, "HD30_512.hda"),
        (Emulator.ZULUSCSI, True, "CD3.iso"),
    ],
)
def test_a_rip_with_edits_arrives_as_plain_sectors_under_the_emulators_name(
    tmp_path, card, emulator, as_cd, name
):
    with Document.new("s770-disk", 3) as new:
        (rip := tmp_path / "rip.bin").write_bytes(rips.raw(new.image.read(0, new.image.size)))
    with Document.open(rip) as document:
        assert emulators.looks_like_cd(document)
        document.medium.settings()[0].set({"name": "Edited"})
        emulators.write(document, Setup(emulator, card, 3, as_cd))
        assert files(card) == [name] and document.modified
        assert (card / name).read_bytes() == document.image.read(0, document.image.size)


def test_every_byte_of_a_new_image_is_written(card):
    [path], _ = emulators.write(blank("s760-disk"), Setup(Emulator.ZULUSCSI, card))
    if not hasattr(status := path.stat(), "st_blocks"):
        pytest.skip("This system does not tell how much of a file is allocated.")
    assert 512 * status.st_blocks >= status.st_size == 8 << 20


def test_a_gotek_gets_every_disk_of_a_set_as_hfe(card):
    document = blank("s760-floppy-dd")
    add_fitted(document.medium, [Instrument.of_sample(sine(seconds=9))], "Long")
    paths, _ = emulators.write(document, Setup(Emulator.GOTEK, card, name="A/B: Pad"))
    assert [path.name for path in paths] == ["A B Pad.hfe", "A B Pad disk 2.hfe"]
    assert all(path.read_bytes().startswith(b"HXCPICFE") for path in paths)
    with Document.open(paths[0]) as written:
        assert audio(written.medium) == audio(document.medium)


def test_a_lone_area_goes_to_a_gotek_as_a_floppy(card, real_image):
    with Document.open(real_image("s5xx-area.s5xx")) as document:
        [path], _ = emulators.write(document, Setup(Emulator.GOTEK, card, name="Area"))
        with Document.open(path) as written:
            assert written.medium.format == "s5xx-floppy"
            assert [item.name for item in written.medium.walk()] == [i.name for i in document.medium.walk()]


@pytest.mark.parametrize("kind", ["s550-floppy", "s760-floppy", "s770-floppy"])
def test_a_floppys_sounds_go_to_a_scsi_emulator_on_a_hard_disk(card, kind, small_disks):
    document = stocked(kind)
    [path], notes = emulators.write(document, Setup(Emulator.ZULUSCSI, card))
    with Document.open(path) as written:
        assert written.medium.description.startswith(document.medium.description[:5])
        assert "hard disk" in written.medium.description and not notes
        assert audio(written.medium) == audio(document.medium)


def test_an_s550_cd_is_spread_over_hard_disks_in_its_order(card, small_disks):
    document, setup = Document.of(Memory(s550_cd(5))), Setup(Emulator.ZULUSCSI, card, 5)
    assert "5 areas will be on 3 hard disks" in emulators.remarks(document, setup)[0]
    paths, _ = emulators.write(document, setup)
    assert files(card) == ["HD5.img", "HD6.img", "Set 2/HD5.img"]
    disks = [Document.open(path) for path in paths]
    assert {disk.medium.format for disk in disks} == {"s5xx-disk"}
    areas = [area for disk in disks for area in disk.medium.items("area")]
    assert [area.name for area in areas] == [f"Area {number}" for number in range(5)]
    for area, source in zip(areas, document.medium.items("area"), strict=True):
        assert audio(area.contents()) == audio(source.contents())
    assert not [finding for disk in disks for finding in disk.medium.check() if finding.fault]


def test_a_full_hard_disk_has_as_many_areas_as_a_share():
    with Document.new("s550-disk", emulators.MEGABYTES) as disk:
        assert disk.medium.room()[0].total == emulators.AREAS_ON_A_DISK


def test_a_spread_that_is_cancelled_writes_no_disk(card, small_disks):
    def progress(done, total):
        if done > 0.8 * total:
            raise CancelledError

    with pytest.raises(CancelledError):
        emulators.write(Document.of(Memory(s550_cd(3))), Setup(Emulator.ZULUSCSI, card), progress)
    assert list(card.iterdir()) == []


def test_a_cd_is_not_spread_over_itself(card):
    (card / "HD1.img").write_bytes(s550_cd(1))
    with Document.open(card / "HD1.img") as document, pytest.raises(WavebankError, match="open image itself"):
        emulators.write(document, Setup(Emulator.ZULUSCSI, card))


@pytest.mark.parametrize("rival", ["CD1.iso", "hd10_512.hda", "HD1 Strings.img"])
def test_an_id_that_another_file_has_is_refused(card, rival):
    for name in (rival, "HD2 notes.txt"):
        (card / name).touch()
    assert emulators.first_free_id(card) == 2
    with pytest.raises(WavebankError, match=f"ID 1 belongs to {rival}"):
        emulators.write(blank("s760-disk"), Setup(Emulator.ZULUSCSI, card, 1))


def test_the_image_that_it_replaced_can_be_brought_back(card):
    path = saved("s770-disk", card).rename(card / "hd1.IMG")
    before = path.read_bytes()
    emulators.write(blank("s760-disk"), Setup(Emulator.ZULUSCSI, card))
    assert files(card) == ["hd1.IMG"] and path.read_bytes() != before
    travel([path], 1)
    assert path.read_bytes() == before


@pytest.mark.parametrize(("kind", "emulator"), [("s760-disk", Emulator.GOTEK), ("srx", Emulator.ZULUSCSI)])
def test_what_an_emulator_cannot_take_is_refused(card, kind, emulator):
    with pytest.raises(WavebankError, match="cannot take"):
        emulators.write(blank(kind), Setup(emulator, card))


def test_a_fault_that_check_can_repair_is_named_before_the_floppy_goes_to_a_sampler(card):
    with Document.new("s330-floppy") as document:
        setup = Setup(Emulator.GOTEK, card, name="Old")
        assert emulators.remarks(document, setup) == []
        document.image.write(DISK_TYPE_AT, b"\x04")  # as release 0.1.0 wrote it: the S-550's, and no tables
        document.image.write(0x80, bytes(FLOPPY_PARAMETERS_AT - 0x80))
        [remark] = emulators.remarks(document, setup)
    assert "disk type" in remark and "Check can repair" in remark
