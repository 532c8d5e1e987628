import io
import os
import shutil
import struct
import subprocess
import sys
from functools import cache
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from app.cli.main import main
from app.formats.containers import device, drives, known_drives, unwrap
from app.formats.containers.base import Write
from app.formats.containers.memory import Memory
from app.formats.containers.views import Patched
from app.formats.document import Document
from app.formats.errors import NotWritableError, WavebankError
from app.formats.hints import Hints
from app.formats.sound.instrument import Instrument
from app.librarian.adding import add_fitted
from tests import builders, rips
from tests.differences import differing

MB = 1 << 20


@cache
def disk(name, kind="s770-disk", megabytes=3):
    document = Document.new(kind, megabytes)
    add_fitted(document.medium, [Instrument.of_sample(builders.sine(name=name))], name)
    return document.image.read(0, document.image.size)


def sound(document):
    return next(item for item in document.medium.walk() if item.kind.has_audio)


def names(path):
    with Document.open(path) as first:
        found = [sound(first).name]
        for hints in drives.hints_for_others(first.image.container, first.hints):
            with Document.open(path, hints) as other:
                found.append(sound(other).name)
    return found


def fat_boot_sector():
    return (bytes(0x52) + b"FAT32").ljust(510, b"\0") + b"\x55\xaa"


CARDS = {
    "end to end": lambda: disk("One") + disk("Two"),
    "odd offsets": lambda: bytes(7 * 512) + disk("One") + rips.noise(5 * MB + 512) + disk("Two") + bytes(512),
    "an S-550's first": lambda: disk("One", "s550-disk", 20) + disk("Two"),
    "an S-550's second": lambda: disk("One") + bytes(512) + disk("Two", "s550-disk", 20),
    "partitions": lambda: (
        rips.partition_table((4 * MB, 3 * MB), (MB, 3 * MB)).ljust(MB, b"\0") + disk("One") + disk("Two")
    ),
}


@pytest.mark.parametrize("layout", CARDS)
def test_every_drive_of_a_card_opens(tmp_path, layout):
    assert names(rips.lay(tmp_path, {"card.img": CARDS[layout]()})) == ["One", "Two"]


@pytest.mark.parametrize(
    "rip",
    [
        lambda data: bytes(150 * 2048) + data,
        lambda data: bytes(150 * 2352) + rips.raw(data),
        lambda data: rips.raw(bytes(150 * 2048) + data),
        lambda data: rips.nrg(bytes(150 * 2048) + data),
    ],
)
def test_a_rip_with_its_pregap_opens_and_saves_in_place(tmp_path, rip):
    path = rips.lay(tmp_path, {"disc.bin": rip(disk("One"))})
    with Document.open(path) as document:
        sound(document).set({"name": "New"})
        edited = document.image.read(0, document.image.size)
        document.save()
    assert path.read_bytes() == rip(edited)


@pytest.mark.parametrize("number", [1, 2])
def test_a_save_changes_only_its_own_drive(tmp_path, number):
    before = CARDS["odd offsets"]()
    path = rips.lay(tmp_path, {"card.img": before})
    with Document.open(path, Hints(drive=number)) as document:
        place = document.image.container.places[number - 1]
        assert before[place.start : place.end] == disk(("One", "Two")[number - 1])
        sound(document).set({"name": "New"})
        document.save()
        assert sound(document).name == "New"
    assert all(place.start <= offset < place.end for offset in differing(before, path.read_bytes()))
    assert names(path) == (["New", "Two"] if number == 1 else ["One", "New"])


def test_both_drives_of_a_file_can_be_edited_at_once(tmp_path):
    path = rips.lay(tmp_path, {"card.img": CARDS["end to end"]()})
    with Document.open(path) as first, Document.open(path, Hints(drive=2)) as second:
        sound(first).set({"name": "A"})
        sound(second).set({"name": "B"})
        first.save()
        second.save()
    assert names(path) == ["A", "B"]


def test_the_commands_name_the_other_drives_and_pick_one(tmp_path, capsys):
    path = rips.lay(tmp_path, {"card.img": CARDS["end to end"]()})
    assert main(["list", str(path)]) == 0
    printed = capsys.readouterr()
    assert "sample:0" in printed.out and "Two" not in printed.out and "--drive 2" in printed.err
    assert (
        main(["set", str(path), "sample:0", "name=New", "--drive", "2", "-o", str(tmp_path / "b.img")]) == 0
    )
    assert names(tmp_path / "b.img") == ["One", "New"]
    assert main(["convert", str(path), str(tmp_path / "c.img"), "--drive", "2"]) == 0
    assert (tmp_path / "c.img").read_bytes() == disk("Two")
    assert main(["list", str(path), "--drive", "3"]) == 1
    assert "no drive 3: it holds 2 drives" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "expected"),
    [([], ["One", "Two"]), (["--form", "plain"], ["One", "Two"]), (["--drive", "1"], ["One"])],
)
def test_convert_leaves_a_drive_out_only_when_another_is_picked(tmp_path, options, expected):
    path = rips.lay(tmp_path, {"card.img": CARDS["end to end"]()})
    assert main(["convert", str(path), str(tmp_path / "out.img"), *options]) == 0
    assert names(tmp_path / "out.img") == expected


