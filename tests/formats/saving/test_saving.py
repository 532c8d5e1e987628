import errno
import lzma
import os
import shutil
import sys
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from app.formats.containers import file as stored_file
from app.formats.document import Document
from app.formats.errors import ChangedOnDiskError, NotWritableError, WavebankError
from app.formats.saving import claims, locks
from tests import rips
from tests.differences import contents
from tests.formats.saving import scenes
from tests.formats.saving.scenes import AUDIO, SHARE, create, edit, large, litter, resize, small, state

both_sizes = pytest.mark.parametrize("scene", [small, large])
posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def poke(path, offset=500_000, data=b"theirs"):
    """As another program writes: in place, and a little later."""
    later = path.stat().st_mtime_ns + 10**9
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)
    os.utime(path, ns=(later, later))


@both_sizes
def test_a_small_image_is_replaced_and_a_large_one_written_in_place(tmp_path, scene):
    document = scene(tmp_path)
    inode, expected = document.path.stat().st_ino, document.image.read(0, document.path.stat().st_size)
    document.save()
    assert document.path.read_bytes() == expected and not document.modified and not litter(tmp_path)
    assert (document.path.stat().st_ino == inode) == (scene is large)
    edit(document, b"more").save()
    assert document.path.read_bytes() == expected.replace(b"edit", b"more")


@posix
@both_sizes
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_and_permissions_survive(tmp_path, scene, link):
    (tmp_path / "real").mkdir()
    real, name = scene(tmp_path / "real").path, tmp_path / "link.img"
    real.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(real, 1234, 5678)
    link(real, name)
    before = real.stat()
    edit(Document.open(name)).save()
    after = real.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert name.samefile(real) and name.is_symlink() == (link is os.symlink)
    assert real.read_bytes()[0xF0:0xF4] == b"edit"


@both_sizes
def test_a_read_only_file_is_refused(tmp_path, scene):
    document = scene(tmp_path)
    before = state(tmp_path)
    document.path.chmod(0o444)
    with pytest.raises(WavebankError, match=r"disk\.img is read-only"):
        document.save()
    assert state(tmp_path) == before and document.modified


def test_one_read_only_disk_stops_the_whole_set(tmp_path):
    document = scenes.floppy_set(tmp_path)
    before = state(tmp_path)
    (tmp_path / "disk disk 3.img").chmod(0o444)
    with pytest.raises(WavebankError, match="read-only"):
        document.save()
    assert state(tmp_path) == before


@posix
@both_sizes
def test_with_its_folder_gone_it_can_be_saved_elsewhere(tmp_path, scene):
    (tmp_path / "card").mkdir()
    document = scene(tmp_path / "card")
    expected = contents(document)
    shutil.rmtree(tmp_path / "card")
    assert "can no longer be found" in document.disturbance()
    with pytest.raises(ChangedOnDiskError):
        document.save()
    with pytest.raises(WavebankError, match="card is not there"):
        document.save(force=True)
    document.save_as(tmp_path / "rescued.img")
    assert contents(Document.open(tmp_path / "rescued.img")) == expected


@both_sizes
def test_two_copies_cannot_overwrite_each_other_unnoticed(tmp_path, scene):
    one = scene(tmp_path)
    other = Document.open(one.path)
    other.image.write(500_000, b"other")
    one.save()
    saved = state(tmp_path)
    with pytest.raises(ChangedOnDiskError, match="changed on disk"):
        other.save()
    assert state(tmp_path) == saved and other.modified


