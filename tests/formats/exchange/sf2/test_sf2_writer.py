import struct
from dataclasses import replace

import numpy as np
import pytest

from app.formats.exchange.sf2.reader import read_sf2
from app.formats.sound.instrument import Instrument, Route, Source, Target, Zone
from app.formats.sound.sample import Loop
from tests.exported import written
from tests.sounds import held, sample_of

NOISE = np.random.default_rng(0).integers(-9000, 9000, 500).astype(np.int16)


@pytest.mark.parametrize("leaves", [False, True])
@pytest.mark.parametrize("loop", [Loop(100, 500), Loop(0, 500), Loop(3, 200), Loop(200, 207), Loop(90, 495)])
def test_a_loop_has_its_guard_points_and_sounds_the_same(loop, leaves, tmp_path):
    sample = sample_of(NOISE, bits=16, loop=loop, leaves_loop=leaves)
    path, _ = written(Instrument("A", (Zone(sample),)), "sf2", tmp_path)
    data = path.read_bytes()
    start, end, loop_start, loop_end = struct.unpack_from("<20x4I", data, data.rindex(b"shdr") + 8)
    assert start + 8 <= loop_start <= loop_end - 32 <= end - 40
    back = read_sf2(path).instruments[0].zones[0].sample
    assert np.array_equal(held(back, 3000)[:3000], held(sample, 3000)[:3000])
    if leaves and loop.end < len(NOISE):
        assert np.array_equal(
            back.audio.read(0, back.end)[loop.end - len(NOISE) :] * 32768, NOISE[loop.end :]
        )


def test_the_bender_and_the_controllers_become_modulators(tmp_path):
    routes = Route(Source.MODULATION, Target.LFO_PITCH, 80), Route(Source.AFTERTOUCH, Target.PITCH, -200)
    zone = Zone(sample_of(NOISE, bits=16), bend_up=700, bend_down=700, routes=routes)
    path, gaps = written(Instrument("A", (zone,)), "sf2", tmp_path)
    [back] = read_sf2(path).instruments[0].zones
    assert (back.bend_up, set(back.routes), gaps) == (700, set(routes), [])
    [gap] = written(Instrument("A", (replace(zone, bend_down=1200),)), "sf2", tmp_path)[1]
    assert gap.words == "the bender goes 7 semitones down, not 12"
