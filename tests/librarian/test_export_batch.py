import csv
import json
import zipfile

import pytest

from app.cli.main import main
from app.formats.errors import CancelledError, WavebankError
from app.librarian.export import FilesExistError
from app.librarian.export.batch import export_folder
from tests.imported import imported, tone


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "Disks"
    (folder / "More").mkdir(parents=True)
    bell = tone(tmp_path / "Bell.wav")
    imported("s760-floppy", bell).save_as(folder / "A.img")
    named = imported("s550-floppy", bell)
    named.medium.at("tone", 0).set({"name": "=1+1"})
    named.save_as(folder / "More" / "A.out")
    with zipfile.ZipFile(folder / "Both.zip", "w") as archive:
        archive.write(folder / "A.img", "One.img")
        archive.write(folder / "More" / "A.out", "Two.out")
    (folder / "Notes.txt").write_text("Not an image.")
    return folder


def listed(out):
    with (out / "Exported.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_image_gets_a_folder_and_the_csv_lists_all(source, tmp_path):
    batch = export_folder(source, tmp_path / "out")
    rows = listed(tmp_path / "out")
    assert [(row["Image"], row["Item"], row["Name"], row["File"]) for row in rows if row["File"]] == [
        ("A.img", "sample:0", "Bell", "A/Bell.wav"),
        ("Both.zip/One.img", "sample:0", "Bell", "Both/One/Bell.wav"),
        ("Both.zip/Two.out", "tone:0", "'=1+1", "Both/Two/=1+1.wav"),
        ("More/A.out", "tone:0", "'=1+1", "More/A/=1+1.wav"),
    ]
    assert sorted(file.path for file in batch.files) == sorted((tmp_path / "out").rglob("*.wav"))
    assert rows[-1]["Image"] == "Notes.txt"
    assert "Not exported" in rows[-1]["Note"]


def test_a_set_of_floppies_is_exported_once(tmp_path):
    (tmp_path / "Disks").mkdir()
    imported("s760-floppy", tone(tmp_path / "Long.wav", frames=900_000)).save_as(tmp_path / "Disks/Set.img")
    assert len(list((tmp_path / "Disks").iterdir())) == 2
    batch = export_folder(tmp_path / "Disks", tmp_path / "out")
    assert (len(batch.files), batch.passed_over) == (1, {})


def test_the_command_goes_on_past_an_image_that_fails(source, tmp_path, capsys):
    out = tmp_path / "out"
    (out / "A").mkdir(parents=True)
    (out / "A" / "Bell.wav").write_text("mine")
    assert main(["export", str(source), "-o", str(out), "--json"]) == 1
    printed = capsys.readouterr()
    assert len(json.loads(printed.out)) == 3
    assert "A.img was not exported" in printed.err
    assert (out / "A" / "Bell.wav").read_text() == "mine"


def test_a_second_export_needs_force_and_ignores_the_first_ones_files(source):
    export_folder(source, source / "Out")
    with pytest.raises(FilesExistError):
        export_folder(source, source / "Out")
    assert list(export_folder(source, source / "Out", force=True).passed_over) == ["Notes.txt"]


def test_after_a_cancel_the_csv_lists_what_stays(source, tmp_path):
    def progress(done, total):
        if done > total * 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        export_folder(source, tmp_path / "out", progress=progress)
    assert [row["File"] for row in listed(tmp_path / "out")] == ["A/Bell.wav"]
    assert [path.name for path in (tmp_path / "out").rglob("*.wav")] == ["Bell.wav"]


def test_a_folder_without_images_is_refused(tmp_path):
    with pytest.raises(WavebankError, match="No image"):
        export_folder(tmp_path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_each_drive_of_a_card_gets_a_folder(tmp_path):
    disks = (imported("s760-disk", tone(tmp_path / f"{name}.wav")).image for name in ("One", "Two"))
    (tmp_path / "Cards").mkdir()
    (tmp_path / "Cards" / "Card.img").write_bytes(b"".join(disk.read(0, disk.size) for disk in disks))
    export_folder(tmp_path / "Cards", tmp_path / "out")
    assert [(row["Image"], row["File"]) for row in listed(tmp_path / "out") if row["File"]] == [
        ("Card.img, drive 1", "Card/Drive 1/One.wav"),
        ("Card.img, drive 2", "Card/Drive 2/Two.wav"),
    ]
