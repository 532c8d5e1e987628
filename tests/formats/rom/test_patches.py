import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.rom.synth import xv
from app.formats.sound.instrument import FilterMode
from tests import roms
from tests.differences import contents
from tests.formats.rom.probes import ids, played
from tests.roms import Tone


@pytest.fixture
def board(opened):
    return opened(roms.srx_board().data).medium


@pytest.fixture
def patch_of(opened):
    def build(*tones):
        rom = roms.srx_board(patches=False)
        rom.add(4, 6, roms.table([roms.patch(b"Patch", tones)], 574, bytes(4)))
        return opened(rom.data).medium.at("patch", 0)

    return build


def sounding(item, key, velocity=100):
    return [zone for zone in item.instrument().zones if key in zone.keys and velocity in zone.velocities]


def test_patches_are_listed_by_name_and_category_with_their_multisamples(board):
    assert [(item.name, item.detail(), ids(item.uses())) for item in board.items("patch")] == [
        ("Layered", "Piano · XV-3080", ["multisample:0", "multisample:1"]),
        ("Needs more", "Soft pad · XV-3080", ["multisample:0", "multisample:1"]),
    ]
    assert ids(board.find("Menu").users()) == ["tone:0", "tone:1"]


@pytest.mark.parametrize(
    ("key", "bit"),
    [
        ("control_4_sense_4", 445 - 7),
        ("mfx_parameter_32", 8 * 56 + 618 - 16),
        ("chorus_parameter_12", 8 * 134 + 207 - 16),
        ("reverb_parameter_20", 8 * 160 + 333 - 16),
        ("tone_4_velocity_fade_high", 8 * 202 + 242 - 7),
        ("tone_1_group", 8 * 234 + 138),
        ("tone_2_pitch_depth", 8 * 319 + 205),
        ("tone_2_filter_mode", 8 * 319 + 299),
        ("tone_3_bias_level", 8 * 404 + 438),
        ("tone_4_lfo_2_shape", 8 * 489 + 602),
        ("tone_4_lfo_2_pan", 8 * 489 + 674 - 7),
    ],
)
def test_packed_fields_lie_where_the_source_says(key, bit):
    bits = xv.PATCH.layout.fields[key].encoding.bits()
    assert min(number ^ 7 for number in bits) == bit


def test_a_tone_that_needs_another_rom_says_so(board, patch_of):
    item = board.find("Needs more")
    need = "Tone 2 needs a synthesizer's internal wave, which is not in this ROM."
    assert need in item.instrument().omissions
    assert need in [mark.message for mark in item.marks() if not mark.fault]
    assert item.record["tone_2_wave"] == 700
    other = patch_of(Tone(1, board=6))
    assert (other.uses(), other.instrument().zones) == ([], ())
    assert "SRX board 6" in other.instrument().omissions[0]


def test_a_wave_becomes_a_link_when_its_group_is_this_board(board):
    item = board.find("Needs more")
    item.set({"tone_2_wave": 3, "tone_2_group": "SRX"})
    assert "multisample:2" in ids(item.uses())
    item.set({"tone_2_wave": "Two zones"})
    assert "multisample:2" not in ids(item.uses())


def test_velocity_picks_the_tone_and_the_filter_is_its_own(board):
    (soft,), (loud,) = (sounding(board.find("Layered"), 60, velocity) for velocity in (99, 100))
    assert (soft.source, soft.filter.mode) == ("multisample:0", FilterMode.LOW_PASS)
    assert (loud.source, loud.filter) == ("multisample:1", None)


def test_left_and_right_waves_are_panned_apart(board):
    assert [(z.source, z.pan) for z in sounding(board.find("Needs more"), 60)] == [
        ("multisample:0", -1),
        ("multisample:1", 1),
    ]


def test_coarse_tune_moves_the_splits_and_key_follow_turns_about_c4(patch_of):
    item = patch_of(Tone(1, coarse=12, keys=(48, 96)))
    zones = item.instrument().zones
    assert [(z.keys.low, z.keys.high, z.sample.source) for z in zones] == [
        (48, 64, "sample:0"),
        (65, 96, "sample:1"),
    ]
    assert zones[0].cents(60) == pytest.approx(100 + 21.1)  # C5 on a root of B4, tuned by 211 steps
    item.set({"tone_1_pitch_follow": 5})
    assert sounding(item, 48)[0].cents(48) == pytest.approx(100 + 21.1 - 600)