@pytest.mark.parametrize("scene", [small, large, scenes.floppy_set])
def test_of_simultaneous_saves_exactly_one_wins(tmp_path, scene):
    path = scene(tmp_path).path
    rivals = [edit(Document.open(path), b"no.%d" % number) for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        errors = [future.exception() for future in [pool.submit(rival.save) for rival in rivals]]
    assert sorted(type(error).__name__ for error in errors) == ["ChangedOnDiskError"] * 3 + ["NoneType"]
    assert contents(Document.open(path)) == contents(rivals[errors.index(None)])


@pytest.mark.parametrize("scene", [small, scenes.floppy_set])
def test_a_forced_save_writes_our_version_whole(tmp_path, scene):
    document = scene(tmp_path)
    ours = contents(document)
    poke(max(tmp_path.glob("*.img"), key=lambda path: len(path.name)))
    with pytest.raises(ChangedOnDiskError):
        document.save()
    document.save(force=True)
    assert contents(Document.open(document.path)) == ours


@posix
def test_a_forced_save_over_a_large_file_that_was_replaced(tmp_path):
    document = large(tmp_path)
    ours = contents(document)
    poke(Path(shutil.copy(document.path, tmp_path / "theirs")))
    (tmp_path / "theirs").replace(document.path)
    document.save(force=True)
    assert document.path.read_bytes() == ours


def test_a_large_file_that_was_written_in_place_is_never_mixed(tmp_path):
    document = large(tmp_path)
    poke(document.path)
    theirs = state(tmp_path)
    with pytest.raises(WavebankError, match="would mix the two"):
        document.save(force=True)
    assert state(tmp_path) == theirs
    document.save_as(tmp_path / "rescued.img")
    assert "Check it" in document.warnings()[0] and b"edit" in document.path.read_bytes()


@both_sizes
def test_a_change_that_keeps_the_time_is_noticed(tmp_path, scene):
    document = scene(tmp_path)
    time = document.path.stat().st_mtime_ns
    poke(document.path, 600_010)
    os.utime(document.path, ns=(time, time))
    with pytest.raises(ChangedOnDiskError):
        document.save()


def test_a_large_file_that_shrinks_gives_a_message(tmp_path):
    document = large(tmp_path)
    os.truncate(document.path, 1 << 20)
    assert "shorter" in document.disturbance()
    with pytest.raises(WavebankError, match=r"disk\.img has become shorter"):
        document.write_copy(tmp_path / "copy.img")
    assert not (tmp_path / "copy.img").exists()


def test_a_card_that_is_pulled_and_put_back(tmp_path, monkeypatch):
    document = large(tmp_path)
    expected = document.image.read(0, 64)
    document.image.container.release()
    document.path.rename(tmp_path / "away")
    with pytest.raises(WavebankError, match="can no longer be read"):
        document.image.read(1 << 20, 64)
    (tmp_path / "away").rename(document.path)
    assert document.image.container.read(0, 64) == expected
    document.save()


def test_undo_works_across_save_as(tmp_path):
    document = Document.open(create(tmp_path, "s760-floppy"))
    with document.editing() as step:
        edit(document)
    document.save_as(tmp_path / "copy.hfe")
    assert document.description.endswith("HFE") and [form.key for form in document.file_types()] == [
        "hfe",
        "plain",
    ]
    document.image.apply(step.reversed())
    document.save_as(tmp_path / "back.img")
    assert (tmp_path / "back.img").read_bytes() == (tmp_path / "disk.img").read_bytes()


def test_a_copy_leaves_the_document_and_its_file(tmp_path):
    document = small(tmp_path)
    before = document.path.read_bytes()
    assert document.write_copy(tmp_path / "copy.img") == document.targets(tmp_path / "copy.img")
    assert document.modified and document.path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "form", "is_raw"),
    [
        ("out.bin", None, True),
        ("out.iso", None, False),
        ("out.bin", "plain", False),
        ("in.bin", "plain", False),
    ],
)
def test_a_rip_is_copied_or_made_plain(tmp_path, name, form, is_raw):
    plain = create(tmp_path, "s770-disk", 4).read_bytes()
    document = Document.open(rips.lay(tmp_path, {"in.bin": rips.raw(plain)}))
    document.write_copy(tmp_path / name, form)
    assert (tmp_path / name).read_bytes() == (rips.raw(plain) if is_raw else plain)
    assert not document.disturbance()
    with pytest.raises(WavebankError, match="Choose from"):
        document.write_copy(tmp_path / "out.hfe")


def test_a_packed_image_is_edited_and_saved_plain(tmp_path):
    plain = create(tmp_path, "s760-floppy").read_bytes()
    document = edit(Document.open(rips.lay(tmp_path, {"a.xz": lzma.compress(plain, preset=0)})))
    assert not document.can_save and document.file_types()[0].key == "plain"
    with pytest.raises(NotWritableError):
        document.save()
    with pytest.raises(WavebankError, match="Choose another name"):
        document.save_as(document.path)
    document.save_as(tmp_path / "a.img")
    assert document.can_save and document.path.read_bytes() == document.image.read(0, len(plain)) != plain


@pytest.mark.parametrize("suffix", [".img", ".hfe"])
def test_a_set_grows_beside_its_first_disk_and_over_nobody_else(tmp_path, suffix):
    document = Document.open(create(tmp_path, "s760-floppy-dd", name=f"Keys 01{suffix}"))
    stranger = rips.lay(tmp_path, {f"Keys 02{suffix}": "someone else's"})
    resize(document, 3)
    document.image.write(AUDIO + 2 * SHARE - 2, b"span")
    expected = contents(document)
    document.save()
    assert set(state(tmp_path)) == {f"Keys {n}{suffix}" for n in ("01", "02", "02 (2)", "03")}
    assert stranger.read_text() == "someone else's"
    reopened = Document.open(tmp_path / f"Keys 03{suffix}")
    assert (
        contents(reopened) == expected
        and len({disk.form for disk in reopened.image.container.disks.values()}) == 1
    )


