from dataclasses import replace

import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import NoRoomError, WavebankError
from app.formats.rom.records import srx_sample
from app.formats.schema.record import shared_values
from app.formats.sound.instrument import Filter, FilterMode, Span, Zone
from app.formats.sound.sample import Loop, forward
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import add, ids, played, sine, sound, stored
from tests.roms import MB, SOUNDS, Tone, Wave


def signal_to_noise(expected, heard):
    expected = np.asarray(expected, float)
    return 10 * np.log10((expected**2).sum() / max(((expected - heard) ** 2).sum(), 1))


def looped(sample, frames):
    values = sample.audio.read() >> 14
    cycles = np.resize(values[sample.loop.start : sample.loop.end], frames)
    return np.concatenate([values[: sample.loop.end], cycles])[:frames]


@pytest.fixture
def blank():
    return Document.of(Memory(bytes(roms.Srx().add_sounds([], []).data)))


@pytest.fixture
def board(opened):
    return opened(roms.srx_board().data)


def test_a_new_rom_has_the_signature_and_two_empty_tables():
    data = contents(document := Document.new("srx"))
    assert len(data) == 32 * MB
    assert all(
        data[at] == roms.SRX_01[at] for at in (0, 1, 4, 5, 8, 9, 12, 13, 16, 17, 20, 21, 24, 25, 28, 29)
    )
    assert [table[:2] for table in roms.directory(data)] == [(1, 4), (2, 3)]
    assert (roms.read_srx(data), document.medium.check()) == (([], []), [])


@pytest.mark.parametrize("loop", [None, Loop(2205, 44100), Loop(0, 44100)])
def test_a_sine_near_full_scale_comes_back_at_60_db(blank, loop):
    sample = sine(44100, 440, 0.98, phase=1, loop=loop)
    add(blank, Zone(sample))
    (wave,), sounds = roms.read_srx(data := contents(blank))
    roms.assert_fit_for_hardware(data, wave)
    assert (sounds, wave.rate, wave.root, wave.level) == ([(b"New", [(127, 0)])], 441, 69, 127)
    expected = looped(sample, 100_000) if loop else sample.audio.read() >> 14
    assert signal_to_noise(expected, wave.played(data, 100_000)) > 60


def test_a_loop_with_a_bad_seam_keeps_its_points_and_its_shape(blank):
    sample = sine(peak=0.45, loop=Loop(500, 1525))
    add(blank, Zone(sample))
    (wave,), _ = roms.read_srx(data := contents(blank))
    roms.assert_fit_for_hardware(data, wave)
    assert (wave.loop - wave.start, wave.end - wave.start) == (500, 1524)
    assert signal_to_noise(looped(sample, 9000)[520:], wave.played(data, 9000)[520:]) > 50


@pytest.mark.parametrize("fields", [{"reverse": True}, {"loop": Loop(1000, 1500, ping_pong=True)}])
def test_a_samplers_reverse_and_ping_pong_sound_the_same_on_the_chip(blank, fields):
    sample = sine(**fields)
    add(blank, Zone(sample))
    (wave,), _ = roms.read_srx(data := contents(blank))
    plain = forward(sample)
    expected = looped(plain, 5000) if plain.loop else plain.audio.read() >> 14
    assert signal_to_noise(expected, wave.played(data, 5000)) > 40


def test_noise_too_steep_for_the_deltas_is_turned_down_and_not_distorted(blank):
    noise = sound(np.random.default_rng(0).uniform(-0.99, 0.99, 5000))
    added = add(blank, Zone(noise, keys=Span(0, 59)), Zone(sine(), keys=Span(60, 127)))
    heard, given = np.array(stored(blank.medium.find("sample:0"))), noise.audio.read() >> 14
    scale = heard.std() / given.std()
    assert signal_to_noise(given * scale, heard) > 35
    assert blank.medium.find("sample:1").sample().gain == pytest.approx(scale, rel=0.02)
    assert "too steep" in added.losses[0]


def test_tuning_and_relative_levels_are_kept_and_audio_is_stored_once(blank):
    sample = sine(gain=2, tune=12)
    zones = [
        Zone(sample, keys=Span(36, 36), key_follow=0),
        Zone(sample, keys=Span(40, 50), tune=-1230, gain=0.25),
    ]
    (item,) = add(blank, *zones).items
    for key, given, kept in zip((36, 45), zones, item.instrument().zones, strict=True):
        assert (kept.keys, kept.cents(key)) == (given.keys, pytest.approx(given.cents(key), abs=0.06))
        assert kept.sample.gain == pytest.approx(given.gain, rel=0.02)
    assert len({wave.start for wave in roms.read_srx(contents(blank))[0]}) == 1


