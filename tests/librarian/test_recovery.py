import lzma
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.librarian.recovery import Recovery, pending
from tests import rips
from tests.differences import contents
from tests.formats.saving import scenes
from tests.formats.saving.scenes import create, edit, litter, state


def crash(document):
    """A program records these edits, and dies."""
    (recovery := Recovery(document)).update()
    die(recovery)


def die(recovery):
    """The system frees a dead program's lock."""
    recovery._lock.release()


def restored():
    (recovered,) = pending()
    document, step = recovered.restore()
    assert not document.modified
    document.image.apply(step)
    return document


def new_disk(folder):
    return edit(Document.new("s760-disk", 41))


def new_set(folder):
    document = Document.new("s760-floppy-dd")
    scenes.resize(document, 2)
    return edit(document)


def packed(folder):
    plain = create(folder, "s760-floppy").read_bytes()
    return edit(Document.open(rips.lay(folder, {"a.xz": lzma.compress(plain, preset=0)})))


@pytest.mark.parametrize("scene", [scenes.small, scenes.large, scenes.growing_set, new_disk, new_set, packed])
def test_edits_survive_a_crash(tmp_path, scene):
    document = scene(tmp_path)
    crash(document)
    again = restored()
    assert contents(again) == contents(document) and again.path == document.path
    again.save_as(tmp_path / "kept.img")
    assert contents(Document.open(tmp_path / "kept.img")) == contents(document)
    pending()[0].discard()
    assert not pending()


def test_the_edits_of_a_running_program_are_not_offered(tmp_path, private_home):
    document = scenes.small(tmp_path)
    recovery = Recovery(document)
    recovery.update()
    assert list(private_home.glob("recovery/*.recovery")) and not pending()
    recovery.discard()
    assert not list(private_home.glob("recovery/*"))


def test_the_record_follows_edits_undo_and_saves(tmp_path):
    document = scenes.small(tmp_path)

    recovery = Recovery(document)
    recovery.update()
    stale = document.fork()
    document.save()
    recovery.update(stale)
    with document.editing() as undone:
        document.image.write(400_000, b"undone")
    stale = document.fork()
    recovery.update(stale)
    document.image.apply(undone.reversed())
    document.image.write(500_000, b"kept")
    recovery.update(document.fork())
    recovery.update(stale)
    die(recovery)
    again = restored()
    assert contents(again) == contents(document) and len(again.image.unsaved.pages) == 1


def test_nothing_is_left_once_it_is_saved(tmp_path, private_home):
    document = scenes.small(tmp_path)
    recovery = Recovery(document)
    recovery.update()
    document.save()
    recovery.update()
    assert not list(private_home.glob("recovery/*"))


@pytest.mark.parametrize(
    "harm", [lambda path: path.unlink(), lambda path: create(path.parent, "s770-floppy")]
)
def test_a_small_image_comes_back_without_its_file(tmp_path, harm):
    document = scenes.small(tmp_path)
    crash(document)
    harm(document.path)
    again = restored()
    assert again.path is None and contents(again) == contents(document)


def test_edits_are_not_laid_over_a_large_file_that_has_changed(tmp_path):
    document = scenes.large(tmp_path)
    crash(document)
    with Document.open(document.path) as other:
        other.image.write(0x105, b"X")
        other.save()
    with pytest.raises(WavebankError, match="has changed since"):
        restored()
    assert len(pending()) == 1


def test_a_program_that_is_killed_in_earnest_loses_neither_image_nor_edits(tmp_path):
    with scenes.large(tmp_path) as document:
        path, edited, before = document.path, contents(document), state(tmp_path)
    command = [sys.executable, "-m", "tests.formats.saving.dying", path, "2"]
    assert subprocess.run(command, cwd=Path(__file__).parents[2]).returncode and state(tmp_path) != before
    (recovered,) = pending()
    document, step = recovered.restore()
    with document:
        assert state(tmp_path) == before and not litter(tmp_path)
        document.image.apply(step)
        assert contents(document) == edited


def test_newer_and_damaged_records_are_left_alone(tmp_path, private_home):
    crash(scenes.small(tmp_path))
    (file,) = private_home.glob("recovery/*.recovery")
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA user_version = 2")
    damaged = rips.lay(file.parent, {"bad.recovery": rips.noise(5000)})
    assert not pending() and file.exists() and damaged.exists()


def test_a_folder_that_cannot_be_written_is_a_message(tmp_path, private_home):
    (private_home / "recovery").write_text("in the way")
    with pytest.raises(WavebankError, match="cannot be kept safe"):
        Recovery(scenes.small(tmp_path)).update()
