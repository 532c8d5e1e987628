import random

import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.exchange.sf2.reader import read_sf2
from app.formats.exchange.table import format_of_file
from app.formats.sound.instrument import Route, Source, Span, Target
from app.formats.sound.sample import Loop
from tests.soundfonts import bag, recording, soundfont

RAMP = np.arange(1000) * 16


@pytest.fixture
def font(tmp_path):
    def font(*zones, recordings=None, **more):
        recordings = recordings or [recording(RAMP, loop=(100, 900))]
        return soundfont(tmp_path / "Bank.sf2", recordings, [zones], **more)

    return font


def zones_of(path):
    return read_sf2(path).instruments[0].zones


def test_it_is_known_by_its_content(font, tmp_path):
    assert format_of_file(font(bag(0)).rename(tmp_path / "a.bin")).key == "sf2"


def test_a_preset_narrows_the_ranges_and_adds_to_what_a_zone_takes_from_the_global_one(font):
    inner = bag(None, {51: 2, 52: 10}), bag(0, {52: 20, 58: 50}, keys=(10, 70)), bag(0, keys=(0, 30))
    outer = bag(None, {51: 5}), bag(0, {52: 3, 58: 9}, keys=(40, 90), velocities=(64, 127))
    [zone] = zones_of(font(*inner, presets={(0, 0): outer}))
    assert (zone.keys, zone.velocities, zone.cents(50)) == (Span(40, 70), Span(64, 127), 723)


def test_the_audio_and_its_points(font):
    recordings = [recording(-RAMP), recording(RAMP, rate=22050, loop=(100, 900))]
    [zone] = zones_of(font(bag(1, {0: 7, 1: -10, 2: 5, 3: -50, 54: 3}), recordings=recordings))
    sample = zone.sample
    assert (sample.rate, sample.start, sample.end, sample.loop) == (22050, 7, 990, Loop(105, 850))
    assert sample.leaves_loop
    assert np.array_equal(sample.audio.read(3, 6) * 32768, RAMP[3:6])


def test_twenty_four_bits(font):
    [zone] = zones_of(font(bag(0), low_bytes=bytes([0, 1, 255])))
    assert (zone.sample.audio.read(0, 3) * 2**23).tolist() == [0, 16 * 256 + 1, 32 * 256 + 255]


def test_a_left_and_a_right_sample_on_the_same_notes_are_a_pair(font):
    recordings = [recording(RAMP, "Pad C4(R)", kind=2), recording(RAMP, "Pad C4(L)", kind=4)]
    zones = bag(0, {17: 500}, keys=(0, 60)), bag(1, {17: -500}, keys=(0, 60)), bag(1, keys=(61, 127))
    assert [(z.sample.name, z.sample.side, z.pan) for z in zones_of(font(*zones, recordings=recordings))] == [
        ("Pad C4", "L", -1),
        ("Pad C4", "R", 1),
        ("Pad C4(L)", None, 0),
    ]


def test_the_default_modulators_act_until_a_zone_replaces_them(font):
    usual, own = zones_of(font(bag(0), bag(0, modulators=[(0x502, 48, 0), (0x81, 6, 0), (0x81, 8, 900)])))
    assert (usual.velocity[64], usual.bend_up) == (pytest.approx((64 / 127) ** 2, abs=1e-5), 200)
    pressure = Route(Source.AFTERTOUCH, Target.LFO_PITCH, 50)
    assert set(usual.routes) == {pressure, Route(Source.MODULATION, Target.LFO_PITCH, 50)}
    assert set(own.routes) == {pressure, Route(Source.MODULATION, Target.CUTOFF, 900)}
    assert own.velocity[1] == 1


def test_what_one_zone_cannot_follow_comes_in_steps(font):
    zones = zones_of(font(bag(0, {36: 0, 37: 1000, 38: 0, 40: 50}, keys=(48, 71))))
    assert [key for zone in zones for key in range(zone.keys.low, zone.keys.high + 1)] == list(range(48, 72))
    for zone in zones:
        middle = (zone.keys.low + zone.keys.high + 1) // 2
        assert zone.amplitude.attack[-1].seconds == pytest.approx(60 / 96 * 2 ** ((60 - middle) / 24))
        assert zone.keys.high - zone.keys.low < 5


@pytest.mark.parametrize(
    ("zone", "said"),
    [
        (bag(0, {16: 200}), "reverb and chorus"),
        (bag(0, {42: 1}), "generators of an unknown kind were passed over: 42"),
        (bag(0, modulators=[(2, 0x8000, 5)]), "linked"),
        (bag(0, modulators=[(0x80 | 21, 9, 100)]), "controller 21 no longer moves the resonance"),
        (bag(0, modulators=[(2, 17, 1000)]), "the pan follows the velocities in 4 steps"),
        (bag(0, {33: -2000}), "delayed"),
        (bag(0, {0: 1000}), "nothing to play"),
        (bag(9), "sample is missing"),
    ],
)
def test_what_is_left_behind_is_said(font, zone, said):
    assert read_sf2(font(bag(0))).notes == ()
    [note] = read_sf2(font(bag(0), zone)).notes
    assert said in note
    assert note.startswith("Bank.sf2: ")


def test_presets_are_picked_by_bank_and_program(font):
    path = font(bag(0), presets={(128, 0): [bag(0)], (0, 5): [bag(0)], (0, 6): []})
    assert [each.name for each in read_sf2(path).instruments] == ["Sound 0-5", "Sound 128-0"]
    assert "without sound" in read_sf2(path).notes[0]
    assert [each.name for each in read_sf2(path, presets=[(128, 0)]).instruments] == ["Sound 128-0"]
    with pytest.raises(WavebankError, match=r"no preset 1:2\. It has 0:5 Sound 0-5, "):
        read_sf2(path, presets=[(1, 2)])


@pytest.mark.parametrize(("kind", "said"), [(0x11, "SF3"), (0x8001, "sound card's ROM")])
def test_audio_that_is_not_there_as_such_is_named(font, kind, said):
    with pytest.raises(WavebankError, match=said):
        read_sf2(font(bag(0), recordings=[recording(RAMP, kind=kind)]))


def test_a_file_that_is_cut_short_or_shrinks_later_says_so(font):
    path = font(bag(0))
    [zone] = zones_of(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(WavebankError, match=r"Bank\.sf2: It is damaged or cut short"):
        read_sf2(path)
    with pytest.raises(WavebankError, match="shorter"):
        zone.sample.audio.read()


def test_damaged_tables_are_read_or_refused(font):
    stated = dict.fromkeys((5, 7, 8, 9, 11, 13, 26, 28, 32, 36, 37, 40, 48, 54, 56), 1)
    path = font(bag(None, stated), bag(0, stated, [(0x502, 8, 100), (3, 36, 9)], (10, 90), (5, 99)))
    whole, chance, outcomes = path.read_bytes(), random.Random(0), set()
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(4):
            data[chance.randrange(whole.index(b"pdta"), len(data))] = chance.choice((0, 1, 127, 128, 255))
        path.write_bytes(data)
        try:
            zones = zones_of(path)
        except WavebankError:
            outcomes.add("refused")
        else:
            assert all(
                0 <= zone.sample.start < zone.sample.end <= len(zone.sample.audio.read()) for zone in zones
            )
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
