import gzip
import lzma

import pytest

from app.formats.containers import archive, hfe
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


def test_archives_that_we_cannot_open_are_named(tmp_path):
    locked = bytearray(PACKERS["zip"](DISK))
    locked[locked.index(b"PK\1\2") + 8] |= 1
    for data, cause in ((locked, "password"), (b"Rar!\x1a\x07\0" + DISK, "RAR")):
        with pytest.raises(WavebankError, match=cause):
            contents(rips.lay(tmp_path, {"a": data}))
