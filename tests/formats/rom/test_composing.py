"""The patch that an instrument gets, judged by comparing what it plays with what was asked for."""

import math
from dataclasses import replace
from functools import partial

import pytest

from app.formats.document import Document
from app.formats.rom.synth import laws
from app.formats.sound.comparison import differences
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    Shape,
    Span,
    Stage,
    Sweep,
    Zone,
    velocity_curve,
)
from app.formats.sound.sample import Loop
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import add, ids, sine

DECAY = Envelope((Stage(0.3, 1), Stage(1.5, 0.4)), (Stage(0.8, 0, Shape.EXPONENTIAL),))


zone_of = partial(Zone, velocity=laws.level_by_velocity(20, 4))  # a response that the machines have


@pytest.fixture(params=["srjv80", "srx"])
def board(request):
    return Document.new(request.param)


def held(hertz=441, **fields):
    return sine(hertz=hertz, peak=0.4, rate=32000, loop=Loop(1000, 2000), **fields)


def sounding(patch, key, velocity=100):
    return [zone for zone in patch.instrument().zones if key in zone.keys and velocity in zone.velocities]


def assert_alike(patch, zones):
    assert list(map(str, differences(Instrument("Asked", tuple(zones)), patch.instrument()))) == []


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"amplitude": DECAY, "pan": -0.5, "delay": 0.2},
        {"amplitude": Envelope((Stage(0, 1), Stage(4, 0, Shape.EXPONENTIAL)), DECAY.release)},
        {"filter": Filter(FilterMode.LOW_PASS, 300, 2, key_follow=50, sweep=Sweep(DECAY, 1800))},
        {"filter": Filter(FilterMode.HIGH_PASS, 900)},
        {"pitch": Sweep(DECAY, -100), "lfos": (Lfo(6, pitch=40, delay=0.5),)},
    ],
    ids=["plain", "envelope", "decay", "low-pass", "high-pass", "pitch"],
)
def test_a_patch_plays_its_instrument(board, settings):
    zones = [zone_of(held(), **settings)]
    ((patch,),) = add(board, *zones).players
    assert_alike(patch, zones)
    assert patch.marks() == []


@pytest.mark.parametrize("power", [1, 2])
def test_the_usual_velocity_responses_are_met_as_nearly_as_the_machines_curves_allow(board, power):
    wanted = velocity_curve(1, power)
    (zone,) = add(board, zone_of(held(), velocity=wanted)).players[0][0].instrument().zones
    assert all(abs(20 * math.log10(zone.gain * zone.velocity[v] / wanted[v])) < 3.5 for v in range(20, 128))


def test_stereo_velocity_layers_are_played_together(board):
    zones = [
        zone_of(held(hertz * (2 + pan), name=f"Key {side}"), velocities=span, pan=pan)
        for hertz, span in ((441, Span(64, 127)), (220.5, Span(0, 63)))
        for side, pan in (("L", -1), ("R", 1))
    ]
    ((patch,),) = add(board, *zones, name="Grand").players
    assert [[(z.name, round(z.pan)) for z in sounding(patch, 60, velocity)] for velocity in (63, 64)] == [
        [(f"Grand {layer} L", -1), (f"Grand {layer} R", 1)] for layer in (1, 2)
    ]
    assert_alike(patch, zones)


def test_spare_tones_give_a_split_its_own_settings(board):
    zones = [
        zone_of(held(), keys=Span(0, 59), pan=-1),
        zone_of(held(882), keys=Span(60, 127), amplitude=DECAY),
    ]
    assert_alike(add(board, *zones).players[0][0], zones)


def test_layers_beyond_four_are_thinned_evenly_and_leave_no_gap(board):
    spans = [Span(16 * n, 16 * n + 15) for n in range(8)]
    added = add(board, *(zone_of(held(220.5 * n), velocities=span) for n, span in enumerate(spans, 1)))
    heard = [[zone.name for zone in sounding(added.players[0][0], 60, v)] for v in range(1, 128)]
    assert (sorted({name for (name,) in heard}), heard == sorted(heard)) == (
        [f"New {n}" for n in (1, 3, 6, 8)],
        True,
    )
    assert "room for 4 of its 8 layers" in added.losses[0]


@pytest.mark.parametrize("count", [16, 30, 56, 88])
def test_a_jv_plays_many_zones_through_several_multisamples_or_fewer_samples(count):
    board, keys = Document.new("srjv80"), range(21, 21 + count)
    added = add(board, *(zone_of(held(root_key=key), keys=Span(key, key)) for key in keys))
    ((patch,),) = added.players
    roots = [zone.sample.root_key for key in keys for zone in sounding(patch, key)]
    assert len(roots) == count and all(
        abs(root - key) <= (count > 56) for root, key in zip(roots, keys, strict=True)
    )
    assert (bool(added.losses), sounding(patch, 20), sounding(patch, keys.stop)) == (count > 56, [], [])