def test_a_set_that_shrank_and_was_saved_comes_back_by_undo(tmp_path):
    document = Document.open(create(tmp_path, "s760-floppy-dd", disks=3))
    before = state(tmp_path)
    with document.editing() as step:
        resize(document, 1)
    document.save()
    assert len(Document.open(document.path).image.container.files) == 1
    document.image.apply(step.reversed())
    document.save()
    assert state(tmp_path) == before


def test_the_disks_that_a_set_no_longer_needs_are_named(tmp_path):
    (tmp_path / "out").mkdir()
    document = Document.open(create(tmp_path, "s760-floppy-dd", disks=3))
    document.write_copy(tmp_path / "out" / "copy.img")
    assert document.save_notes == []
    resize(document, 2)
    document.save()
    assert [note.partition(" is no longer")[0] for note in document.save_notes] == ["disk disk 3.img"]
    document.write_copy(tmp_path / "out" / "copy.img")
    assert [note.partition(" is no longer")[0] for note in document.save_notes] == ["copy disk 3.img"]


def test_a_set_written_twice_replaces_itself(tmp_path):
    (tmp_path / "out").mkdir()
    document = Document.open(create(tmp_path, "s760-floppy-dd", disks=2))
    first = document.write_copy(tmp_path / "out" / "a.hfe")
    assert edit(document).targets(first[0]) == first == document.write_copy(first[0])
    assert contents(Document.open(first[1])) == contents(document) and len(state(tmp_path / "out")) == 2


def test_a_set_with_a_disk_missing_is_saved_under_another_name(tmp_path):
    path = create(tmp_path, "s760-floppy-dd", disks=3)
    (tmp_path / "disk disk 2.img").unlink()
    document = Document.open(path)
    document.image.write(0xF0, b"edit")
    with pytest.raises(NotWritableError, match="Disk 2 of 3 is missing"):
        document.save()
    assert [path.name for path in document.write_copy(tmp_path / "b.img")] == ["b.img", "b disk 3.img"]
    document.image.write(AUDIO + SHARE, b"lost")
    with pytest.raises(NotWritableError, match="disk 2 of 3, which is missing"):
        document.write_copy(tmp_path / "c.img")


# What Windows lacks, played here.


def test_without_positioned_reads_threads_still_get_their_own_bytes(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "pread", raising=False)
    data = rips.noise(1 << 20)
    file = stored_file.StoredFile(rips.lay(tmp_path, {"a": data}))
    with ThreadPoolExecutor(8) as pool:
        assert b"".join(pool.map(lambda at: file.read(at, 256), range(0, len(data), 256))) == data


def refuse_to_replace_open_files(monkeypatch):
    handles, real_open, real_replace = [], stored_file._open, os.replace
    monkeypatch.setattr(stored_file, "_open", lambda path: handles.append(real_open(path)) or handles[-1])

    def replace(source, target):
        if any(not handle.closed and Path(handle.name) == Path(target) for handle in handles):
            raise PermissionError(errno.EACCES, "Access is denied")
        real_replace(source, target)

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("scene", [small, scenes.floppy_set])
def test_a_file_that_another_program_has_open_is_written_in_place(tmp_path, monkeypatch, scene):
    refuse_to_replace_open_files(monkeypatch)
    document = scene(tmp_path)
    held = stored_file.StoredFile(document.image.container.files[-1].path)
    document.save()
    assert held.read(0xF0, 4) == document.path.read_bytes()[0xF0:0xF4] == b"edit"


def test_our_own_handle_is_let_go_to_replace_a_large_file(tmp_path, monkeypatch):
    refuse_to_replace_open_files(monkeypatch)
    plain = create(tmp_path, "s770-disk", 41).read_bytes()
    document = Document.open(rips.lay(tmp_path, {"a.nrg": rips.nrg(plain)}))
    document.save_as(document.path, "plain")
    assert document.path.read_bytes() == plain


@posix
def test_locks_as_windows_takes_them(tmp_path, monkeypatch):
    import fcntl

    def locking(descriptor, mode, length):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(locks, "sys", types.SimpleNamespace(platform="win32"))
    with claims.claim(tmp_path / "a"), pytest.raises(WavebankError, match="Another Wavebank"):
        claims.claim(tmp_path / "a", 0).__enter__()
    with claims.claim(tmp_path / "a", 0):
        assert litter(tmp_path)
    assert not litter(tmp_path)