def test_a_kits_keys_play_shared_tones_at_their_own_pitch(board):
    kit = board.find("Test kit")
    assert [tone.name for tone in kit.uses()] == ["Hit", "Low hit", "Inner"]
    heard = [[(z.source, z.cents(key), z.group) for z in sounding(kit, key)] for key in (20, 21, 60, 61, 108)]
    assert heard == [[], [("tone:0", 0, 1)], [("tone:0", 0, 1)], [("tone:1", -1200, 0)], []]
    assert "8 of its keys" in kit.instrument().omissions[0]
    kit.assign_keys(0, {108: 1})
    assert sounding(kit, 108)[0].source == "tone:1"
    kit.assign_keys(0, {108: -1})
    assert (sounding(kit, 108), kit.uses()[-1].name, kit.pictures()[0].slots[-1]) == ([], "Silence", -1)


def test_pictures_name_only_fields_that_exist(board, opened):
    for item in [
        *board.items("patch"),
        *board.items("tone"),
        *opened(roms.jv_board()).medium.items("patch")[:2],
    ]:
        layers, *shapes = item.pictures()
        keys = [key for band in layers.bands for key in (band.link, band.low, band.high)]
        keys += [key for shape in shapes for p in getattr(shape, "points", ()) for key in (p.time, p.level)]
        assert shapes and set(keys) - {None} <= set(item.layout.fields)


@pytest.mark.parametrize(
    "table",
    [
        roms.table([np.random.default_rng(n).bytes(574) for n in range(7)], 574),
        roms.table([bytes(574)] * 7, 574),
        b"\x00\x07" + np.random.default_rng(0).bytes(4000),
    ],
    ids=["noise", "blank", "no head"],
)
def test_a_patch_table_that_makes_no_sense_shows_its_count_and_is_kept(opened, table):
    rom = roms.srx_board(patches=False)
    rom.add(4, 6, table)
    document = opened(rom.data)
    assert document.medium.items("patch") == []
    assert "counts 7 but cannot be decoded" in document.warnings()[0]
    document.medium.duplicate([document.medium.find("Menu")])
    assert roms.directory(contents(document))[2] == (4, 6, table)


def test_later_synthesizers_patches_have_only_name_and_category(opened):
    rom = roms.srx_board()
    rom.add(4, 9, roms.table([roms.packed(646, [*roms.name_bits(b"Newer"), (84, 7, 12)])], 646, bytes(4)))
    item = opened(rom.data).medium.find("Newer")
    assert (item.id, item.detail(), item.instrument().zones) == ("patch:2", "Bass · Fantom-S", ())
    with pytest.raises(WavebankError, match="cannot be deleted"):
        item.medium.remove([item])


def test_jv_patches_and_kits_link_to_the_boards_waves(opened):
    medium = opened(roms.jv_board()).medium
    assert ids(medium.find("Board patch").uses()) == ["multisample:0", "multisample:1"]
    assert "internal wave" in medium.find("Inner patch").marks()[0].message
    assert [(z.keys.low, z.source) for z in medium.find("kit:0").instrument().zones] == [
        (36, "multisample:2"),
        (38, "multisample:0"),
    ]


def test_a_jv_tone_with_a_missing_wave_is_repaired_by_switching_it_off(opened):
    rom = roms.jv_board()
    rom[rom.index(b"Board patch") + 27] = 200
    item = opened(rom).medium.find("Board patch")
    (finding,) = item.marks()
    finding.repair.apply()
    assert (item.record["tone_1_on"], item.marks()) == (0, [])


def test_patches_that_another_program_built(opened, real_image):
    medium = opened(real_image("srjv80-plain.bin")).medium
    assert [(item.name, item.model.name, ids(item.uses())) for item in medium.items("patch")] == [
        (name, model, ["multisample:0", "multisample:1"])
        for name, model in (("JV80 Test", "JV-80"), ("Test Patch A", "JV-1080"), ("Second  1080", "JV-1080"))
    ]
    assert not any(mark.fault for mark in medium.find("Test Patch A").marks())


def test_a_table_still_makes_sense_when_its_only_name_is_cleared(board):
    board.find("Test kit").set({"name": ""})
    assert [item.title for item in board.items("kit")] == ["Drum kit 0"]


def test_the_first_releases_raw_keys_still_read_and_write_but_are_in_no_form(opened):
    item = opened(roms.jv_board()).medium.find("Board patch")
    raw = bytearray.fromhex(item.record.plain()["bytes_1f"])
    raw[24 - 5] = 99  # the first LFO's rate
    item.set({"bytes_1f": raw.hex()})
    assert (item.record["tone_1_lfo_1_rate"], "bytes_1f" in item.layout.fields) == (99, False)


def test_loop_mode_5_is_valid_and_plays_once_in_reverse(opened):
    rom = roms.Srx()
    wave = roms.put_sine(rom.data, 0x8008, mode=5)
    (item,) = opened(rom.add_sounds([wave], []).data).medium.items()
    assert (item.marks(), played(item, 2000)) == ([], wave.played(rom.data, 2000))
