"""Generated SoundFonts in FluidSynth, beside what we read of them in our own engine."""

import os
import random
from pathlib import Path

import numpy as np
import pytest

from app.formats.exchange.sf2.reader import read_sf2
from tests.listening import balance, level_errors, levels, offset_between, pitch_error
from tests.players import fluidsynth, ours
from tests.soundfonts import bag, recording, soundfont
from tests.sounds import wave

SEEDS = range(int(os.environ.get("WAVEBANK_SEEDS", 12)))
REAL_BANK = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
HOLD, LENGTH = 1.0, 1.6
VELOCITY, KEY, FALLING, BIPOLAR, CONCAVE, CONVEX, SWITCH = 2, 3, 0x100, 0x200, 0x400, 0x800, 0xC00

# The range of each generator that is tried, by its number in the format's text.
SHARED = {
    8: (7500, 12000),  # cutoff
    9: (0, 90),  # resonance
    11: (-1200, 2400),  # the envelope on the cutoff
    13: (-25, 25),  # tremolo
    17: (-400, 400),  # pan
    22: (300, 900),  # the LFO's rate
    25: (-6000, -3000),  # the second envelope's delay, attack, hold, decay, sustain and release
    26: (-6000, -1500),
    27: (-6000, -2000),
    28: (-2400, 1200),
    29: (0, 1000),
    30: (-2400, 1200),
    32: (-40, 40),
    34: (-6000, -1200),  # the volume envelope's attack, hold, decay, sustain and release
    35: (-6000, -1200),
    36: (0, 3600),
    37: (0, 500),
    38: (-2400, 1800),
    39: (-40, 40),
    40: (-40, 60),
    48: (0, 200),  # attenuation
    51: (-7, 7),  # coarse and fine tuning, and the cents for each key
    52: (-99, 99),
    56: (40, 100),
}
OWN = {0: (0, 3000), 33: (-12000, -8000), 46: (55, 70), 47: (60, 127), 54: (0, 3), 58: (55, 66)}
ADDED = {8: (-900, 900), 17: (-100, 100), 36: (-600, 600), 48: (0, 100), 51: (-5, 5), 52: (-50, 50)}
MODULATORS = [
    (VELOCITY | FALLING | CONCAVE, 48, 400),
    (VELOCITY | FALLING, 48, 150),
    (VELOCITY | CONVEX, 48, 120),
    (VELOCITY | SWITCH, 48, 60),
    (VELOCITY | FALLING, 8, -2000),
    (VELOCITY | FALLING | CONCAVE, 11, -3000),
    (VELOCITY | FALLING, 34, 1500),
    (KEY | BIPOLAR, 8, 3000),
    (KEY | BIPOLAR, 17, 400),
    (KEY, 48, 150),
    (KEY, 52, 90),
    (0x80 | 74, 48, 100),
]


def some(chance, ranges, share):
    return {number: chance.randint(*span) for number, span in ranges.items() if chance.random() < share}


def generated(path, chance):
    """Three zones that share no note, over a global one. A second preset gives the players' levels."""
    recordings = [
        recording(
            12000 * wave(period, 48 * 600, 1) + 3000 * wave(period / 3, 48 * 600, 1),
            root=chance.randint(57, 63),
            correction=chance.randint(-40, 40),
            loop=(period * 100, period * 200),
        )
        for period in (96, 72, 60, 64)
    ]
    places = [((40, 59), None), ((60, 80), (0, 79)), ((60, 80), (80, 127))]
    zones = [
        bag(index, some(chance, SHARED, 0.3) | some(chance, OWN, 0.2), chance.sample(MODULATORS, 1), *place)
        for index, place in enumerate(places)
    ]
    shared = bag(None, some(chance, SHARED, 0.25) | {36: 1800, 54: 1}, chance.sample(MODULATORS, 2))
    outer = bag(0, some(chance, ADDED, 0.3), chance.sample(MODULATORS[:3], chance.randint(0, 1)), (0, 80))
    presets = {(0, 0): [bag(None, some(chance, ADDED, 0.3)), outer], (0, 1): [bag(1)]}
    return soundfont(path, recordings, [[shared, *zones], [bag(3, {54: 1})]], presets)


def takes(path, instrument, notes, program):
    return ours(instrument, notes, HOLD, LENGTH), fluidsynth(path, notes, HOLD, LENGTH, program)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_read_sounds_as_in_fluidsynth_or_is_reported(seed, tmp_path):
    chance = random.Random(seed)
    path = generated(tmp_path / "a.sf2", chance)
    read = read_sf2(path)
    notes = [
        (chance.randint(*keys), chance.randint(*span))
        for keys in ((40, 59), (60, 80))
        for span in ((40, 79), (80, 127))
    ]
    own, theirs = takes(path, read.instruments[0], notes, 0)
    offset = offset_between(*takes(path, read.instruments[1], [(60, 127)], 1))
    if not any("steps" in note or "delayed" in note for note in read.notes):
        assert np.abs(level_errors(own, theirs, offset, below_note=25)).max() < 3
    for one, other in zip(own, theirs, strict=True):
        assert balance(other) == pytest.approx(balance(one), abs=3)
        if levels(one)[4:7].min() > levels(one).max() - 20:
            assert abs(pitch_error(one, other, 0.4, 0.7)) < 3


@pytest.mark.skipif(not REAL_BANK.exists(), reason="needs Debian's timgm6mb-soundfont")
@pytest.mark.parametrize("program", [0, 19, 24, 33, 56, 73])
def test_a_real_bank_sounds_as_in_fluidsynth(program, tmp_path):
    path = tmp_path / "real.sf2"
    path.write_bytes(REAL_BANK.read_bytes())
    [instrument] = read_sf2(path, presets=[(0, program)]).instruments
    own, theirs = takes(path, instrument, [(43, 60), (60, 110), (76, 90)], program)
    assert np.abs(level_errors(own, theirs, offset_between(own, theirs), below_note=25)).max() < 3
