import pytest

from app.cli.main import main
from tests.audio_files import sixteen
from tests.imported import tone
from tests.soundfonts import bag, recording, soundfont
from tests.sounds import wave


@pytest.fixture
def image(run, tmp_path):
    def image(kind):
        run("new", kind, path := tmp_path / "new.img")
        return path

    return image


@pytest.fixture
def warnings(capsys):
    def call(*words):
        assert main([str(word) for word in words]) == 0
        return capsys.readouterr().err

    return call


def names(run, path, kind):
    return [item["name"] for item in run("list", path, "--json")["items"] if item["kind"] == kind]


def test_a_dry_run_prints_the_plan_and_changes_nothing(run, image, tmp_path):
    path = image("s760-floppy")
    before = path.read_bytes()
    files = [tone(tmp_path / f"Pad A4 {layer}.wav", frames=5 * 44100, stereo=True) for layer in ("p", "f")]
    assert [" ".join(line.split()) for line in run("import", path, *files, "--dry-run").splitlines()] == [
        "Pad A4: 2 recordings",
        "A0–C8 velocity 1–63 root A4 44.1 kHz stereo, 5.0 s Pad A4 p",
        "A0–C8 velocity 64–127 root A4 44.1 kHz stereo, 5.0 s Pad A4 f",
        "Its audio takes 1.7 MB, where 1.2 MB were free.",
        "The image grows from 1 floppy to 2.",
        "It fits a sampler with 32 MB.",
        "This was a dry run, and nothing was changed.",
    ]
    assert (path.read_bytes(), list(tmp_path.glob("*.img"))) == (before, [path])


def test_a_set_can_be_held_to_its_floppies_and_a_disk_to_the_memory(run, image, tmp_path):
    long = tone(tmp_path / "Long.wav", frames=30 * 44100)
    run("import", image("s760-floppy"), long, "--floppies", "1")
    assert len(list(tmp_path.glob("*.img"))) == 1
    run("new", "s760-disk", disk := tmp_path / "disk.hda", "--size", "10")
    assert "It fits a sampler with 2 MB." in run("import", disk, long, "--memory", "2", "--dry-run")
    assert "can grow into a set" in run("import", disk, long, "--floppies", "1", status=1)


def test_names_get_the_id(run, image, tmp_path):
    run("import", path := image("s760-floppy"), tone(tmp_path / "Grand.wav"), "--id", "PNO")
    for kind in ("volume", "performance", "patch", "partial", "sample"):
        assert names(run, path, kind) == ["PNO:Grand"]
    assert "one to three" in run("import", path, tmp_path / "Grand.wav", "--id", "PIANO", status=1)


def test_drums_go_to_their_general_midi_keys(run, image, tmp_path):
    files = [tone(tmp_path / f"{name}.wav") for name in ("Crash", "Kick", "Snare")]
    plan = run("import", image("s550-floppy"), *files, "--mapping", "gm", "--dry-run").splitlines()[1:4]
    assert [(line.split()[0], line.split()[-1]) for line in plan] == [
        *(("C2", "Kick"), ("D2", "Snare"), ("C#3", "Crash")),
    ]


def test_a_preset_is_picked_from_a_soundfont(run, warnings, image, tmp_path):
    waves = [recording(sixteen(wave(period, 4000, 0.4)), f"Wave {period}") for period in (50, 80)]
    soundfont(font := tmp_path / "Two.sf2", waves, [[bag(0)], [bag(1)]])
    run("import", path := image("s760-floppy"), font, "--preset", "0:1")
    assert names(run, path, "sample") == ["Wave 80"]
    assert "presets" in warnings("import", path, tone(tmp_path / "a.wav"), "--preset", "0:1")
    run("import", path, font, "--preset", "7", status=2)


def test_what_an_item_cannot_take_stands_beside_it(run, warnings, image, tmp_path):
    run("import", path := image("s760-floppy"), tone(tmp_path / "Full.wav"))
    assert "beside it" in warnings("import", path, tone(tmp_path / "More.wav", 70), "--into", "patch:0")
    assert names(run, path, "patch") == ["Full", "More"]


@pytest.mark.parametrize("kind", ["s760-floppy", "srx", "srjv80"])
def test_a_plain_file_at_the_machines_rate_needs_no_warning(kind, warnings, image, tmp_path):
    assert warnings("import", image(kind), tone(tmp_path / "Plain.wav", rate=32_000)).count("Plain") == 0
