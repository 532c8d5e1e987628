import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile
from app.librarian.mapping import map_files
from app.librarian.mapping.general_midi import drum_keys
from tests.sounds import sample_of

RATE = 22050
NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, 2000).astype(np.float32)


def file(name, key=None, root=None, level=1, frames=2000):
    """It sounds like `key`, or else is noise, and it states `root`."""
    hertz = 440 * 2 ** (((key or 0) - 69) / 12)
    audio = np.sin(2 * np.pi * hertz * np.arange(frames) / RATE, dtype=np.float32) if key else NOISE[:frames]
    return AudioFile((sample_of(level * audio, RATE, name=name, root_key=root or 60),), bool(root))


def files(*names, roots=()):
    return [file(name, root=root) for name, root in zip(names, roots or [None] * len(names), strict=True)]


def roots_of(mapped):
    return [zone.sample.root_key for zone in mapped.instruments[0].zones]


def names_of(mapped):
    return [zone.sample.name for zone in mapped.instruments[0].zones]


def layout(mapped):
    return [
        (zone.sample.name, zone.sample.root_key, zone.keys.low, zone.keys.high)
        for zone in mapped.instruments[0].zones
    ]


def test_root_keys_reach_halfway_to_their_neighbours():
    mapped = map_files(files("x C1", "y", "z", roots=(72, 48, 55)), "Set")
    assert layout(mapped) == [("y", 48, 0, 51), ("z", 55, 52, 63), ("x C1", 72, 64, 127)]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        *(("Piano C4", 60), ("piano_f#2_v1", 42), ("EP-Bb3-mf", 58), ("PianoA0", 21), ("b-1", 11)),
        *(("B3 Organ D5", 74), ("Harp Cs4", 61), ("E♭4", 63), ("Pad2 (G3)", 55), ("Mod1 A440 bb2", 46)),
    ],
)
def test_note_names(name, key):
    assert layout(map_files(files(name), "Set")) == [(name, key, 0, 127)]


def test_names_count_where_every_file_states_the_same_root():
    assert [row[1] for row in layout(map_files(files("a C3", "a C5", roots=(60, 60)), "Set"))] == [48, 72]


@pytest.mark.parametrize(
    ("names", "tops"),
    [
        (("C4 pp", "C4 mf", "C4 ff"), [41, 84, 127]),
        (("C4_v2", "C4_v10"), [63, 127]),
        (("C4 vel40", "C4 vel100", "C4 vel127"), [40, 100, 127]),
        (("F4 soft", "F4 hard"), [63, 127]),
    ],
)
def test_velocity_layers(names, tops):
    zones = map_files(files(*reversed(names)), "Set").instruments[0].zones
    assert [(zone.sample.name, zone.velocities.high) for zone in zones] == list(zip(names, tops, strict=True))
    assert [zone.velocities.low for zone in zones] == [0, *(top + 1 for top in tops[:-1])]


def test_left_and_right_files_are_one_sound():
    zones = (
        map_files(files("Pad C3-R", "Pad C3-L", "Pad C4L", "Pad C4R", "Pad C5 L"), "Set").instruments[0].zones
    )
    assert [(zone.sample.name, zone.pan) for zone in zones] == [
        *(("Pad C3", -1), ("Pad C3", 1), ("Pad C4", -1), ("Pad C4", 1), ("Pad C5 L", 0)),
    ]


@pytest.mark.parametrize("roots", [(), (60, 60, 60)])
def test_a_kit_plays_each_file_at_its_own_pitch(roots):
    zones = map_files(files("Tom 10", "Kick", "Tom 2", roots=roots), "Kit").instruments[0].zones
    assert [(z.sample.name, z.keys.low, z.keys.high, z.cents(z.keys.low)) for z in zones] == [
        *(("Kick", 36, 36, 0), ("Tom 2", 37, 37, 0), ("Tom 10", 38, 38, 0)),
    ]


def test_no_file_is_lost():
    kits = map_files(files(*(f"Hit {number}" for number in range(70))), "Kit").instruments
    assert [(kit.name, len(kit.zones)) for kit in kits] == [("Kit 1", 61), ("Kit 2", 9)]
    mixed = map_files(files("C3", "C4", "Pedal"), "Piano")
    assert [instrument.name for instrument in mixed.instruments] == ["Piano", "Pedal"]


def test_the_mapping_can_be_chosen():
    assert [row[2] for row in layout(map_files(files("C3", "C4"), "Set", "drums"))] == [36, 37]
    assert [row[1] for row in layout(map_files(files("p_048", "p_060_v100"), "Set", "keys"))] == [48, 60]
    with pytest.raises(WavebankError, match="drum kit"):
        map_files(files("Kick", "Snare"), "Set", "keys")


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (("Str C3", "Str C4"), ""),
        (("Str_C2", "Str_C3"), "call middle C C3"),
        (("bass_c4_vl1", "bass_c5_vl1"), "call middle C C5"),
        (("Uke_48_C2", "Uke_60_C3"), ""),
        (("Pad-C3-V127-A8F2", "Pad-C4-V127-QWXZ"), ""),
        (("piano_048", "piano_060"), ""),
        (("Low C", "High C"), ""),
    ],
)
def test_the_pitch_settles_what_a_name_means(names, said):
    mapped = map_files([file(name, key) for name, key in zip(names, (48, 60), strict=True)], "Set")
    assert roots_of(mapped) == [48, 60]
    assert [said in note for note in mapped.notes] == [True] * bool(said)


def test_a_key_number_beside_the_note_needs_no_pitch():
    assert roots_of(map_files(files("Uke_60_C3", "Uke_72_C4"), "Set")) == [60, 72]