def test_no_drum_is_left_out_of_a_jv_and_none_is_cut_at_key_off():
    board, keys = Document.new("srjv80"), range(21, 100)
    drums = (
        zone_of(sine(40 + key, rate=32000), keys=Span(key, key), key_follow=0, one_shot=True) for key in keys
    )
    added = add(board, *drums)
    heard = [(key, zone) for patch in added.items for key in keys for zone in sounding(patch, key)]
    assert [(zone.sample.end, zone.cents(key)) for key, zone in heard] == [(40 + key, 0) for key in keys]
    assert all(zone.amplitude.release[0].seconds > 30 for _, zone in heard)
    assert ([patch.name for patch in added.items], "2 patches" in added.losses[0]) == (
        ["New A", "New B"],
        True,
    )


def test_drums_also_get_an_xvs_kit_in_which_each_keeps_its_own_settings():
    def drum(key, hertz, **fields):
        return zone_of(
            sine(32000, hertz, 0.4, rate=32000, name=f"Drum {key}"),
            keys=Span(key, key),
            key_follow=0,
            one_shot=True,
            **fields,
        )

    zones = [drum(36, 220.5, velocities=Span(0, 40)), drum(36, 441, velocities=Span(41, 127))]
    zones += [
        drum(38, 661.5, velocities=Span(0, 99), pan=-0.5),
        drum(38, 882, velocities=Span(100, 127), pan=-0.5),
    ]
    zones += [drum(key, hertz, group=1, pan=0.5) for key, hertz in ((42, 1323), (46, 1764))]
    ((kit,),) = add(board := Document.new("srx"), *zones).players
    assert_alike(kit, zones)
    assert [tone.name for tone in kit.uses()] == ["Silence", *(f"Drum {key}" for key in (36, 38, 42, 46))]
    assert (ids(board.medium.items("patch")), add(board, *zones).players) == (["patch:0"], [[kit]])


def test_an_instrument_that_is_there_is_not_added_again(board):
    first, before = add(board, zone_of(held())), contents(board)
    assert (add(board, zone_of(held())).players, contents(board)) == (first.players, before)
    (other,) = add(board, zone_of(held(), amplitude=DECAY)).players[0]
    assert (other.name, other.uses()) == ("New 2", first.players[0][0].uses())


def test_a_new_srx_rom_still_reports_and_finds_its_multisamples():
    added = add(board := Document.new("srx"), zone_of(held()), name="Piano")
    assert (ids(added.items), board.medium.find("Piano").id) == (["multisample:0"], "multisample:0")
    assert board.medium.find("Piano", "patch") == added.players[0][0]
    assert [table[:2] for table in roms.directory(contents(board))] == [(1, 4), (2, 3), (4, 6)]


def test_the_patches_follow_a_new_srx_roms_number():
    ((patch,),) = add(board := Document.new("srx"), zone_of(held())).players
    board.medium.find("header:0").set({"number": 7})
    assert (patch.record["tone_1_group_id"], ids(patch.uses())) == (7, ["multisample:0"])


def test_a_jv_patch_arrives_in_an_srx_rom_as_an_xvs_that_plays_alike(opened):
    tone = {
        37: 7,
        52: 40,
        53: 0x80 | 50,
        55: 1 << 3 | 2,
        58: 20,
        59: 30,
        60: 127,
        69: 5,
        72: 25,
        24: 90,
        31: 9,
        68: 20,
    }
    patches = [roms.jv80_patch(b"Filtered", [0, 1], tone=tone, common={13: 90, 24: 0x82})]
    original = opened(roms.jv_board(patches=patches)).medium.find("Filtered")
    added = (target := Document.new("srx")).medium.adopt([original])
    (copy,) = added.items

    def settings(item):
        return [replace(zone, sample=zone.sample.name) for zone in item.instrument().zones]

    assert (copy.name, copy.model.name, settings(copy)) == ("Filtered", "XV-3080", settings(original))
    assert (added.losses[0].split(": ")[1].startswith("effects"), faults(target.medium)) == (True, [])


def test_a_jv_kit_arrives_as_an_xvs_and_internal_waves_are_not_mistaken(opened):
    medium, target = opened(roms.jv_board()).medium, Document.new("srx").medium
    added = target.adopt([medium.find("kit:0"), medium.find("Inner patch")])
    kit, patch = added.items
    assert_alike(kit, medium.find("kit:0").instrument().zones)
    assert (list(patch.waves()), "internal wave" in added.losses[-1]) == ([], True)
