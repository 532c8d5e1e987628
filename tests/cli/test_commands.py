import subprocess
import sys

import pytest
import soundfile

from app.cli.main import main
from tests.builders import sine
from tests.differences import differing
from tests.sounds import cents, hertz


def names(listing, kind):
    return [item["name"] for item in listing["items"] if item["kind"] == kind]


def test_list_has_the_promised_keys(run, disk):
    listing = run("list", disk, "--json")
    assert (listing["format"], listing["warnings"]) == ("s7xx-disk", [])
    items = {item["id"]: item for item in listing["items"]}
    assert items["patch:0"]["uses"] == ["partial:0", "partial:1"]
    expected = {"kind": "sample", "name": "High", "uses": [], "rate": 30000, "root_key": 69}
    assert items["sample:1"].items() >= expected.items()
    assert items["sample:1"]["frames"] >= 9000
    assert "patch:0" in run("list", disk)


def test_set_takes_back_what_show_prints(run, disk):
    before = disk.read_bytes()
    for item in run("list", disk, "--json")["items"]:
        fields = run("show", disk, item["id"], "--json")["fields"]
        run("set", disk, item["id"], *(f"{key}={value}" for key, value in fields.items()))
    assert disk.read_bytes() == before


def test_set_in_place_or_to_another_file(run, disk, tmp_path):
    before, out = disk.read_bytes(), tmp_path / "out.img"
    run("set", disk, "sample:2", "root_key=C4", "-o", out)
    assert disk.read_bytes() == before
    assert differing(before, out.read_bytes()) == [0x255800 + 96 + 0x2D]
    run("set", disk, "--pair", "sample:2", "root_key=60")
    assert len(differing(before, disk.read_bytes())) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sample:0", "root_key=60", "loop_start=99999"), "loop_start cannot be 99999"),
        (("sample:0", "root_key=200"), "21 to 108"),
        (("sample:0", "colour=red"), "no field 'colour'"),
        (("sample:0", "name=Much too long for a sampler"), "up to 16"),
        (("sample:0", "segments=1"), "cannot be set"),
        (("sample:99", "root_key=60"), "no item 'sample:99'"),
        (("Low", "root_key=60"), "partial:0, sample:0"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause_and_changes_nothing(run, disk, words, message):
    before = disk.read_bytes()
    error = run("set", disk, *words, status=1)
    assert message in error
    assert disk.name in error
    assert disk.read_bytes() == before


@pytest.mark.parametrize(
    "words",
    [
        ("lsit", "x"),
        ("set", "x", "y", "z"),
        ("new", "akai", "x"),
        ("render", "x", "y", "-o", "z", "--notes", "128"),
    ],
)
def test_a_wrong_call_is_status_2(run, words):
    assert "usage" in run(*words, status=2)


def test_nothing_is_overwritten_without_force(run, disk, tmp_path):
    for words in (("new", "s550-floppy", disk), ("convert", disk, disk)):
        assert "--force" in run(*words, status=1)
    files = run("export", disk, "-o", tmp_path / "out", "patch:1", "--json")
    assert [file["items"] for file in files] == [["sample:2", "sample:3"]]
    assert "--force" in run("export", disk, "-o", tmp_path / "out", status=1)
    assert len(run("export", disk, "-o", tmp_path / "out", "--force", "--mono", "--json")) == 5
    assert "own inputs" in run("render", disk, "patch:0", "-o", disk, "--notes", "60", status=1)


def test_from_a_wav_to_a_gotek_floppy_and_on_to_other_media(run, tmp_path):
    wav, floppy, disk, heard = (tmp_path / name for name in ("Flute A4.wav", "f.hfe", "hd.img", "heard.wav"))
    soundfile.write(wav, sine(440, 1.5).audio.read(), 44100)
    run("new", "s760-floppy", floppy)
    run("import", floppy, wav)
    run("new", "s550-disk", disk, "--size", 20)
    assert run("copy", floppy, "--to", disk).startswith("area:0")
    run("render", disk, "area:0", "-o", heard, "--notes", "A3")
    audio, rate = soundfile.read(heard)
    assert (rate, audio.shape) == (48000, (96000, 2))
    assert abs(cents(hertz(audio[4800:40000, 0], rate) / 220)) < 1
    run("convert", disk, tmp_path / "area.img", "--item", "area:0")
    run("set", tmp_path / "area.img", "tone:0", "name=Changed")
    run("replace", disk, "area:0", tmp_path / "area.img")
    assert {(hit["id"], hit["name"]) for hit in run("find", tmp_path, "chang", "--json")} == {
        ("tone:0", "Changed"),
        ("area:0/tone:0", "Changed"),
    }


def test_delete_and_check(run, disk):
    run("delete", disk, "Keys", "--unused")
    assert names(run("list", disk, "--json"), "partial") == ["Wide", "Hit"]
    assert "No faults" in run("check", disk)
    sound = disk.read_bytes()
    disk.write_bytes(damaged := sound[:0x80802] + b"\1\0" + sound[0x80804:])
    assert "1 fault" in run("check", disk, status=1)
    assert disk.read_bytes() == damaged
    assert len(run("check", disk, "--repair", "--json")["repaired"]) == 1
    assert disk.read_bytes() == sound


def test_control_bytes_never_reach_the_terminal(run, disk, tmp_path):
    data = disk.read_bytes()
    disk.write_bytes(data[:0xCD800] + b"\x1b[2J\x07\x9b" + data[0xCD806:])
    printed = run("list", disk) + run("show", disk, "sample:0") + run("list", tmp_path / "\x1b[2J", status=1)
    assert not set("\x1b\x07\x9b") & set(printed)


def test_the_commands_need_neither_qt_nor_a_device(disk, tmp_path):
    script = (
        "import sys; from app.cli.main import main; status = main(sys.argv[1:]); "
        "assert not {'PySide6', 'sounddevice', 'numba'} & set(sys.modules); sys.exit(status)"
    )
    subprocess.run([sys.executable, "-c", script, "export", disk, "-o", tmp_path / "out"], check=True)


def test_a_floppy_that_grows_into_a_set_says_so(run, tmp_path, capsys):
    floppy, wav = tmp_path / "f.img", tmp_path / "long.wav"
    soundfile.write(wav, sine(440, 8).audio.read(), 44100)
    run("new", "s770-floppy-dd", floppy)
    assert main(["import", str(floppy), str(wav)]) == 0
    assert "a set of 2 disks: f.img, f disk 2.img." in capsys.readouterr().err
    assert main(["set", str(floppy), "sample:0", "name=Other"]) == 0
    assert capsys.readouterr().err == ""
