import errno
import gzip
import os
import shutil
import sqlite3
import threading
import zipfile
from contextlib import closing

import pytest

from app.cli.main import main
from app.formats.containers import archive
from app.formats.containers import folder as folders
from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.librarian.library import Library
from tests import rips
from tests.imported import imported, tone


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "images").mkdir()
    return (tmp_path / "images").resolve()


@pytest.fixture
def put(folder, tmp_path):
    def put(file, name, kind="s550-floppy", frames=3000):
        (folder / file).parent.mkdir(exist_ok=True)
        return imported(kind, tone(tmp_path / f"{name}.wav", frames=frames)).write_copy(folder / file)

    return put


@pytest.fixture
def library(folder):
    with closing(Library(folder)) as library:
        yield library


def found(library, text):
    return sorted({hit.path.name for hit in library.search(text)})


def test_every_hit_opens_as_its_item(put, library):
    put("a.out", "Harp")
    put("deep/b.img", "Grand Harp", "s760-floppy")
    put("c.bin", "Sharp", "srx")
    put("d.hda", "Harpy", "s550-disk")
    assert library.update().images == 4
    assert found(library, "HARP") == ["a.out", "b.img", "c.bin", "d.hda"]
    assert found(library, " harp  grànd") == ["b.img"]
    for hit in library.search("harp"):
        with Document.open(hit.path, hit.hints) as document:
            assert not hit.id or (hit.name, hit.kind) == (
                (item := document.medium.by_id(hit.id)).name,
                item.kind.key,
            )
    assert len(library.search("harp", limit=3)) == 3


@pytest.mark.parametrize("text", ["piano", "1 e.p", "b s", "ff ep 2", "s", "piano ff", "disk"])
def test_a_search_finds_just_the_names_with_all_its_words(real_image, folder, library, text):
    with Document.open(real_image("s550-floppy.out").rename(folder / "disk.out")) as document:
        names = {item.id: item.name.lower() for item in document.medium.items()}
    library.update()
    wanted = [item_id for item_id, name in names.items() if all(word in name for word in text.split())]
    assert [hit.id for hit in library.search(text) if hit.id] == wanted


def test_labels_and_file_names_find_the_image(real_image, folder, library):
    real_image("s550-floppy.out").rename(folder / "RSB-5501.out")
    library.update()
    assert ("", "image") in [(hit.id, hit.kind) for hit in library.search("club e.piano")]
    assert library.search("rsb-55")[0].label.startswith("Club E.Piano")


def test_the_text_is_only_text(put, library):
    put("a.out", "50% off")
    library.update()
    assert found(library, "0%") == ["a.out"]
    assert not any(library.search(text) for text in ("", "_", "5%f", "' OR 1=1 --", '"*', "\0", "\udcff"))


def test_only_changed_files_are_read_again(put, folder, library):
    for name in ("Harp", "Lute", "Oboe"):
        put(f"{name[0]}.out", name)
    (folder / "notes.txt").write_text("Harp")
    first = library.update()
    assert (first.read, first.images, list(first.passed_over)) == (4, 3, [folder / "notes.txt"])
    with closing(Library(folder)) as later:
        assert later.update().read == 0
    put("H.out", "Tuba")
    os.utime(folder / "H.out", (1, 1))
    (folder / "L.out").unlink()
    assert library.update().read == 1
    assert [found(library, name) for name in ("harp", "lute", "oboe", "tuba")] == [
        [],
        [],
        ["O.out"],
        ["H.out"],
    ]


@pytest.mark.parametrize("packed", [False, True])
def test_a_floppy_set_is_indexed_once(put, library, packed, tmp_path):
    disks = put("set.img", "Gong", "s760-floppy-dd", 700_000)
    assert len(disks) == 3
    for disk in disks if packed else ():
        disk.write_bytes(gzip.compress(disk.read_bytes(), 1))
    assert library.update().images == 1
    assert [hit.id for hit in library.search("gong")].count("sample:0") == 1


def test_a_set_that_comes_disk_by_disk_is_indexed_once(put, library, tmp_path):
    first, *_ = put("set.img", "Gong", "s760-floppy-dd", 700_000)
    first.rename(tmp_path / "away")
    assert library.update().images == 1
    (tmp_path / "away").rename(first)
    assert (library.update().images, library.update().read) == (1, 0)


def test_each_member_of_an_archive_is_indexed(put, folder, library):
    with zipfile.ZipFile(folder / "both.zip", "w") as packed:
        for name in ("Harp", "Lute"):
            [path] = put(f"{name[0]}.out", name)
            packed.write(path, path.name)
            path.unlink()
    assert library.update().images == 2
    hit = next(hit for hit in library.search("lute") if hit.id)
    with Document.open(hit.path, hit.hints) as document:
        assert document.medium.by_id(hit.id).name == "Lute"


def test_a_cancel_keeps_what_was_read_and_a_search_does_not_wait(put, library):
    for name in ("Harp", "Lute"):
        put(f"{name}.out", name)
    answers = []

    def progress(done, total):
        if done:
            searcher = threading.Thread(target=lambda: answers.append(library.search("lute")))
            searcher.start()
            searcher.join(10)
            raise CancelledError

    with pytest.raises(CancelledError):
        library.update(progress)
    assert (answers, found(library, "harp"), library.update().read) == ([[]], ["Harp.out"], 1)


@pytest.mark.parametrize("is_newer", [True, False])
def test_a_newer_or_damaged_index_is_set_aside(put, folder, private_home, is_newer):
    put("a.out", "Harp")
    Library(folder).close()
    [path] = private_home.rglob("*.sqlite")
    if is_newer:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA user_version = 99")
    else:
        path.write_bytes(b"rubbish" * 999)
    before = path.read_bytes()
    with closing(Library(folder)) as library:
        assert library.update().images == 1
    assert [aside.read_bytes() for aside in private_home.rglob("*.aside")] == [before]


