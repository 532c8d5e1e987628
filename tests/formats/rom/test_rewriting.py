from dataclasses import replace

import numpy as np
import pytest

from app.formats.errors import NoRoomError
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample
from app.librarian import audio_tools
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import played, stored
from tests.roms import MB, Wave


def waves_of(document):
    return roms.read_srx(contents(document))[0]


def packed_board(full=False):
    """Three samples so close that they share exponents, as on real boards."""
    rom = roms.Srx(MB)
    waves = [roms.put_sine(rom.data, 0x8008 + 515 * n, shift=3) for n in range(3)]
    filler = [Wave(0x8700, 0x8700, MB - 200, mode=2)] if full else []
    return rom.add_sounds(waves + filler, []).data, waves


def test_an_edit_of_the_audio_stays_in_place_and_keeps_the_frames_before_it(opened):
    document = opened(original := roms.srx_board().data)
    item, before = document.medium.find("sample:1"), waves_of(document)
    pcm = item.sample().audio.read().copy()
    pcm[200:220] //= 2
    key = item.sample().audio.key
    item.store_audio(pcm)
    assert waves_of(document) == before
    assert stored(item)[:128] == before[1].stored(original)[:128]
    assert np.abs(np.array(stored(item)) - (pcm >> 14)).max() < 200
    assert item.sample().audio.key != key


def test_trimming_moves_the_points_and_loses_nothing(opened):
    document = opened(roms.srx_board().data)
    item = document.medium.find("sample:0")
    values = stored(item)
    item.store_moved(item.sample().audio.read(64), lambda point: point - 64)
    assert (stored(item), item.record["loop_start"]) == (values[64:], 192)
    roms.assert_fit_for_hardware(contents(document), waves_of(document)[0])


def test_trimming_up_to_the_loop_keeps_its_sound(opened):
    item = opened(roms.srx_board().data).medium.find("sample:0")
    item.set({"loop_start": 208, "loop_end": 463})
    sound = played(item, 2208)[208:]
    item.store_moved(item.sample().audio.read(208), lambda point: point - 208)
    assert np.abs(np.array(played(item, 2000)) - sound).max() <= 512
    assert item.marks() == []


def test_shared_audio_survives_an_edit_of_one_of_its_samples(opened):
    medium = opened(roms.srx_board().data).medium
    shot, reverse = medium.find("sample:3"), medium.find("sample:4")
    values = stored(shot)
    shot.store_audio(-shot.sample().audio.read())
    assert (stored(shot), stored(reverse)) == ([-value for value in values], values)


@pytest.mark.parametrize("full", [False, True])
def test_neighbours_that_share_an_exponent_survive(opened, full):
    data, waves = packed_board(full)
    medium = opened(data).medium
    item = medium.find("sample:1")
    louder = item.sample().audio.read() * 8
    item.store_audio(louder)
    assert [stored(medium.at("sample", n)) for n in (0, 2)] == [waves[n].stored(data) for n in (0, 2)]
    kept = slice(32, -32) if full else slice(None)  # with no room elsewhere, the shared groups cannot follow
    assert np.abs(np.array(stored(item)) - (louder >> 14))[kept].max() <= 64
    assert faults(medium) == []


def test_longer_audio_is_refused_where_there_is_no_room(opened):
    document = opened(packed_board(full=True)[0])
    longer = Sample("Longer", Audio.of(np.zeros(5000, np.float32)), 44100, 60, 0, 5000)
    with pytest.raises(NoRoomError), document.editing():
        document.medium.find("sample:1").store_sample(longer)
    assert not document.modified


def test_replacing_a_sample_keeps_its_users_and_its_level(opened):
    document = opened(roms.srx_board().data)
    item = document.medium.find("sample:1")
    audio = Audio.of((np.sin(np.arange(9000) * np.pi / 50) / 2).astype(np.float32))
    assert item.store_sample(Sample("New", audio, 48000, 40, 0, 9000, Loop(4000, 8000), tune=-7)) == []
    wave = waves_of(document)[1]
    roms.assert_fit_for_hardware(contents(document), wave)
    assert wave == Wave(wave.start, wave.start + 4000, wave.start + 7999, 0, 40, 100, 954, 1024, 480)
    assert [user.name for user in item.users()] == ["Two zones"]


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("loop_start", [-40, 0, 272, 500, 511])
def test_rebalancing_changes_only_the_loop(opened, mode, loop_start):
    rom = roms.Srx()
    whole = roms.put_sine(rom.data, 0x8008, cycles=9)
    start = whole.start + 64
    wave = Wave(start, start + loop_start, whole.end, mode)
    rom.data[wave.end] += 9
    document = opened(rom.add_sounds([wave], []).data)
    (drift,) = [mark for mark in document.medium.check() if mark.repair]
    drift.repair.apply()
    data = contents(document)
    assert (wave.loop_sum(data), waves_of(document), faults(document.medium)) == (0, [wave], [])
    outside = [*range(0x8000, wave.loop), *range(wave.end + 1, wave.end + 40)]
    assert [roms.delta(data, at) for at in outside] == [roms.delta(rom.data, at) for at in outside]


def test_rebalancing_spares_a_sample_that_shares_the_audio(opened):
    rom = roms.Srx()
    good = roms.put_sine(rom.data, 0x8008)
    medium = opened(rom.add_sounds([good, replace(good, loop=good.loop + 16)], []).data).medium
    (drift,) = medium.check()
    drift.repair.apply()
    assert (medium.check(), stored(medium.find("sample:0"))) == ([], good.stored(rom.data))
    assert stored(medium.find("sample:1"))[:272] == good.stored(rom.data)[:272]


def test_the_slight_drift_that_another_builder_left_takes_a_slight_change(opened, real_image):
    item = opened(real_image("srjv80-plain.bin")).medium.find("sample:2")
    before = np.array(stored(item))
    item.marks()[0].repair.apply()
    assert item.marks() == []
    assert np.abs(before - stored(item)).max() <= 64


@pytest.mark.parametrize("mode", [1, 6])
def test_normalising_leaves_room_for_the_way_back(opened, mode):
    rom = roms.Srx()
    whole = roms.put_sine(rom.data, 0x8008)
    wave = Wave(whole.start, whole.start + 16, whole.start + 271, mode)  # it turns on the sine's peak
    document = opened(rom.add_sounds([wave], []).data)
    audio_tools.normalise(document.medium.find("sample:0"))
    heard = np.array(waves_of(document)[0].played(contents(document), 2000))
    assert np.abs(heard).max() > 120_000
    assert np.abs(np.diff(heard)).max() < 10_000


def test_a_crossfade_cures_the_drift_of_a_moved_loop(opened):
    document = opened(roms.srx_board().data)
    item = document.medium.find("sample:0")
    audio_tools.set_loop(item, 272, 500)
    assert item.marks()[0].fault
    audio_tools.crossfade(item, 100)
    wave = waves_of(document)[0]
    assert (wave.loop - wave.start, wave.end - wave.start, wave.loop_sum(contents(document))) == (272, 499, 0)
