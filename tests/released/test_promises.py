"""What each release stored and offered, written by that release's own code, still holds today."""

import hashlib
import json
import os
import subprocess
import sys
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from app import api
from app.cli.main import main
from app.formats.families import blanks, families
from app.formats.saving import history
from app.formats.saving.claims import key_of
from app.librarian import recovery
from app.librarian.library import Library
from app.ui.playback.audition import Audition
from app.ui.settings import Settings
from app.ui.window import MainWindow
from tests.ui.pages.rig import FakePlayer
from tools.freeze_release import RELEASES, options, printed, signatures


@pytest.fixture(scope="module", params=[*sorted(path.stem for path in RELEASES.glob("*.zip")), "next"])
def archive(request, tmp_path_factory):
    """The next release is frozen on trial, so that the tool is known to work when it is needed."""
    path = RELEASES / f"{request.param}.zip"
    if request.param == "next":
        if not hasattr(os, "fork"):
            pytest.skip("Freezing a release needs fork.")
        path = tmp_path_factory.mktemp("frozen") / "next.zip"
        command = [sys.executable, "-m", "tools.freeze_release", tmp_path_factory.mktemp("card"), path]
        subprocess.run(command, cwd=RELEASES.parents[1], input=b"", check=True)
    with zipfile.ZipFile(path) as opened:
        yield opened


@pytest.fixture(scope="module")
def offered(archive):
    return json.loads(archive.read("offered.json"))


@pytest.fixture
def unpack(archive, tmp_path, monkeypatch):
    """Unpacks the files whose names begin so, and gives the folder of the images."""
    monkeypatch.setenv("WAVEBANK_HOME", str(tmp_path / "home"))

    def unpack(*beginnings):
        archive.extractall(tmp_path, [name for name in archive.namelist() if name.startswith(beginnings)])
        return tmp_path / "card"

    return unpack


def test_every_command_takes_what_it_took(offered):
    for command, released in offered["commands"].items():
        today = options(command)
        for name, option in released.items():
            choices = today[name].pop("choices")
            assert not choices or set(option["choices"]) <= set(choices), (command, name)
            assert today[name] | {"choices": option["choices"]} == option, (command, name)
        assert [name for name in today if today[name]["required"] and name not in released] == []
    assert set(offered["kinds"]) <= set(blanks())


def test_the_python_interface_takes_what_it_took(offered):
    for name, released in offered["api"].items():
        today = signatures()[name]
        assert today[: len(released)] == released
        assert all("=" in added for added in today[len(released) :])


def test_every_field_key_is_still_known(offered):
    layouts = {title: layout for family in families() for title, layout in family.layouts().items()}
    for title, keys in offered["keys"].items():
        assert [key for key in keys if key not in layouts[title].known] == [], title


def test_images_give_the_same_ids_and_values(offered, unpack):
    for name, released in offered["images"].items():
        path = unpack(f"card/{name}") / name
        listed = printed("list", path)
        assert listed.keys() >= released["list"].keys()
        assert listed["format"] == released["list"]["format"]
        assert set(listed["settings"]) >= set(released["list"]["settings"])
        today = {item["id"]: item for item in listed["items"]}
        for item in released["list"]["items"]:  # marks are findings, of which there may be more
            assert today[item["id"]] | {"marks": []} == today[item["id"]] | item | {"marks": []}
        for shown in released["show"]:
            fields = printed("show", path, shown["id"])["fields"]
            assert {key: fields.get(key) for key in shown["fields"]} == shown["fields"], (name, shown["id"])


def test_check_mends_what_a_release_wrote_and_keeps_its_sounds(offered, unpack):
    def sounds():
        audible = [item["id"] for item in printed("list", path)["items"] if "frames" in item]
        with api.open_image(path) as image:
            return image.items(), [image.audio(each)[0].tobytes() for each in audible]

    for name in offered["images"]:
        path = unpack(f"card/{name}") / name
        before = sounds()
        assert printed("check", path, "--repair", "--oddities")["findings"] == [], name
        assert sounds() == before, name


def move_history(old, new):
    """Earlier versions are kept under their file's path, which was another where they were frozen."""

    def renamed(data):
        return data.replace(json.dumps(old).encode(), json.dumps(str(new)).encode())

    for marker in history.folder().glob(f"*.{key_of(old)}"):
        description, journal = marker.with_suffix(".json"), marker.with_suffix(".bytes")
        description.write_bytes(renamed(description.read_bytes()))
        body = renamed(journal.read_bytes()[:-4])
        journal.write_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
        marker.rename(marker.with_suffix(f".{key_of(str(new))}"))


def test_earlier_versions_come_back(offered, unpack):
    if not (kept := offered.get("earlier versions")):
        pytest.skip("This release kept no earlier versions.")
    path = (unpack("card/saved.img", "home/history") / "saved.img").resolve()
    move_history(kept["file"], path)
    assert [(save["description"], save["undone"]) for save in printed("undo", path)] == [
        (save["description"], save["undone"]) for save in kept["list"]
    ]
    digests = []
    for flags in (["--redo"], [], [], []):
        assert main(["undo", str(path), *flags]) == 0
        digests.append(hashlib.sha1(path.read_bytes()).hexdigest())
    assert digests == kept["digests"][::-1]


def test_a_save_that_was_cut_off_is_undone(unpack):
    card = unpack("card/torn.img", "card/s760-floppy.img", "card/.")
    whole = (card / "s760-floppy.img").read_bytes()
    assert (card / "torn.img").read_bytes() != whole
    with api.open_image(card / "torn.img") as image:
        assert "Its last save was interrupted, and has been undone." in image.warnings()
    assert (card / "torn.img").read_bytes() == whole


def test_unsaved_edits_are_restored(unpack):
    unpack("home/recovery")
    [recovered] = recovery.pending()
    document, edit = recovered.restore()
    with document:
        document.image.apply(edit)
        assert document.medium.find("sample:0").name == "Unsaved"


def test_the_library_index_answers_without_reading_an_image(offered, unpack, tmp_path):
    unpack("home/Libraries")
    [index] = tmp_path.glob("home/Libraries/*.sqlite")
    index.rename(index.with_stem(hashlib.sha256(bytes(tmp_path.resolve())).hexdigest()[:16]))
    with closing(Library(tmp_path)) as library:
        hits = {(hit.path.name, hit.id, hit.name) for hit in library.search("Kick")}
    assert hits == {(Path(hit["path"]).name, hit["id"], hit["name"]) for hit in offered["find"]} != set()


def test_settings_are_kept(unpack, qtbot):
    unpack("home/settings.ini")
    settings = Settings()
    window = MainWindow(settings, Audition(make_player=FakePlayer))
    qtbot.addWidget(window)
    assert window.transport.volume.value() == 37
    assert window.listener.autoplays
    assert [path.name for path in settings.recent_files()] == ["s760-floppy.img", "srx.img"]
    assert (settings.text("theme"), settings.text("export/format")) == ("dark", "sfz")
    assert window.restoreGeometry(settings.state("layout/window"))