def test_stereo_and_velocity_layers_become_multisamples_and_the_loss_is_told(blank):
    zones = [
        Zone(sine(hertz=hertz, name=f"Key {side}"), velocities=span, filter=Filter(FilterMode.LOW_PASS, 900))
        for hertz, span in ((500, Span(64, 127)), (300, Span(0, 63)))
        for side in "LR"
    ]
    added = add(blank, *zones, name="Grand Piano Stereo")
    assert [(item.name, ids(item.uses())) for item in added.items] == [
        (f"Grand Pi {layer}", [f"sample:{slot}"])
        for layer, slot in (("1 L", 2), ("1 R", 3), ("2 L", 0), ("2 R", 1))
    ]
    assert all(word in " ".join(added.losses) for word in ("stereo", "Layers", "no patch"))
    assert added.players == [added.items]
    assert add(blank, *zones, name="Grand Piano Stereo").items[0].name == "Grand 2 1 L"


def test_no_sample_crosses_a_block_and_what_does_not_fit_changes_nothing(blank):
    add(blank, *(Zone(sine(600_000), keys=Span(key, key)) for key in (1, 2)))
    assert [(w.start // MB, w.end // MB) for w in roms.read_srx(contents(blank))[0]] == [(0, 0), (1, 1)]
    before = contents(blank)
    for frames, what in ((900_000, "bytes of audio needed"), (600_000, "in one piece")):
        with pytest.raises(NoRoomError, match=what) as refusal:
            add(blank, Zone(sine(frames, hertz=882)))
        assert refusal.value.shortfalls[0].is_audio
    assert contents(blank) == before


def test_a_sound_that_is_already_there_is_not_stored_again(blank):
    first = add(blank, Zone(sine()))
    before = contents(blank)
    assert add(blank, Zone(sine())).items == first.items
    assert contents(blank) == before
    add(blank, Zone(sine(root_key=57)), name="Lower")
    (one, other), _ = roms.read_srx(contents(blank))
    assert (one.start, one.end) == (other.start, other.end)


def test_the_longest_sample_fills_a_block(blank):
    frames = blank.medium.audio_format.max_frames
    add(blank, Zone(sine(frames, loop=Loop(0, frames))))
    (wave,), _ = roms.read_srx(contents(blank))
    assert (wave.start, wave.end) == (0x8008, MB - 9)


def test_passing_the_limits_of_real_boards_gives_a_warning(blank):
    added = add(blank, *(Zone(sine(40), keys=Span(key, key)) for key in range(100)))
    assert "101 key ranges" in added.losses[0]
    assert blank.warnings() == added.losses
    assert faults(blank.medium) == []


def test_adding_to_a_board_leaves_its_audio_and_other_tables_alone(opened):
    rom = roms.Srx(3 * MB)
    waves = roms.put_waves(rom.data)
    rom.add(1, 4, roms.table([wave.srx() for wave in waves], 28))
    rom.add(2, 3, roms.multisample_table([roms.multisample(*each) for each in SOUNDS], 12))
    rom.add(0x20, 1, b"\x01\x00" * 6000, 2 * MB - 100)  # over the exponents of the third block's first audio
    rom.data[0xB000:0xB400] = orphan = bytes(range(1, 129)) * 8  # which that table may well use
    document = opened(rom.data)
    add(
        document,
        *(Zone(sine(frames), keys=Span(n, n)) for n, frames in enumerate([900_000] * 2 + [500_000, 9000])),
    )
    data = contents(document)
    now, sounds = roms.read_srx(data)
    assert (now[:5], sounds[:3], data[0xB000:0xB400]) == (waves, SOUNDS, orphan)
    assert roms.directory(data)[2] == roms.directory(rom.data)[2]
    assert [wave.stored(data) for wave in waves] == [wave.stored(rom.data) for wave in waves]
    assert document.medium.find("sample:4").record["bytes_18"] == "5a 5a 5a 5a"


@pytest.mark.parametrize("source", [roms.jv_board, lambda: roms.srx_board().data], ids=["sr-jv80", "srx"])
def test_copies_are_bit_for_bit_share_audio_and_are_not_made_twice(opened, blank, source):
    medium = opened(original := source()).medium
    blank.medium.adopt(medium.items("multisample"))
    copies, sounds = roms.read_srx(data := contents(blank))
    assert sounds == SOUNDS
    for copy, wave in zip(copies, roms.put_waves(bytearray(2 * MB)), strict=True):
        roms.assert_fit_for_hardware(data, copy)
        assert data[copy.start : copy.end + 1] == original[wave.start : wave.end + 1]
        assert copy.played(data, 2000) == wave.played(original, 2000)
        assert replace(copy, start=wave.start, loop=wave.loop, end=wave.end) == wave
    assert copies[3].start == copies[4].start
    assert ids(blank.medium.adopt([medium.find("Menu")]).items) == ["multisample:2"]
    assert contents(blank) == data


def test_a_loop_before_the_start_is_copied_with_its_lead(opened, blank):
    rom = roms.Srx()
    whole = roms.put_sine(rom.data, 0x8008)
    wave = Wave(whole.start + 64, whole.start, whole.end)
    (copy,) = blank.medium.adopt(opened(rom.add_sounds([wave], []).data).medium.items()).items
    assert played(copy, 2000) == wave.played(rom.data, 2000)


def test_patches_and_kits_are_copied_with_their_links_renumbered(board):
    target = Document.new("srx")
    add(target, Zone(sine()))
    originals = [board.medium.find(name) for name in ("Test kit", "Needs more")]
    kit, patch = target.medium.adopt(originals).items
    assert [item.name for item in patch.uses()] == ["Two zones", "Ping-pong"]
    changed = {key for key in patch.record if patch.record[key] != originals[1].record[key]}
    assert changed == {"tone_1_wave", "tone_1_wave_right", "tone_1_group_id"}
    assert [(tone.name, [wave.name for wave in tone.uses()]) for tone in kit.uses()] == [
        ("Hit", ["Menu"]),
        ("Low hit", ["Menu"]),
        ("Inner", []),
    ]
    assert kit.pictures() == originals[0].pictures()
    assert faults(target.medium) == []


@pytest.mark.parametrize("item_id", ["sample:1", "multisample:0", "patch:0", "kit:0", "tone:1"])
def test_a_duplicate_shares_what_it_uses_and_can_be_deleted_again(board, item_id):
    medium, before = board.medium, roms.directory(contents(board))
    item = medium.find(item_id)
    [twin] = medium.duplicate([item])
    assert (twin.slot, twin.uses()) == (len(medium.slots(item.kind.key)) - 1, item.uses())
    assert twin.name == (f"{item.name} 2" if item.name else "")
    medium.remove([twin])
    assert not twin.exists
    assert [table for table in roms.directory(contents(board)) if table[0] != 2] == [before[0], *before[2:]]


def test_deleting_a_sample_renumbers_links_and_frees_only_unshared_audio(board):
    medium, free = board.medium, board.medium.free_space().free
    reverse = stored(medium.find("sample:4"))
    medium.remove([medium.find("sample:0"), medium.find("sample:3")])
    data = contents(board)
    assert [ranges for _, ranges in roms.read_srx(data)[1]] == [
        [(76, -1), (127, 0)],
        [(35, -1), (127, 1)],
        [(60, -1), (127, 2)],
    ]
    assert stored(medium.find("sample:2")) == reverse
    assert not any(data[0x8000:0x9000])
    assert medium.free_space().free > free + 512


def test_multisamples_keep_their_numbers_where_patches_name_them(board, opened):
    medium = board.medium
    medium.remove([medium.find("Two zones")])
    assert ids(medium.items("multisample")) == ["multisample:1", "multisample:2"]
    assert (medium.find("Layered").record["tone_1_wave"], faults(medium)) == (-1, [])
    own = opened(roms.srx_board(patches=False).data)
    own.medium.remove([own.medium.find("Two zones")])
    assert roms.read_srx(contents(own))[1] == SOUNDS[1:]


def test_keys_whose_drum_tone_is_deleted_fall_silent(board):
    board.medium.remove([board.medium.find("Hit")])
    kit = board.medium.find("Test kit")
    assert [tone.name for tone in kit.uses()] == ["Silence", "Low hit", "Inner"]
    assert min(zone.keys.low for zone in kit.instrument().zones) == 61


def test_a_table_that_cannot_be_decoded_is_never_rewritten(opened, board):
    rom = roms.srx_board(patches=False)
    rom.add(4, 6, roms.table([roms.patch(bytes(12), [Tone(1)])], 574))
    document = opened(rom.data)
    with pytest.raises(WavebankError, match="cannot be decoded"), document.editing():
        document.medium.adopt([board.medium.find("Layered")])
    assert not document.modified


def test_a_loop_point_is_not_shared_where_only_the_start_differs():
    layout = srx_sample().layout
    one = layout.blank.updated({"address": 0x8000, "loop_start": 100})
    other = one.updated({"address": 0x8010})
    assert "loop_start" not in shared_values([one, other])
    assert "root_key" in shared_values([one, other])
