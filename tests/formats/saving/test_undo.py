"""Every save keeps what it replaced, within bounds, and can be taken back exactly."""

import json
import os

import pytest

from app.api import open_image
from app.formats.document import Document
from app.formats.errors import ChangedOnDiskError, WavebankError
from app.formats.saving import history
from app.formats.saving.plans import files_of
from app.formats.saving.undo import travel, versions
from tests import rips
from tests.builders import saved
from tests.formats.saving import scenes
from tests.formats.saving.scenes import SCENES, edit, failing, intercept, killed, litter, state

pytestmark = pytest.mark.usefixtures("large_begins_early")


def descriptions(path):
    return [save.label.description for save in versions(files_of(path)).made]


def save_times(document, count):
    for number in range(count):
        edit(document, b"e%03d" % number).save(description=f"Edit {number}")


@pytest.mark.parametrize("scene", SCENES)
def test_saves_come_back_exactly_one_by_one_and_can_be_made_again(tmp_path, scene):
    with scene(tmp_path) as document:
        states = [state(tmp_path)]
        for mark in (b"edit", b"more", b"last"):
            edit(document, mark).save()
            states.append(state(tmp_path))
    path = tmp_path / "disk.img"
    for expected in states[-2::-1]:
        travel(files_of(path), 1)
        assert state(tmp_path) == expected and not litter(tmp_path)
    travel(files_of(path), -3)
    assert state(tmp_path) == states[-1]


def test_a_set_is_undone_from_any_of_its_disks(tmp_path):
    with scenes.floppy_set(tmp_path) as document:
        before = state(tmp_path)
        document.save()
    travel(files_of(tmp_path / "disk disk 3.img"), 1)
    assert state(tmp_path) == before


@pytest.mark.parametrize("name", ["rip.bin", "disk.hfe"])
def test_an_encoded_image_comes_back_exactly(tmp_path, name):
    path = tmp_path / name
    if name == "rip.bin":
        path.write_bytes(rips.raw(scenes.create(tmp_path, "s770-disk", 3).read_bytes()))
    else:
        scenes.create(tmp_path, "s760-floppy", name=name)
    before = path.read_bytes()
    with Document.open(path) as document:
        edit(document).save()
    assert path.read_bytes() != before
    travel([path], 1)
    assert path.read_bytes() == before


@pytest.mark.parametrize("size", [10, 5 << 20], ids=["shorter", "longer"])
def test_a_stranger_that_was_replaced_comes_back(tmp_path, size):
    (path := tmp_path / "other.img").write_bytes(before := rips.noise(size))
    with scenes.small(tmp_path) as document:
        document.write_copy(path)
    assert descriptions(path) == ["Replaced by disk.img"]
    travel([path], 1)
    assert path.read_bytes() == before


def test_a_save_from_python_is_kept(tmp_path):
    before = (path := saved("s550-floppy", tmp_path)).read_bytes()
    with open_image(path) as image:
        image.set("tone:0", name="Changed")
        image.save()
    travel([path], 1)
    assert path.read_bytes() == before


@pytest.mark.parametrize("offset", [0xF0, 1_234_567], ids=["what was saved", "elsewhere"])
@pytest.mark.parametrize("scene", [scenes.small, scenes.large])
def test_it_refuses_if_something_else_has_changed_the_file(tmp_path, scene, offset):
    with scene(tmp_path) as document:
        document.save()
    status = document.path.stat()
    with document.path.open("r+b") as file:
        file.seek(offset)
        file.write(b"theirs")
    os.utime(document.path, ns=(status.st_atime_ns, status.st_mtime_ns))
    changed = state(tmp_path)
    with pytest.raises(ChangedOnDiskError, match="Something else"):
        travel([document.path], 1)
    assert state(tmp_path) == changed


def test_it_stops_at_a_strangers_change_between_two_saves(tmp_path):
    with scenes.small(tmp_path) as document:
        document.save()
    document.path.write_bytes(theirs := document.path.read_bytes()[:-6] + b"theirs")
    with Document.open(document.path) as again:
        edit(again, b"more").save()
    with pytest.raises(WavebankError, match="stopped after 1 of 2"):
        travel([document.path], 2)
    assert document.path.read_bytes() == theirs


