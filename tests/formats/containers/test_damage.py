"""Damage and foreign files are called by their names."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from app.formats.containers import hfe
from app.formats.containers.base import Write
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.librarian.checking import check
from tests import builders, rips
from tests.formats.containers.probes import contents, store

FILLERS = [b"-=[BAD SECTOR]=-", b"!! BAD SECTOR !!", b"!!  MISSING   !!"]


def refusal(folder, data):
    with pytest.raises(WavebankError) as refused:
        Document.open(rips.lay(folder, {"file.img": data}))
    return str(refused.value)


@pytest.mark.parametrize("filler", FILLERS)
@pytest.mark.parametrize(
    ("kind", "form"), [("s550-floppy", bytes), ("s760-floppy", bytes), ("s550-floppy", hfe.encode)]
)
def test_a_filled_sector_is_a_fault_and_silence(tmp_path, filler, kind, form):
    path = builders.saved(kind, tmp_path)
    data, at = path.read_bytes(), {"s550-floppy": 0x12000, "s760-floppy": 0x2AC00}[kind] + 1024
    path.write_bytes(form(data[:at] + bytes(512) + data[at + 512 :]))
    with Document.open(path) as zeroed:
        item = next(item for item in zeroed.medium.items() if item.kind.has_audio)
        expected = item.sample().audio.played()
    path.write_bytes(form(data[:at] + filler * 32 + data[at + 512 :]))
    with Document.open(path) as document:
        assert np.array_equal(document.medium.find(item.id).sample().audio.played(), expected)
        assert [(f.item, f.message) for f in check(document) if f.fault] == [
            (item.id, "Part of its audio is missing: a sector is unreadable.")
        ]
        assert "sectors is unreadable" in document.warnings()[0]
        document.write_copy(copy := tmp_path / "copy")
    assert copy.read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("kind", "at"), [("s550-floppy", 0x10E00), ("s760-floppy", 0x18E00)])
def test_a_filled_sector_among_the_parameters_is_a_fault(tmp_path, kind, at):
    data = (path := builders.saved(kind, tmp_path)).read_bytes()
    path.write_bytes(data[:at] + FILLERS[0] * 32 + data[at + 512 :])
    with Document.open(path) as document:
        assert any(f.fault and "parameters are missing" in f.message for f in check(document))


@pytest.mark.parametrize(("at", "is_told"), [(0x12400, True), (0x12000, False)])
def test_a_save_that_takes_a_filler_away_says_so(tmp_path, at, is_told):
    data = (path := builders.saved("s550-floppy", tmp_path)).read_bytes()
    path.write_bytes(data[:0x12400] + FILLERS[0] * 32 + data[0x12600:])
    with Document.open(path) as document:
        document.image.write(at, b"edit")
        document.save()
        assert any("Check can no longer tell" in note for note in document.save_notes) is is_told


def test_only_an_edit_in_a_filled_sector_takes_its_filler_away(tmp_path):
    data = rips.noise(1024) + FILLERS[0] * 64 + rips.noise(1024)
    path = rips.lay(tmp_path, {"a.img": data})
    store(path, [Write(1000, b"ab"), Write(1030, b"cd"), Write(1040, b"ef")])
    sector = bytes(6) + b"cd" + bytes(8) + b"ef"
    assert path.read_bytes() == data[:1000] + b"ab" + data[1002:1024] + sector.ljust(512, b"\0") + data[1536:]


@pytest.mark.parametrize(("lacking", "may_have_shifted"), [(512, True), (100, False)])
def test_a_floppy_that_lacks_whole_sectors_may_have_shifted(tmp_path, lacking, may_have_shifted):
    path = builders.saved("s760-floppy", tmp_path)
    path.write_bytes(path.read_bytes()[:-lacking])
    with Document.open(path) as document:
        assert ("has shifted" in document.warnings()[0]) is may_have_shifted


def test_the_text_is_a_filler_only_where_it_fills_a_sector(tmp_path):
    data = b"x" + FILLERS[0] * 40
    assert contents(rips.lay(tmp_path, {"a.img": data})) == data


@pytest.mark.parametrize(
    ("head", "words"),
    [
        (b"IMD 1.18: ", "ImageDisk.*gw convert"),
        (b"SCP\0\x80", "SuperCard Pro.*gw convert"),
        (b"TD\0", "Teledisk.*gw convert"),
        (b"td\0", "Teledisk"),
        (b"MComprHD", "CHD.*chdman"),
        (b"MAMEFLOPPYIMAGE\0", "MFI.*floptool"),
        (b"EXTENDED CPC DSK File\r\n", "EDSK.*gw convert"),
        (b"CQ\x14", "CopyQM.*floptool flopconvert cqm"),
        (b"ECM\0", "ECM.*unecm"),
        (b"[CloneCD]\r\nVersion=3", r"CloneCD.*\.img"),
        (b"Rar!\x1a\x07\0", "RAR.*Unpack"),
        (b"QFI\xfb", "QCOW.*qemu-img"),
    ],
)
def test_a_known_file_is_named_with_the_way_to_convert_it(tmp_path, head, words):
    data = head.ljust(2000, b"\1")
    for file in (data, rips.zipped({"a": data}), rips.zipped({"a": data, "readme.txt": "Enjoy."})):
        message = refusal(tmp_path, file)
        assert re.search(words, message) and "not a Roland image" not in message


@pytest.mark.parametrize("kind", ["s550-floppy", "w30-floppy", "s760-floppy"])
def test_a_disk_behind_an_unknown_header_is_not_called_foreign(tmp_path, kind):
    message = refusal(tmp_path, b"\7Unnamed".ljust(84, b"\1") + builders.saved(kind, tmp_path).read_bytes())
    assert "holds a Roland disk behind 84 bytes" in message


@pytest.mark.skipif(not shutil.which("floptool"), reason="needs MAME's floptool")
@pytest.mark.parametrize("form", ["mfi", "mfm"])
def test_the_advised_command_gives_the_floppy_back(tmp_path, form):
    plain = builders.saved("s550-floppy", tmp_path)
    subprocess.run(
        ["floptool", "flopconvert", "pc", form, plain, made := tmp_path / f"disk.{form}"], check=True
    )
    command = refusal(tmp_path, made.read_bytes()).rpartition(": ")[2]
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    assert (tmp_path / "disk.img").read_bytes() == plain.read_bytes()


@pytest.mark.parametrize(
    ("data", "is_blank"),
    [
        (bytes(737_280), True),
        (b"\xf6" * 737_280, True),
        (bytes(5 << 20) + b"data", False),
        (b"\xff" * 737_279 + b"x", False),
        (FILLERS[0] * 46_080, False),
    ],
    ids=range(5),
)
def test_a_new_image_is_advised_only_for_a_file_without_data(tmp_path, data, is_blank):
    assert ("Make a new image" in refusal(tmp_path, data)) is is_blank


@pytest.mark.parametrize("kind", ["s760-disk", "s770-disk"])
@pytest.mark.parametrize("first", [bytes(512), bytes(510) + b"\x55\xaa"], ids=["wiped", "initialised"])
def test_a_hard_disk_that_has_lost_its_first_sector_is_still_called_one(tmp_path, kind, first):
    data = builders.saved(kind, tmp_path).read_bytes()
    assert "S-7XX hard disk or CD whose first sector" in refusal(tmp_path, first + data[512:])