def test_an_unplugged_folder_keeps_its_index(put, folder, library):
    put("a.out", "Harp")
    library.update()
    folder.rename(folder.with_name("away"))
    with pytest.raises(WavebankError, match="not a folder"):
        library.update()
    assert found(library, "harp") == ["a.out"]


def test_every_drive_and_every_member_of_nested_archives_is_indexed(put, folder, library):
    def taken(name, kind="s550-floppy"):
        [path] = put("taken", name, kind)
        data = path.read_bytes()
        path.unlink()
        return data

    inner = rips.zipped({"a.img": taken("Harp"), "b.img": taken("Lute")})
    card = taken("Oboe", "s770-disk") + taken("Tuba", "s770-disk")
    rips.lay(folder, {"a.tar": rips.tarred({"inner.zip": inner}), "card.img": card})
    assert library.update().images == 4
    for name in ("Harp", "Lute", "Oboe", "Tuba"):
        hit = [hit for hit in library.search(name) if hit.id][-1]
        with Document.open(hit.path, hit.hints) as document:
            assert document.medium.by_id(hit.id).name == name


def test_a_passing_failure_is_told_and_tried_again(put, folder, library, monkeypatch, capsys):
    [path] = put("a.out", "Harp")
    rips.lay(folder, {"a.out": gzip.compress(path.read_bytes(), 1), "b.imd": b"IMD 1.18", "notes.txt": "Hi"})

    class Full(archive.tempfile.SpooledTemporaryFile):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(archive.tempfile, "SpooledTemporaryFile", Full)
        assert main(["find", str(folder), "harp"]) == 0
    said = capsys.readouterr().err
    assert "No space left" in said and "ImageDisk" in said and "notes.txt" not in said
    summary = library.update()
    assert (summary.read, list(summary.unread), found(library, "harp")) == (1, [folder / "b.imd"], ["a.out"])


def test_a_damaged_member_is_told_and_the_others_are_indexed(put, folder, library):
    [path] = put("a.out", "Harp")
    path.write_bytes(
        rips.zipped({"good.img": path.read_bytes(), "bad.hfe": b"HXCPICFE".ljust(70_000, b"\0")})
    )
    summary = library.update()
    assert summary.images == 1 and summary.unread[path].startswith("bad.hfe: It is an HFE file")


@pytest.mark.skipif(os.name == "nt", reason="Windows deletes no file that is open")
@pytest.mark.parametrize("while_reading", [False, True])
def test_the_index_can_be_deleted_while_it_is_open(put, folder, library, private_home, while_reading):
    def delete(*_):
        shutil.rmtree(private_home / "Libraries", ignore_errors=True)

    put("a.out", "Harp")
    library.update()
    put("b.out", "Lute")
    if not while_reading:
        delete()
    assert found(library, "harp") == ["a.out"]
    assert library.update(delete if while_reading else lambda *_: None).images == 2
    with closing(Library(folder)) as later:
        assert found(later, "harp") + found(later, "lute") == ["a.out", "b.out"]


def test_a_folder_of_sets_is_listed_once(put, library, monkeypatch):
    for name in ("Gong", "Bell", "Drum"):
        put(f"{name}.img", name, "s760-floppy-dd", 400_000)
    listed, real = [], folders._listed
    monkeypatch.setattr(folders, "_listed", lambda folder: listed.append(folder) or real(folder))
    assert (library.update().images, len(listed)) == (3, 1)


def test_an_index_of_version_1_answers_until_it_has_been_read_again(put, folder, private_home):
    [path] = put("a.out", "Harp")
    with closing(Library(folder)) as library:
        library.update()
    [index] = private_home.rglob("*.sqlite")
    added = {"images": ("drive", "description", "kinds"), "files": ("is_loss", "is_due")}
    with closing(sqlite3.connect(index)) as database:
        for table, columns in added.items():
            database.executescript(
                "".join(f"ALTER TABLE {table} DROP COLUMN {column};" for column in columns)
            )
        database.execute("PRAGMA user_version = 1")
    with closing(Library(folder)) as library:
        assert found(library, "harp") == [path.name]
        assert [library.update().read, library.update().read] == [1, 0]
        assert [image.machine for image in library.images()] == ["S-550"]


def test_images_and_their_sounds_are_browsed_by_kind_and_machine(put, library):
    put("a.out", "Harp")
    put("b.img", "Harp", "s760-floppy")
    library.update()
    s550, s760 = library.images()
    assert (s550.machine, s550.kinds, s760.machine) == ("S-550", ("patch", "tone"), "S-760")
    assert [(hit.id, hit.name) for hit in library.contents(s550)] == [("patch:0", "Harp"), ("tone:0", "Harp")]
    assert [hit.path.name for hit in library.search("harp", kind="patch", machine="S-760")] == ["b.img"]


def test_a_hit_never_stands_for_the_item_that_took_its_slot(put, library):
    [path] = put("a.out", "Harp")
    library.update()
    [hit] = library.search("harp", kind="patch")
    with Document.open(path) as document:
        [twin] = document.medium.duplicate([document.medium.find("patch:0")])
        twin.set({"name": "Harp"})
        document.medium.find("patch:0").set({"name": "Other"})
        assert hit.items_in(document.medium) == [twin]
        twin.set({"name": "Gone"})
        with pytest.raises(WavebankError, match="no longer in"):
            hit.items_in(document.medium)


def test_a_negative_limit_is_a_wrong_call(folder, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["find", str(folder), "a", "--limit", "-1"])
    assert "0 or more" in capsys.readouterr().err
