import pytest

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile
from app.librarian.mapping import map_files
from tests.sounds import sample_of, wave


def files(*names, roots=()):
    samples = (
        sample_of(wave(50, 100), name=name, root_key=root)
        for name, root in zip(names, roots or [60] * len(names), strict=True)
    )
    return [AudioFile((sample,), bool(roots)) for sample in samples]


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
