"""Every write, sync, rename and removal of a save fails in turn, or is where the process dies."""

import errno
import itertools
import os
import shutil
import stat

import pytest

from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.formats.saving import history
from tests.formats.saving import scenes
from tests.formats.saving.scenes import SCENES, failing, intercept, killed, litter, state

pytestmark = pytest.mark.usefixtures("large_begins_early")


def outcomes(scene, tmp_path):
    """Each step's folder, with the same document in it, and the two states that it may end in."""
    (folder := tmp_path / "work").mkdir()
    document = scene(folder)
    edit, before = document.image.unsaved, state(folder)
    shutil.copytree(folder, tmp_path / "start")
    document.save()
    document.close()
    after = state(folder)
    assert before != after
    for step in itertools.count():
        history.clear()
        shutil.rmtree(folder)
        shutil.copytree(tmp_path / "start", folder)
        if scene is scenes.linked:
            (folder / "link.img").unlink()
            os.link(folder / "disk.img", folder / "link.img")
        with Document.open(folder / "disk.img") as document:
            document.image.apply(edit)
            yield step, folder, document, before, after


@pytest.mark.parametrize("for_good", [False, True], ids=["once", "from then on"])
@pytest.mark.parametrize("scene", SCENES)
def test_a_failure_leaves_the_old_files_and_the_edits_open(tmp_path, scene, for_good):
    refusals = 0
    for step, folder, document, before, after in outcomes(scene, tmp_path):
        seen = []

        def when(number, step=step, seen=seen):
            seen.append(number)
            return number == step or (for_good and number > step)

        with pytest.MonkeyPatch.context() as patch:
            intercept(patch, failing(when))
            try:
                document.save()
            except WavebankError as error:
                assert f"cannot be written: {os.strerror(errno.EIO)}" in str(error)
        if document.modified:
            refusals += 1
            assert for_good or (state(folder) == before and not litter(folder))
            document.save()  # the fault has passed
        assert state(folder) == after and not document.modified
        if step not in seen:
            break
    assert refusals >= 4


@pytest.mark.parametrize("scene", SCENES)
def test_after_a_kill_it_reopens_as_before_or_as_after(tmp_path, scene):
    ends, torn = [], 0
    for step, folder, document, before, after in outcomes(scene, tmp_path):
        was_killed = killed(document.save, lambda number, *_, step=step: number == step)
        torn += state(folder) not in (before, after)
        others = sorted(folder.glob("*.img"))
        Document.open(others[step % len(others)] if len(others) == len(before) else document.path).close()
        ends.append(state(folder))
        assert ends[-1] in (before, after) and not litter(folder)
        if not was_killed:
            break
    assert ends[0] == before and ends[-1] == after
    assert bool(torn) == (scene is not scenes.small)


def test_a_rollback_can_be_killed_too(tmp_path):
    document = scenes.large(tmp_path)
    before = state(tmp_path)
    scenes.tear(document)
    for step in itertools.count():
        if not killed(
            lambda: Document.open(document.path).close(), lambda number, *_, step=step: number == step
        ):
            break
    assert step > 2 and state(tmp_path) == before and not litter(tmp_path)


@pytest.mark.parametrize("scene", SCENES)
def test_a_cancel_leaves_nothing_half_done(tmp_path, scene):
    document = scene(tmp_path)
    before = state(tmp_path)
    for step in itertools.count():
        calls = itertools.count()

        def progress(done, total, step=step, calls=calls):
            if next(calls) == step:
                raise CancelledError

        try:
            document.save(progress=progress)
            break
        except CancelledError:
            assert state(tmp_path) == before and document.modified and not litter(tmp_path)
    assert step >= 2


def test_the_journal_is_on_the_disk_before_the_image_is_touched(tmp_path, monkeypatch):
    document, calls = scenes.large(tmp_path), []
    document.image.write(document.image.size - 5000, b"audio")

    def note(_, name, arguments):
        inode = os.fstat(arguments[0]).st_ino
        kind = "folder" if stat.S_ISDIR(os.fstat(arguments[0]).st_mode) else "record"
        calls.append(f"{name} {'image' if inode == document.path.stat().st_ino else kind}")

    intercept(monkeypatch, note, ("write", "fsync"))
    document.save()
    order = [
        *("write record", "fsync record", *["fsync folder"] * (os.name == "posix")),  # the journal
        *("write record", "fsync record"),  # the earlier version
        *("write image", "fsync image") * 2,  # the audio, and then the tables
    ]
    assert [call for call, _ in itertools.groupby(calls)] == order


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    document = scenes.small(tmp_path)
    intercept(monkeypatch, failing(lambda _: True, errno.ENOSPC), ("write",))
    with pytest.raises(WavebankError, match="No space left"):
        document.save_as(tmp_path / "copy.img")
    assert [path.name for path in tmp_path.iterdir()] == ["disk.img"] and document.path.name == "disk.img"


def test_a_disk_that_fills_up_inside_a_sparse_image_still_takes_the_rollback(tmp_path, monkeypatch):
    document = scenes.large(tmp_path)
    before, inode, hole = state(tmp_path), document.path.stat().st_ino, document.image.size - 100_000
    document.image.write(hole - 100_000, b"x" * 150_000)

    def act(_, name, arguments, real=os.write):
        descriptor, data = arguments
        room = hole - os.lseek(descriptor, 0, os.SEEK_CUR)
        if os.fstat(descriptor).st_ino == inode and len(data) > room:
            real(descriptor, data[:room])
            raise OSError(errno.ENOSPC, "No space left on device")

    intercept(monkeypatch, act, ("write",))
    with pytest.raises(WavebankError, match="No space left"):
        document.save()
    assert state(tmp_path) == before and not litter(tmp_path)


def test_a_card_with_no_room_for_the_journal_is_still_saved(tmp_path, monkeypatch):
    document = scenes.large(tmp_path)
    intercept(monkeypatch, failing(lambda number: number == 0, errno.ENOSPC), ("write",))
    document.save()
    assert document.path.read_bytes()[0xF0:0xF4] == b"edit" and not litter(tmp_path)
