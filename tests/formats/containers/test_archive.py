import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import pytest

from app.formats.containers import archive, bundles, hfe
from app.formats.containers.memory import Memory
from app.formats.containers.unwrap import open_container
from app.formats.errors import CancelledError, ChoiceNeededError, NotWritableError, WavebankError
from app.formats.hints import Hints
from tests import rips
from tests.formats.containers.probes import contents, opened

DISK = rips.noise(3000).ljust(737_280, b"\0")
OTHER = rips.noise(3000, seed=2).ljust(737_280, b"\0")
CLUTTER = {
    "readme.txt": "Enjoy.",
    "demo.wav": b"RIFF".ljust(1 << 20, b"\0"),
    "__MACOSX/._disk.img": OTHER,
    "folder/": b"",
}
PACKERS = {
    "gz": lambda data: gzip.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: rips.zipped({"folder/disk.img": data}),
}


@pytest.mark.parametrize("kind", PACKERS)
@pytest.mark.parametrize("form", [bytes, hfe.encode, rips.raw])
def test_a_packed_image_opens_and_is_not_written_back(tmp_path, kind, form):
    with opened(rips.lay(tmp_path, {"anything": PACKERS[kind](form(DISK))})) as disk:
        assert disk.head(disk.size) == DISK
        assert f"{kind} file" in disk.description
        with pytest.raises(NotWritableError, match="plain image"):
            disk.store([])


def test_a_large_image_is_unpacked_whole(tmp_path):
    data = DISK + bytes(44 << 20) + OTHER + bytes(3 << 20)
    assert contents(rips.lay(tmp_path, {"big.gz": PACKERS["gz"](data)})) == data


def test_what_is_no_image_is_passed_over(tmp_path):
    assert contents(rips.lay(tmp_path, {"a.zip": rips.zipped({**CLUTTER, "disk.img": DISK})})) == DISK
    with pytest.raises(WavebankError, match="no image in it"):
        contents(rips.lay(tmp_path, {"b.zip": rips.zipped(CLUTTER)}))


def test_a_cue_sheet_and_its_file_are_one_image(tmp_path):
    members = {"cd/a.cue": rips.cue("D:\\B.BIN"), "cd/b.bin": rips.raw(DISK), **CLUTTER}
    assert contents(rips.lay(tmp_path, {"a.zip": rips.zipped(members)})) == DISK


def test_several_images_are_a_question(tmp_path):
    path = rips.lay(
        tmp_path, {"a.zip": rips.zipped({"a.img": DISK, "../b.hfe": hfe.encode(OTHER), **CLUTTER})}
    )
    with pytest.raises(ChoiceNeededError) as asked:
        contents(path)
    answers = {name: contents(path, member=hints.member) for name, hints in asked.value.options.items()}
    assert answers == {"a.img": DISK, "../b.hfe": OTHER}
    with pytest.raises(WavebankError, match="holds no"):
        contents(path, member="c.img")


@pytest.mark.parametrize("kind", PACKERS)
def test_a_damaged_archive_says_so(tmp_path, kind):
    with pytest.raises(WavebankError, match="damaged or cut short"):
        contents(rips.lay(tmp_path, {"a": PACKERS[kind](DISK)[:2000]}))


@pytest.mark.parametrize("kind", PACKERS)
def test_past_the_limit_it_is_refused(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(archive, "MOST_BYTES", 1 << 20)
    monkeypatch.setattr(archive, "Unpacked", None)  # nothing of it is stored
    with pytest.raises(WavebankError, match="more than 1 MB"):
        contents(rips.lay(tmp_path, {"a": PACKERS[kind](DISK * 2)}))


def test_the_streams_of_an_xz_file_add_up(tmp_path, monkeypatch):
    path = rips.lay(tmp_path, {"a": PACKERS["xz"](DISK) + PACKERS["xz"](OTHER)})
    assert contents(path) == DISK + OTHER
    monkeypatch.setattr(archive, "MOST_BYTES", 1 << 20)
    monkeypatch.setattr(archive, "Unpacked", None)
    with pytest.raises(WavebankError, match="more than 1 MB"):
        contents(path)


@pytest.mark.parametrize("kind", PACKERS)
def test_unpacking_shows_progress_and_can_be_cancelled(tmp_path, kind):
    path, seen = rips.lay(tmp_path, {"a": PACKERS[kind](rips.noise(4 << 20))}), []

    def progress(done, total):
        seen.append(done / total)
        if 0.2 < seen[-1] < 0.8:
            raise CancelledError

    with pytest.raises(CancelledError):
        open_container(path, Hints(), progress)
    assert 0.2 < seen[-1] < 0.8


def test_a_zip_file_with_a_password_says_so(tmp_path):
    locked = bytearray(PACKERS["zip"](DISK))
    locked[locked.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(WavebankError, match="password"):
        contents(rips.lay(tmp_path, {"a": locked}))


@pytest.mark.parametrize("kind", ["bz2", "lzma", "tar", "tar.gz", "tar.bz2", "zip in zip", "zip in gz"])
def test_what_the_standard_library_can_unpack_opens(tmp_path, kind):
    packed = {
        "bz2": lambda: bz2.compress(DISK, 1),
        "lzma": lambda: lzma.compress(DISK, lzma.FORMAT_ALONE, preset=0),
        "tar": lambda: rips.tarred({"readme.txt": b"Enjoy.", "./disks/a.img": DISK}),
        "tar.gz": lambda: gzip.compress(rips.tarred({"a.img": DISK}), 1),
        "tar.bz2": lambda: bz2.compress(rips.tarred({"a.img": DISK}), 1),
        "zip in zip": lambda: rips.zipped({**CLUTTER, "inner.zip": PACKERS["zip"](DISK)}),
        "zip in gz": lambda: gzip.compress(PACKERS["zip"](DISK), 1),
    }[kind]()
    assert contents(rips.lay(tmp_path, {"anything": packed})) == DISK


def test_a_member_of_an_inner_archive_is_named_by_its_whole_path(tmp_path):
    inner = rips.zipped({"a.img": DISK, "b.img": OTHER})
    path = rips.lay(tmp_path, {"a.zip": rips.zipped({"x/one.zip": inner, "two.zip": PACKERS["zip"](DISK)})})
    with pytest.raises(ChoiceNeededError) as asked:
        contents(path, member="x/one.zip")
    assert [hints.member for hints in asked.value.options.values()] == ["x/one.zip/a.img", "x/one.zip/b.img"]
    assert contents(path, member="x/one.zip/b.img") == OTHER
    assert contents(path, member="two.zip") == DISK


def test_archives_are_not_followed_for_ever(tmp_path):
    data = DISK
    for _ in range(5):
        data = gzip.compress(data, 1)
    with pytest.raises(WavebankError, match="packed more than 4 times"):
        contents(rips.lay(tmp_path, {"a": data}))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_every_kind_of_zip_member_is_streamed_and_checked(tmp_path, method):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w", method) as packed:
        packed.writestr("a.img", DISK * 2)
    assert contents(path) == DISK * 2
    with bundles.Zip(Memory(path.read_bytes()), 1 << 30)._stream(Path("a.img")) as stream:
        assert not isinstance(stream, zipfile.ZipExtFile)  # which would unpack it all at the first read
    wrong = bytearray(path.read_bytes())
    wrong[wrong.rindex(b"PK\1\2") + 16] ^= 1
    with pytest.raises(WavebankError, match="checksum"):
        contents(rips.lay(tmp_path, {"b.zip": wrong}))
