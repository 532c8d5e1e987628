"""A journal goes back onto its own file wherever that now is, and onto no other."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from app.formats.containers.writes import LazyWrite
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.saving import claims, journal
from app.formats.saving.changes import Change, Range
from app.formats.saving.claims import WORK_FOLDER, home_folder
from tests.formats.saving import scenes
from tests.formats.saving.scenes import litter

pytestmark = pytest.mark.usefixtures("large_begins_early")


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card").mkdir()
    return tmp_path / "card"


def torn(folder):
    document = scenes.large(folder)
    before = document.path.read_bytes()
    scenes.tear(document)
    assert document.path.read_bytes() != before
    return document.path, before


def warnings(path):
    with Document.open(path) as document:
        return " ".join(document.warnings())


def lock_folders(monkeypatch):
    """Root may write anywhere, so the refusal is played."""
    real = Path.mkdir

    def mkdir(path, *arguments, **options):
        if path.name == WORK_FOLDER:
            raise PermissionError(errno.EACCES, "Permission denied")
        real(path, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", mkdir)


def test_it_goes_with_its_card_to_another_computer(card, tmp_path, monkeypatch):
    path, before = torn(card)
    monkeypatch.setenv("WAVEBANK_HOME", str(tmp_path / "another home"))
    moved = card.rename(tmp_path / "E") / path.name
    assert "has been undone" in warnings(moved)
    assert moved.read_bytes() == before and not litter(moved.parent) and not warnings(moved)


@pytest.mark.parametrize("name", ["card/renamed.img", "elsewhere.img"])
def test_it_finds_an_image_that_moved_without_it(card, tmp_path, name):
    path, before = torn(card)
    moved = path.rename(tmp_path / name)
    assert "has been undone" in warnings(moved) and moved.read_bytes() == before


def test_in_a_read_only_folder_it_is_kept_at_home(card, tmp_path, monkeypatch):
    document = scenes.large(card)
    before = document.path.read_bytes()
    lock_folders(monkeypatch)
    scenes.tear(document)
    assert list(home_folder().glob("*.journal")) and not (card / WORK_FOLDER).exists()
    moved = card.rename(tmp_path / "moved") / "disk.img"
    assert "has been undone" in warnings(moved) and moved.read_bytes() == before and not litter(card)


def test_a_small_image_in_a_read_only_folder_is_saved_in_place(card, monkeypatch):
    document = scenes.small(card)
    lock_folders(monkeypatch)
    document.save()
    assert document.path.read_bytes()[0xF0:0xF4] == b"edit"
    with pytest.raises(WavebankError, match="Permission denied"):
        document.save_as(card / "new.img")


def test_a_whole_copy_elsewhere_does_not_use_up_the_journal(card, tmp_path, monkeypatch):
    document = scenes.large(card)
    backup = Path(shutil.copy(document.path, tmp_path / "backup.img"))
    lock_folders(monkeypatch)
    scenes.tear(document)
    card.rename(tmp_path / "unplugged")
    assert not warnings(backup)
    (tmp_path / "unplugged").rename(card)
    assert "has been undone" in warnings(document.path) and document.path.read_bytes() == backup.read_bytes()


@pytest.mark.parametrize("offset", [0xF0, 0x105, 0x2000], ids=["in a range", "in the label", "in the FAT"])
def test_it_leaves_a_file_alone_that_something_else_has_written(card, offset):
    path, _ = torn(card)
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"X")
    theirs = path.read_bytes()
    assert "does not fit this file" in warnings(path) and path.read_bytes() == theirs
    with scenes.edit(Document.open(path), b"mine") as document:
        document.save()
    assert "journal" not in warnings(path) and list((card / WORK_FOLDER).glob("*.unused"))


def test_a_backup_that_was_put_back_is_left_as_it_is(card):
    path, before = torn(card)
    path.write_bytes(before)
    assert not warnings(path) and path.read_bytes() == before and not litter(card)


def test_a_damaged_journal_is_not_played(card):
    path, _ = torn(card)
    (file,) = (card / WORK_FOLDER).glob("*.journal")
    data, left = file.read_bytes(), path.read_bytes()
    file.write_bytes(data[:-30] + bytes([data[-30] ^ 1]) + data[-29:])
    assert "does not fit" in warnings(path) and path.read_bytes() == left


def test_a_newer_journal_is_refused_and_kept(card, monkeypatch):
    with monkeypatch.context() as patch:
        document = scenes.large(card)
        patch.setattr(journal, "VERSION", journal.VERSION + 1)
        scenes.tear(document)
    with pytest.raises(WavebankError, match="newer Wavebank"):
        Document.open(document.path)
    assert len(list((card / WORK_FOLDER).glob("*.journal"))) == 1


def test_a_journal_reaches_nothing_outside_its_folder(card, tmp_path):
    victim = tmp_path / "victim"
    victim.write_bytes(b"new")
    (card / "x").write_bytes(b"new")
    changes = [
        Change(path, 3, 4, 0, 0, [Range(LazyWrite.of(0, b"old"), LazyWrite.of(0, b"newX"))])
        for path in (victim, Path("../victim"), Path("x"))
    ]
    path = scenes.create(card, "s760-floppy")
    (card / WORK_FOLDER).mkdir()
    for number, change in enumerate(changes):
        (card / WORK_FOLDER / f"{number}.journal").write_bytes(b"".join(journal.encode([change])))
    Document.open(path).close()
    assert (victim.read_bytes(), (card / "x").read_bytes()) == (b"new", b"old")


def test_a_save_that_is_still_running_is_not_undone(card, monkeypatch):
    document = scenes.large(card)
    monkeypatch.setattr(claims, "PATIENCE", 0)
    refused = []

    def progress(done, total):
        if done > total / 2:
            with pytest.raises(WavebankError, match="Another Wavebank is saving") as error:
                Document.open(document.path)
            refused.append(error)

    document.save(progress=progress)
    assert refused and document.path.read_bytes().count(b"edit") == 4


def test_a_second_name_of_the_file_finds_it(card, tmp_path):
    path, before = torn(card)
    os.link(path, tmp_path / "link.img")
    assert "has been undone" in warnings(tmp_path / "link.img") and path.read_bytes() == before