def test_numbers_that_only_count_make_a_kit():
    assert "drum kit" in map_files([file("Tom 21", 50), file("Tom 22", 45)], "Set").notes[0]


def test_name_and_pitch_together_overrule_a_stated_root():
    mapped = map_files([file("Bass C3", 48, root=60)], "Bass")
    assert (roots_of(mapped), "overrule" in mapped.notes[0]) == ([48], True)
    assert roots_of(map_files([file("Bass C3", 60, root=60)], "Bass")) == [60]


def test_a_root_that_the_pitch_belies_is_kept_and_named():
    mapped = map_files([file("a C3", 48), file("a C4", 60), file("a G4", 65)], "Set")
    assert roots_of(mapped) == [48, 60, 67]
    assert mapped.notes == ["Check these root keys: 'a G4' is on G4 but sounds like F4."]


def test_middle_c_can_be_given():
    organ = [file("Organ C4", 48), file("Organ C5", 60)]
    assert roots_of(map_files(organ, "Set", middle_c="C4")) == [60, 72]
    assert roots_of(map_files(files("C3", "C4"), "Set", middle_c="C3")) == [60, 72]


def test_keys_are_found_by_ear_when_asked_for():
    mapped = map_files([file("Flute a", 74), file("Flute b", 62)], "Set", "keys")
    assert (roots_of(mapped), "by their pitch" in mapped.notes[0]) == ([62, 74], True)


def test_release_noises_round_robins_and_twins_are_no_layers():
    names = ("C4 p rr1", "C4 p rr2", "C4 f rr1", "C4 f rr2", "C4 release", "C5 f", "C5 f again")
    mapped = map_files(files(*names), "Set")
    assert names_of(mapped) == ["C4 p rr1", "C4 f rr1", "C5 f"]
    assert [note.split(":")[0] for note in mapped.notes] == [
        "Left out 1 release noise",
        "Left out 2 round robins, keeping the first",
        "Left out 1 file for a key and layer that has one",
    ]


def test_a_folder_of_release_noises_is_wanted():
    assert len(names_of(map_files(files("Rel C3", "Rel C4"), "Set"))) == 2


def test_layers_without_a_mark_go_by_their_loudness():
    layers = [file("EP C4 1", level=1), file("EP C4 2", level=0.2), file("EP C5 1")]
    assert names_of(mapped := map_files(layers, "Set")) == ["EP C4 2", "EP C4 1", "EP C5 1"]
    assert "though their names do not say so" in mapped.notes[0]


def test_each_way_of_playing_is_an_instrument():
    mapped = map_files(files("Vln arco C4", "Vln arco C5", "Vln pizz C4", "Vln pizz C5"), "Violin")
    assert [(each.name, len(each.zones)) for each in mapped.instruments] == [
        ("Arco Violin", 2),
        ("Pizz Violin", 2),
    ]


@pytest.mark.parametrize("pattern", ["{}_Pno_C4", "Pno_{}_C4", "Pno_C4_{}"])
def test_halves_are_joined_whatever_their_lengths(pattern):
    mapped = map_files([file(pattern.format("L"), frames=1500), file(pattern.format("R"))], "Set")
    left, right = (zone.sample for zone in mapped.instruments[0].zones)
    assert (left.name, left.side, right.side, left.end, right.end) == ("Pno_C4", "L", "R", 2000, 2000)
    assert np.array_equal(left.audio.read(1400), np.pad(NOISE[1400:1500], (0, 500)))


def test_a_drummers_hands_are_no_stereo_pair():
    hands = [file("Tom L", frames=1500), file("Tom R")]
    assert names_of(map_files(hands, "Kit")) == ["Tom L", "Tom R"]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        *(("BD_01", 36), ("PearlKick", 36), ("808 Snare", 38), ("HandClap", 39), ("SideStick", 37)),
        *(("HiHatClosed", 42), ("hhpedal", 44), ("OP Hat", 46), ("OHH", 46), ("floortom", 43)),
        *(("Tom Hi", 50), ("tom-low", 45), ("Crash18", 49), ("RideBell", 53), ("Cowbell", 56)),
        *(("BongoLo", 61), ("WoodBlock", 76), ("Triangle mute", 80), ("Whatever", None), ("Shatter", None)),
    ],
)
def test_general_midi_keys(name, key):
    assert next(iter(drum_keys(name)), None) == key


def test_a_general_midi_kit_has_layers_spare_keys_and_hi_hats_that_choke():
    drums = files("Kick 1", "Kick 2", "Hat open", "Hat closed", "Laser", "Clap rr1", "Clap rr2")
    drums += [file(f"Snare {number}", level=level) for number, level in enumerate((1, 0.5, 0.2), 1)]
    mapped = map_files(drums, "Kit", "gm")
    zones = mapped.instruments[0].zones
    assert [(z.keys.low, z.velocities.high, z.sample.name, z.group) for z in zones] == [
        *((35, 127, "Kick 2", 0), (36, 127, "Kick 1", 0)),
        *((38, 41, "Snare 3", 0), (38, 84, "Snare 2", 0), (38, 127, "Snare 1", 0), (39, 127, "Clap rr1", 0)),
        *((42, 127, "Hat closed", 1), (46, 127, "Hat open", 1), (83, 127, "Laser", 0)),
    ]
    assert {zone.cents(zone.keys.low) for zone in zones} == {0}
    assert "'Laser' on B5" in mapped.notes[-1]


def test_a_general_midi_kit_loses_no_drum():
    mapped = map_files(files(*(f"{letter}x" for letter in "abdefghijklmnopqrstuvwxyzäöü")), "Kit", "gm")
    assert [len(kit.zones) for kit in mapped.instruments] == [25, 3]
