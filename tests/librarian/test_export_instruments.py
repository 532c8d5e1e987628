import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from app.formats.document import Document
from app.formats.exchange.approximation.losses import beating
from app.formats.exchange.sf2 import writer as sf2
from app.formats.sound.instrument import Filter, FilterMode, Instrument, Span, Zone
from app.librarian.export import export
from app.librarian.rendering import RATE
from tests.exported import written
from tests.imported import FAMILIES, imported, sampled, tone, top_instrument
from tests.listening import level_errors, offset_between
from tests.players import PLAYERS, ours
from tests.sounds import cents, hertz, sample_of, spectrum, wave

# The periods follow no scale, so that a wrong sample is a wrong pitch.
PERIODS = {"C3 pp": 100, "C3 ff": 80, "C4 pp": 64, "C4 ff": 125, "C5 pp": 40, "C5 ff": 50}
NOTES = [(key, velocity) for key in (40, 54, 55, 66, 67, 80) for velocity in (30, 63, 64, 127)]


@pytest.fixture
def piano(tmp_path):
    for index, (name, period) in enumerate(PERIODS.items()):
        note = 48 + 12 * (index // 2)
        tone(
            tmp_path / "Piano" / f"{name}.wav", period, 8100, note=note, fraction=index << 28, loop=(0, 7999)
        )
    return tmp_path / "Piano"


def takes(item, form, folder, notes, seconds):
    [file] = (file for file in export([item], folder, format=form).files if file.path.suffix == f".{form}")
    assert item.id in file.items
    both = ours(item.instrument(), notes, seconds, seconds), PLAYERS[form](file.path, notes, seconds, seconds)
    return [(own.sum(1), theirs.sum(1)) for own, theirs in zip(*both, strict=True)]


@pytest.mark.parametrize("form", PLAYERS)
@pytest.mark.parametrize("kind", FAMILIES)
def test_other_players_agree_on_every_key_and_velocity(kind, form, piano, tmp_path):
    heard = takes(top_instrument(imported(kind, piano)), form, tmp_path / "out", NOTES, 0.4)
    pitches = [[cents(hertz(take[2000:], RATE)) for take in pair] for pair in heard]
    assert all(abs(own - theirs) < 1 for own, theirs in pitches)
    assert len({round(own - 100 * key, -1) for (own, _), (key, _) in zip(pitches, NOTES, strict=True)}) >= 3


def likeness(own, theirs):
    first, second = spectrum(own), spectrum(theirs)
    return first @ second / np.sqrt((first @ first) * (second @ second))


@pytest.mark.parametrize("form", PLAYERS)
@pytest.mark.parametrize("name", ["E.Piano 1 vs", "E.Piano 8161"])
def test_other_players_agree_on_a_real_piano(real_image, form, name, tmp_path):
    """The pitch is taken late: a closing filter bends it, and each player's closes in its own way."""
    notes = [(key, velocity) for key in (41, 52, 59, 63) for velocity in (40, 120)]
    with Document.open(real_image("s550-floppy.out")) as document:
        heard = takes(document.medium.find(name, "patch"), form, tmp_path / "out", notes, 3.5)
    for own, theirs in heard:
        near = hertz(own[3 * RATE :], RATE)
        assert abs(cents(hertz(theirs[3 * RATE :], RATE, near) / near)) < 2
        assert likeness(own[:20000], theirs[:20000]) > 0.97


@pytest.mark.parametrize("form", PLAYERS)
def test_a_roms_ping_pong_and_reverse_sound_as_here(real_image, form, tmp_path):
    with Document.open(real_image("srjv80-plain.bin")) as document:
        for item in sampled(document):
            [(own, theirs)] = takes(
                item, form, tmp_path / str(item.slot), [(item.sample().root_key, 127)], 0.8
            )
            assert likeness(own, theirs) > 0.98


def rows(exported, folder):
    return {file.path.relative_to(folder).as_posix(): file.items for file in exported.files}


def test_folders_mirror_the_tree_and_nothing_is_lost(real_image, tmp_path):
    with Document.open(real_image("s7xx-disk.img")) as document:
        exported = export(document.medium.items(), tmp_path / "out", format="sfz")
        wanted = [
            item.id for item in document.medium.items() if item.kind.is_instrument or item.kind.has_audio
        ]
    assert sorted(item for file in exported.files for item in file.items) == sorted(wanted)
    depths = {file.items[0]: len(file.path.relative_to(tmp_path / "out").parts) for file in exported.files}
    assert (depths["performance:0"], depths["patch:0"]) == (1, 2)


def test_shared_samples_are_written_once(piano, tmp_path):
    document = imported("s760-disk", piano)
    [copy] = document.medium.duplicate([document.medium.at("patch", 0)])
    found = rows(export(document.medium.items(), tmp_path / "sfz", format="sfz"), tmp_path / "sfz")
    assert sorted(Path(path).parent.as_posix() for path in found) == [
        ".",
        "Piano",
        "Piano/Piano",
        *["Samples"] * 6,
    ]
    assert (copy.id,) in found.values()
    [bank] = export(document.medium.items("volume"), tmp_path / "sf2", format="sf2").files
    assert bank.items == ("performance:0", "patch:0")
    assert bank.path.stat().st_size < 6 * 8100 * 2 * 1.1


def test_a_bank_that_would_pass_the_formats_limits_goes_on_in_another(piano, tmp_path, monkeypatch):
    document = imported("s760-disk", piano)
    monkeypatch.setattr(sf2, "_MOST_ENTRIES", 60)
    files = export(document.medium.items(), tmp_path / "out", format="sf2").files
    assert [(file.path.name, file.items) for file in files] == [
        ("Piano.sf2", ("performance:0",)),
        ("Piano (2).sf2", ("patch:0",)),
    ]


def test_each_preset_of_a_bank_is_its_own_instrument(tmp_path):
    folders = [
        tone(tmp_path / name / "a.wav", period, loop=(0, 999)).parent
        for name, period in (("A", 100), ("B", 50))
    ]
    document = imported("s550-floppy", *folders)
    [bank] = export(document.medium.items(), tmp_path / "out", format="sf2").files
    for item_id, expected in (("patch:0", 441), ("patch:1", 882), ("tone:1", 882)):
        [take] = PLAYERS["sf2"](bank.path, [(60, 100)], 0.3, 0.3, preset=bank.items.index(item_id))
        assert hertz(take[:, 0], RATE) == pytest.approx(expected, abs=0.5)


def test_a_sample_that_no_instrument_plays_becomes_one(piano, tmp_path):
    document = imported("s760-disk", piano)
    document.medium.remove([document.medium.at("partial", 0)])
    exported = export(document.medium.items(), tmp_path / "out", format="sfz")
    kinds = [file.items[0].partition(":")[0] for file in exported.files if file.path.suffix == ".sfz"]
    assert kinds == ["performance", "patch", "sample", "sample"]


@pytest.mark.parametrize("name", ["a=b //", "<region>", "../../x", "$A #include", "x /* y", "CON"])
def test_names_stay_text(name, tmp_path):
    document = imported("s760-disk", tone(tmp_path / "in.wav", loop=(0, 999)))
    for item in document.medium.items():
        item.set({"name": name})
    exported = export(document.medium.items(), tmp_path / "out", format="sfz")
    assert all(file.path.resolve().is_relative_to(tmp_path / "out") for file in exported.files)
    for path in (tmp_path / "out").rglob("*.sfz"):
        assert re.findall("<.*?>", path.read_text()) == ["<control>", "<region>"]
        [take] = PLAYERS["sfz"](path, [(60, 100)], 0.3, 0.3)
        assert hertz(take[:, 0], RATE) == pytest.approx(441, abs=0.3)


@pytest.mark.parametrize("kind", FAMILIES)
def test_our_own_sfz_comes_back_in(kind, piano, tmp_path):
    first = top_instrument(imported(kind, piano))
    sfz = export([first], tmp_path / "out", format="sfz").files[0].path
    second = top_instrument(imported(kind, sfz))
    for before, after in zip(
        *(ours(item.instrument(), NOTES, 0.3, 0.3) for item in (first, second)), strict=True
    ):
        assert abs(cents(hertz(after[:, 0], RATE) / hertz(before[:, 0], RATE))) < 1


@pytest.mark.parametrize(
    ("second", "is_told"),
    [
        ({}, True),
        ({"keys": Span(61, 127)}, False),
        ({"velocities": Span(65, 127)}, False),
        ({"channel": 3}, False),
        ({"pan": 1}, False),
        ({"filter": None}, False),
    ],
)
def test_filtered_layers_that_sound_together_are_said_to_beat(second, is_told):
    first = Zone(sample_of(wave(64, 640)), keys=Span(0, 60), velocities=Span(1, 64))
    filtered = replace(first, filter=Filter(FilterMode.LOW_PASS, 2000, 1))
    assert bool(beating("SF2", [Instrument("Pad", (first, replace(filtered, **second)))])) == is_told


def test_patches_can_come_first_in_their_own_order(real_image, tmp_path):
    with Document.open(real_image("s550-floppy.out")) as document:
        [usual] = export(document.medium.items(), tmp_path / "usual", format="sf2").files
        [bank] = export(document.medium.items(), tmp_path / "first", format="sf2", patches_first=True).files
    assert usual.items[:2] == ("patch:0", "tone:0")
    assert list(bank.items) == [*(f"patch:{n}" for n in range(16)), *(f"tone:{n}" for n in range(32))]


@pytest.mark.parametrize("form", PLAYERS)
@pytest.mark.parametrize(("slot", "layer"), [(1, "1/"), (7, "1/"), (9, "1/"), (13, "2/"), (14, "unison/")])
def test_a_real_disks_levels_hold_over_keys_velocities_and_time(real_image, form, slot, layer, tmp_path):
    """Layers are heard alone, since two of them beat, and a cent more or less moves their beats."""
    with Document.open(real_image("s550-floppy.out")) as document:
        whole = document.medium.at("patch", slot).instrument()
        alone = replace(whole, zones=tuple(zone for zone in whole.zones if zone.id.startswith(layer)))
        notes = [(key, velocity) for key in (41, 48, 71) for velocity in (70, 127)]
        own, theirs = (
            ours(alone, notes, 2, 2.5),
            PLAYERS[form](written(alone, form, tmp_path)[0], notes, 2, 2.5),
        )
    assert np.abs(level_errors(own, theirs, offset_between(own, theirs), below_note=20)).max() < 3


def test_an_export_says_what_it_could_not_keep(piano, tmp_path):
    document = imported("s760-disk", piano)
    patch = document.medium.at("patch", 0)
    assert export([patch], tmp_path / "plain", format="sf2").warnings == []
    document.medium.at("partial", 0).set({"filter_mode": 2, "cutoff": 110})
    assert "Piano as SF2: the filter is missing." in export([patch], tmp_path / "sf2", format="sf2").warnings


def test_trim_leaves_out_of_an_instruments_files_what_is_not_played(tmp_path):
    document = imported("s760-disk", tone(tmp_path / "in.wav"))
    document.medium.at("sample", 0).set({"start": 1000})
    sfz, wav = export(document.medium.items("patch"), tmp_path / "out", format="sfz", trim=True).files
    assert soundfile.info(wav.path).frames == 5000
    assert "offset" not in sfz.path.read_text()
