import zlib

import numpy as np
import pytest

from tests import roms
from tests.differences import faults
from tests.formats.rom.probes import played, stored
from tests.roms import MB, Wave


@pytest.fixture
def sample_of(opened):
    def build(rom, wave):
        return opened(rom.add_sounds([wave], []).data).medium.at("sample", 0)

    return build


def test_sr_jv80_samples_have_the_checksums_of_another_extractor(opened, real_image):
    medium = opened(real_image("srjv80-plain.bin")).medium
    sums = [zlib.crc32(np.array(stored(item), "<i4").tobytes()) for item in medium.items("sample")]
    assert sums == [3677273134, 3598647446, 144203963, 1202998238, 405274709]
    assert [item.record["loop_mode"] for item in medium.items("sample")] == [0, 0, 1, 2, 6]
    (drift,) = medium.find("sample:2").marks()
    assert "sums to +8" in drift.message
    assert faults(medium) == []


@pytest.mark.parametrize(
    ("start", "exponent_bytes", "deltas", "expected"),
    [
        # From the low nibble to the high one: 1×4, −2×4, then 3×1024, −1×1024.
        (0x800E, {0x400: 0xA2}, [1, -2, 3, -1], [4, -4, 3068, 2044]),
        # From a high nibble to the next byte's low one: 127×8, then −128×1, 5×1.
        (0x801F, {0x400: 0x37, 0x401: 0x90}, [127, -128, 5], [1016, 888, 893]),
        # The last addresses of the second block: 1×2, then sixteen of 1×32.
        (2 * MB - 17, {MB + 0x7FFF: 0x51}, [1] * 17, list(range(2, 515, 32))),
        # An exponent above 10 silences its group.
        (0x802F, {0x401: 0xB0}, [9, 9, 9], [9, 9, 9]),
        # 130,048 + 2,048 wraps at 18 bits.
        (0x8001, {0x400: 0x0A}, [127, 2, -2], [130048, -130048, 130048]),
    ],
)
def test_hand_computed_deltas(sample_of, start, exponent_bytes, deltas, expected):
    rom = roms.Srx(3 * MB)
    rom.data[start - 1 : start + len(deltas) + 1] = bytes(delta & 255 for delta in [77, *deltas, 77])
    for address, byte in exponent_bytes.items():
        rom.data[address] = byte
    item = sample_of(rom, Wave(start, start, start + len(deltas) - 1, mode=2))
    assert stored(item) == expected
    assert (item.sample().audio.read(1, 3) >> 14).tolist() == expected[1:3]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        (0, [5, 6, 9, 5, 6, 9, 5, 6, 9, 5, 6, 9]),
        (1, [5, 6, 9, 5, 1, 4, 5, 6, 9, 5, 1, 4]),  # the way back is the mirror image, inverted
        (2, [5, 6, 9, 5]),
        (4, [-4, -1, 0, 5]),
        (6, [-4, -1, 0, 5]),
    ],
)
def test_hand_computed_order_of_play(sample_of, mode, expected):
    rom = roms.Srx()
    roms.put_deltas(rom.data, 0x8010, [5, 1, 3, -4], [0])
    assert played(sample_of(rom, Wave(0x8010, 0x8011, 0x8013, mode)), 12) == expected


@pytest.mark.parametrize("mode", [0, 1, 2, 6])
@pytest.mark.parametrize("loop", [-21, 0, 1, 30])
def test_play_follows_the_chip_wherever_the_loop_begins(sample_of, mode, loop):
    rom, start, end = roms.Srx(), 0x8045, 0x8089
    random = np.random.default_rng(loop + 50)
    roms.put_deltas(rom.data, 0x8020, random.integers(-3, 4, 96), random.integers(0, 3, 6).tolist())
    wave = Wave(start, start + loop, end, mode)
    roms.put_deltas(rom.data, end, [-wave.loop_sum(rom.data)], [0])
    assert wave.loop_sum(rom.data) == 0
    item = sample_of(rom, wave)
    assert played(item, 700) == wave.played(rom.data, 700)
    assert stored(item)[: end - start + 1] == wave.stored(rom.data)
    assert faults(item.medium) == []


def test_level_tuning_and_rate_reach_the_sample(sample_of):
    rom = roms.Srx()
    wave = roms.put_sine(rom.data, 0x8008, level=0x80 | 64, fine=1274, loop_fine=994, rate=300, root=49)
    sample = sample_of(rom, wave).sample()
    assert (sample.rate, sample.root_key, sample.audio.bits, sample.audio.emphasised) == (30000, 49, 18, True)
    assert (sample.gain, sample.tune, sample.loop.tune) == pytest.approx((4096 / 16129, 25, -3))
    assert (sample.loop.start, sample.loop.end, sample.end) == (256, 512, 512)


def test_a_sample_that_runs_past_its_block_is_cut_there_and_can_be_repaired(sample_of):
    item = sample_of(roms.Srx(), Wave(MB - 100, MB - 50, MB + 40000))
    assert item.sample().audio.frames == 100
    (finding,) = item.marks()
    assert finding.fault
    finding.repair.apply()
    assert (item.record["loop_end"], item.marks()) == (99, [])


@pytest.mark.parametrize(
    "points", [(0x100, 0x200, 0x300), (9 * MB, 9 * MB, 9 * MB + 9), (0x9000, 0x8800, 0x8900)]
)
def test_a_sample_with_no_audio_is_marked(sample_of, points):
    item = sample_of(roms.Srx(), Wave(*points))
    assert stored(item) == []
    assert item.marks()[0].fault


def test_moving_a_loop_says_when_it_would_drift(sample_of):
    rom = roms.Srx()
    item = sample_of(rom, roms.put_sine(rom.data, 0x8008))
    assert item.marks() == []
    item.set({"loop_start": 272})
    (finding,) = item.marks()
    assert finding.fault and "sums to -57,600" in finding.message  # from the sine's peak, 900 × 64, to zero
    item.set({"loop_start": 320})
    assert item.marks() == []


def test_moving_the_start_leaves_the_loop_on_its_audio(sample_of):
    rom = roms.Srx()
    item = sample_of(rom, roms.put_sine(rom.data, 0x8008))
    item.set({"address": 0x8048})
    assert (item.record["loop_start"], item.record["loop_end"]) == (192, 447)


def test_an_end_that_is_moved_in_leaves_its_audio_in_view(sample_of):
    rom = roms.Srx()
    item = sample_of(rom, roms.put_sine(rom.data, 0x8008))
    whole = item.sample().audio
    item.set({"loop_end": 300})
    audio = item.sample().audio
    assert (whole.spare, audio.key, audio.frames, audio.length) == (0, whole.key, 512, 301)
