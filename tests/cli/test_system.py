"""`wavebank system`: what goes where is taken from the descriptions of the formats."""

import pytest

from app.cli.main import main
from app.formats.document import Document
from tests import system_disks
from tests.builders import saved
from tests.differences import faults
from tests.system_disks import S550_DISK_AREAS, S760_AREAS

HEADER_TEXT = slice(0x0F, 0x60)

SOURCES = {
    "S-760 floppy": system_disks.s760_floppy,
    "S-760 disk": lambda folder: system_disks.s7xx_disk(folder, "S-760"),
    "S-770 disk": lambda folder: system_disks.s7xx_disk(folder, "S-770"),
    "S-550 floppy": system_disks.s5xx_floppy,
    "S-330 floppy": lambda folder: system_disks.s5xx_floppy(folder, "S-330"),
    "S-50 floppy": lambda folder: system_disks.s5xx_floppy(folder, "S-50"),
    "S-550 disk": system_disks.s550_disk,
}


def system(*paths):
    return main(["system", *map(str, paths)])


def title_of(path):
    with Document.open(path) as document:
        assert faults(document.medium) == []
        return document.medium.system_title()


def test_from_an_s760_floppy_the_program_is_split_over_two_areas(tmp_path, capsys):
    disk, source = saved("s760-disk", tmp_path), system_disks.s760_floppy(tmp_path)
    right, floppy = bytearray(disk.read_bytes()), source.read_bytes()
    right[S760_AREAS[0]], right[S760_AREAS[1]] = floppy[0x4800:0x84800], floppy[0x84800:0x100800]
    right[0x0F], right[0x20:0x40] = 0x40, floppy[0x20:0x40]
    assert title_of(disk) == ""
    assert system(disk, source) == 0
    assert disk.read_bytes() == right
    assert title_of(disk) == "S-760 system 2.11"
    out, err = capsys.readouterr()
    assert "now holds the S-760 system 2.11" in out
    assert "no sampler has been started" in err


@pytest.mark.parametrize(
    ("kind", "source", "areas", "title"),
    [
        ("s760-disk", "S-760 disk", (HEADER_TEXT, *S760_AREAS), "S-760 system 2.19"),
        ("s770-disk", "S-770 disk", (HEADER_TEXT, S760_AREAS[0]), "S-770 system 2.19"),
        ("s550-floppy", "S-550 floppy", [slice(0, 0xFC00)], "S-550 system 1.12"),
        ("s330-floppy", "S-330 floppy", [slice(0, 0xFC00)], "S-330 system 1.12"),
        ("s50-floppy", "S-50 floppy", [slice(0, 0xFC00)], "S-50 system 1.12"),
        ("s550-disk", "S-550 disk", S550_DISK_AREAS, "S-550 system 1.02"),
    ],
)
def test_the_program_arrives_and_no_other_byte_changes(kind, source, areas, title, tmp_path):
    disk, source = saved(kind, tmp_path), SOURCES[source](tmp_path)
    assert main(["delete", str(disk), "area:0/tone:0" if kind == "s550-disk" else "patch:0"]) == 0
    right, theirs = bytearray(disk.read_bytes()), source.read_bytes()
    for area in areas:
        right[area] = theirs[area]
    assert right != theirs
    assert system(disk, source) == 0
    assert disk.read_bytes() == right
    assert source.read_bytes() == theirs
    assert title_of(disk) == title


@pytest.mark.parametrize(
    ("kind", "source", "reason"),
    [
        ("s770-disk", "S-760 floppy", "has its audio where the program would go"),
        ("s770-disk", "S-760 disk", "has its audio where the program would go"),
        ("s760-disk", "S-770 disk", "formatted for the S-760"),
        ("s760-disk", "S-550 floppy", "for another machine"),
        ("s760-floppy", "S-760 floppy", "either the system or sounds"),
        ("s330-floppy", "S-550 floppy", "for another machine"),
        ("s550-floppy", "S-760 floppy", "for another machine"),
        ("s550-floppy", "S-550 disk", "comes from a hard disk"),
        ("s550-disk", "S-550 floppy", "cannot be made from a floppy's"),
        ("s550-disk", "S-770 disk", "for another machine"),
        ("w30-floppy", "S-550 floppy", "keeps its songs in that place"),
        ("srx", "S-550 floppy", "no place for a system program"),
    ],
)
def test_the_wrong_machine_or_format_is_refused(kind, source, reason, tmp_path, capsys):
    disk = saved(kind, tmp_path)
    before = disk.read_bytes()
    assert system(disk, SOURCES[source](tmp_path)) == 1
    assert reason in capsys.readouterr().err
    assert disk.read_bytes() == before


def cut_short(folder):
    path = system_disks.s760_floppy(folder)
    path.write_bytes(path.read_bytes()[:0x100000])
    return path


def text_file(folder):
    (folder / "notes.txt").write_text("Not an image.\n" * 100)
    return folder / "notes.txt"


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (lambda folder: saved("s770-disk", folder), "without a system program"),
        (lambda folder: saved("s550-floppy", folder), "without a system program"),
        (lambda folder: saved("s550-disk", folder), "without a system program"),
        (lambda folder: saved("w30-floppy", folder), "not known where"),
        (lambda folder: system_disks.s760_floppy(folder, media=0x31), "not known where"),
        (lambda folder: system_disks.s760_floppy(folder, media=0x51), "not the HD system floppy"),
        (cut_short, "Part of its system program is missing"),
        (text_file, "no system program"),
    ],
)
def test_a_source_without_a_whole_program_is_refused(source, reason, tmp_path, capsys):
    source = source(tmp_path)
    assert system(saved("s760-disk", tmp_path), source) == 1
    error = capsys.readouterr().err
    assert reason in error
    assert source.name in error


def test_a_real_system_disk_whose_program_was_blanked_is_refused(real_image, tmp_path, capsys):
    assert system(saved("s550-floppy", tmp_path), real_image("s550-floppy.out")) == 1
    assert "without a system program" in capsys.readouterr().err


def test_the_source_can_be_an_hfe_and_is_never_the_output(tmp_path, capsys):
    disk, plain = saved("s550-floppy", tmp_path), system_disks.s5xx_floppy(tmp_path)
    source, output = tmp_path / "system.hfe", tmp_path / "out.img"
    assert main(["convert", str(plain), str(source)]) == 0
    before = disk.read_bytes(), source.read_bytes()
    assert system(disk, source, "-o", source) == 1
    assert system(disk, source, "-o", output) == 0
    assert (disk.read_bytes(), source.read_bytes()) == before
    assert output.read_bytes()[:0xFC00] == plain.read_bytes()[:0xFC00]


@pytest.mark.parametrize(
    ("kind", "source", "areas"),
    [("s760-disk", "S-760 disk", S760_AREAS), ("s550-disk", "S-550 disk", S550_DISK_AREAS)],
)
def test_sounds_that_come_later_leave_the_program_alone(kind, source, areas, tmp_path):
    disk, source = saved(kind, tmp_path), SOURCES[source](tmp_path)
    assert system(disk, source) == 0
    assert main(["copy", str(saved("s50-floppy", tmp_path)), "--to", str(disk)]) == 0
    assert [disk.read_bytes()[area] == source.read_bytes()[area] for area in areas] == [True, True]