def test_a_save_after_an_undo_drops_what_was_undone(tmp_path):
    with scenes.small(tmp_path) as document:
        save_times(document, 2)
    travel([document.path], 1)
    with Document.open(document.path) as again:
        edit(again, b"else").save(description="Other")
    assert descriptions(document.path) == ["Other", "Edit 0"] and not versions([document.path]).undone


def test_only_the_latest_saves_of_an_image_are_kept(tmp_path):
    with scenes.small(tmp_path) as document:
        save_times(document, history.MOST_SAVES + 2)
    assert descriptions(document.path) == [f"Edit {n}" for n in range(history.MOST_SAVES + 1, 1, -1)]


def test_the_oldest_saves_of_any_image_go_when_all_take_too_much(tmp_path, monkeypatch):
    first, second = (Document.open(scenes.create(tmp_path, "s760-floppy", name=name)) for name in "ab")
    save_times(first, 2)
    monkeypatch.setattr(history, "MOST_BYTES", limit := history.total_size() * 7 // 4)
    save_times(second, 2)
    assert (descriptions(first.path), descriptions(second.path)) == (["Edit 1"], ["Edit 1", "Edit 0"])
    assert history.total_size() <= limit


def test_a_save_that_is_too_large_to_keep_is_made_and_says_so(tmp_path, monkeypatch):
    with scenes.small(tmp_path) as document:
        document.save()
        monkeypatch.setattr(history, "MOST_BYTES", 10)
        edit(document, b"more").save()
        assert "cannot be undone" in document.warnings()[0] and "too large to keep" in document.warnings()[0]
    assert b"more" in document.path.read_bytes() and descriptions(document.path) == []


def test_a_save_is_made_even_if_the_data_folder_cannot_be_written(tmp_path):
    with scenes.small(tmp_path) as document:
        history.folder().write_text("in the way")
        document.save()
        assert not document.modified and "cannot be undone" in document.save_notes[0]


def test_clearing_one_image_leaves_the_others(tmp_path):
    first, second = (Document.open(scenes.create(tmp_path, "s760-floppy", name=name)) for name in "ab")
    save_times(first, 1)
    save_times(second, 1)
    history.clear([first.path])
    assert (descriptions(first.path), descriptions(second.path)) == ([], ["Edit 0"])
    history.clear()
    assert list(history.folder().iterdir()) == []


def test_a_save_that_failed_is_not_listed(tmp_path):
    with scenes.large(tmp_path) as document, pytest.MonkeyPatch.context() as patch:
        inode, fail = document.path.stat().st_ino, failing(lambda _: True)
        intercept(patch, lambda n, name, a: os.fstat(a[0]).st_ino == inode and fail(n, name, a), ("fsync",))
        with pytest.raises(WavebankError):
            document.save()
    assert descriptions(document.path) == []


@pytest.mark.parametrize("scene", [scenes.small, scenes.large])
def test_an_undo_that_is_killed_at_any_step_can_be_finished(tmp_path, scene):
    with scene(tmp_path) as document:
        before, path = state(tmp_path), document.path
        document.save()
    after = state(tmp_path)
    for step in range(1000):
        was_killed = killed(lambda: travel([path], 1), lambda number, *_, step=step: number == step)
        Document.open(path).close()
        if state(tmp_path) == after:
            travel([path], 1)
        assert state(tmp_path) == before
        travel([path], -1)
        assert state(tmp_path) == after and len(descriptions(path)) == 1
        if not was_killed:
            break
    assert step > 5


def test_what_is_damaged_is_not_written_to_the_image(tmp_path):
    with scenes.small(tmp_path) as document:
        document.save()
    [kept], after = history.folder().glob("*.bytes"), state(tmp_path)
    kept.write_bytes(kept.read_bytes().replace(b"edit", b"tide"))
    with pytest.raises(WavebankError, match="damaged"):
        travel([document.path], 1)
    assert state(tmp_path) == after


def test_the_saves_of_a_newer_version_are_refused_and_left(tmp_path):
    with scenes.small(tmp_path) as document:
        document.save()
        [listed] = history.folder().glob("*.json")
        stored = json.loads(listed.read_text())
        assert stored["version"] == 1
        listed.write_text(json.dumps({"version": 2}))
        with pytest.raises(WavebankError, match="newer Wavebank"):
            travel([document.path], 1)
        edit(document, b"more").save()
    assert listed.exists()
