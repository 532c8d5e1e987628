"""The interpreted kernel gives the frames that the compiled one gives."""

import random

import numpy as np
import pytest

from app.audio.kernel import interpreter
from app.formats.sound.instrument import Envelope, Filter, FilterMode, Lfo, Stage, Sweep, Waveform
from app.formats.sound.sample import Loop
from tests.audio.bench import RATE, Bench, zone_of


def any_zone(dice, number):
    noise = np.random.default_rng(number).uniform(-1, 1, 3000)
    loop = dice.choice([None, Loop(500, 2900), Loop(100, 131), Loop(700, 2000, ping_pong=True)])
    sweep = Sweep(Envelope((Stage(0, 1), Stage(0.05, 0))), dice.choice([0, 2400]))
    return zone_of(
        noise,
        sample={"loop": loop, "reverse": loop is None and dice.random() < 0.5},
        id=str(number),
        pan=dice.uniform(-1, 1),
        gain=dice.choice([0.3, 6]),
        delay=dice.choice([0, 0.01]),
        filter=dice.choice([None, *(Filter(mode, 900, 3, sweep=sweep) for mode in FilterMode)]),
        lfos=(Lfo(hertz=30, waveform=dice.choice(list(Waveform)), pitch=50, level=0.3),),
    )


def played(seed, interpreted_calls):
    dice = random.Random(seed)
    bench = Bench(*(any_zone(dice, number) for number in range(2)))
    for call in range(40):
        if call == 0 and interpreted_calls:
            bench.voices.use_kernel(interpreter.mix)
        elif call == interpreted_calls:
            from app.audio.kernel import compiler

            bench.voices.use_kernel(compiler.mix)
        if call in (0, 7):
            bench.note_on(dice.randrange(40, 90))
        elif call == 12:
            bench.voices.set_volume(0.4)
        elif call == 30:
            bench.control(123, 0)
        bench.run(dice.choice([17, 128, 300]) / RATE)
    return bench.heard()


@pytest.mark.parametrize("seed", range(25))
def test_both_kernels_sound_the_same_and_one_takes_over_from_the_other(seed):
    compiled = played(seed, interpreted_calls=0)
    assert np.abs(compiled).max() > 0.01
    for calls in (40, 15):
        assert played(seed, calls) == pytest.approx(compiled, abs=2e-4)