def test_a_large_card_is_searched_again_only_when_something_else_has_changed_it(
    tmp_path, monkeypatch, private_home
):
    search, searches = drives._search, []
    monkeypatch.setattr(drives, "_search", lambda *arguments: searches.append(1) or search(*arguments))
    monkeypatch.setattr(known_drives, "_LARGE", MB)
    path = rips.lay(tmp_path, {"card.img": CARDS["end to end"]() + bytes(3 * MB)})
    assert main(["set", str(path), "sample:0", "name=New", "--drive", "2"]) == 0
    assert (names(path), len(searches)) == (["One", "New"], 1)
    path.write_bytes(CARDS["end to end"]() + disk("Three"))
    os.utime(path, (1, 1))
    assert (names(path), len(searches)) == (["One", "Two", "Three"], 2)
    [note] = (private_home / "Cards").iterdir()
    note.write_bytes(note.read_bytes()[:-9])
    assert (names(path), len(searches)) == (["One", "Two", "Three"], 3)


def test_drives_are_found_between_the_holes_of_a_sparse_dump(tmp_path):
    with (path := tmp_path / "card.img").open("wb") as file:
        for start, name in ((9 * MB - 512, "One"), (40 * MB + 1536, "Two")):
            file.seek(start)
            file.write(disk(name))
        file.truncate(64 * MB)
    assert names(path) == ["One", "Two"]


def test_a_stale_first_sector_inside_a_drive_is_no_drive():
    data = bytearray(disk("One") + bytes(MB))
    data[-MB - 1024 : -MB - 512] = data[:512]
    whole = Memory(bytes(data))
    assert drives.select(whole, Hints()) is whole


def test_past_the_reach_round_offsets_and_partitions_are_looked_at(monkeypatch):
    monkeypatch.setattr(drives, "REACH", 4 * MB)
    starts = [128 * MB - 512, 300 * MB + 512]
    table = rips.partition_table((starts[1], 3 * MB))
    writes = [Write(0, table), *(Write(start, disk("One")) for start in starts)]
    card = drives.select(Patched(Memory(b"", 400 * MB), writes), Hints())
    assert [place.start for place in card.places] == starts


def test_an_image_file_inside_a_computers_file_system_is_left_alone(tmp_path):
    partition = fat_boot_sector().ljust(MB, b"\0") + disk("One")
    table = rips.partition_table((MB, len(partition))).ljust(MB, b"\0")
    for data in (partition, table + partition):
        with pytest.raises(WavebankError, match=r"formatted for a PC.*copy them off"):
            Document.open(rips.lay(tmp_path, {"card.img": data}))
    assert names(rips.lay(tmp_path, {"card.img": table + partition + disk("Two")})) == ["Two"]


@pytest.mark.skipif(not shutil.which("mkfs.fat"), reason="needs dosfstools")
@pytest.mark.parametrize("megabytes", [4, 40])
def test_a_drive_may_follow_one_that_is_formatted_for_a_computer(tmp_path, megabytes):
    subprocess.run(["mkfs.fat", "-C", fat := tmp_path / "fat.img", str(megabytes << 10)], check=True)
    with_an_image_inside = fat.read_bytes()[: -3 * MB] + disk("One")
    assert names(rips.lay(tmp_path, {"card.img": with_an_image_inside + disk("Two")})) == ["Two"]


def test_a_device_is_read_in_whole_blocks_and_never_written(tmp_path, monkeypatch):
    before = CARDS["odd offsets"]()
    path = rips.lay(tmp_path, {"sdx": before})
    monkeypatch.setattr(unwrap, "is_device", lambda _: True)
    if sys.platform != "linux":  # elsewhere only a real device answers the question for its size
        monkeypatch.setattr(device, "_size", lambda _: len(before))
    assert names(path) == ["One", "Two"]
    with Document.open(path) as document:
        assert "read-only" in document.description
        sound(document).set({"name": "New"})
        with pytest.raises(NotWritableError, match="never writes to a device"):
            document.save()
        document.write_copy(tmp_path / "copy.img")
    assert path.read_bytes() == before
    assert names(tmp_path / "copy.img") == ["New", "Two"]

    class Strict(io.BytesIO):
        def read(self, length):
            assert self.tell() % 2048 == length % 2048 == 0
            return super().read(length)

    reader = device.Device(path)
    reader.close()
    reader._file = Strict(before)
    assert reader.read(4000, 5000) == before[4000:9000]


@pytest.mark.parametrize(
    ("name", "expected"),
    [(r"\\.\PhysicalDrive2", True), ("\\\\.\\E:\\", True), (r"\\.\E:\disk.img", False), (r"E:\a.img", False)],
)
def test_windows_devices_are_known_by_name(monkeypatch, name, expected):
    monkeypatch.setattr(device, "sys", SimpleNamespace(platform="win32"))
    assert device.is_device(PureWindowsPath(name)) is expected


def test_macos_is_asked_for_a_devices_size(monkeypatch):
    answers = {0x40046418: struct.pack("I", 2048), 0x40086419: struct.pack("Q", 300_000)}
    monkeypatch.setattr(device, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(ioctl=lambda _, request, __: answers[request]))
    assert device._size(-1) == 2048 * 300_000
