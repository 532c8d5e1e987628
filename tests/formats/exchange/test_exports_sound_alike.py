"""Generated instruments in our engine, beside their exports in sfizz and FluidSynth.

Each difference is within 3 cents and 3 dB of what the export has reported.
"""

import os
import random
from dataclasses import replace

import numpy as np
import pytest

from app.formats.sound.aspects import Aspect
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    PanMode,
    Shape,
    Span,
    Stage,
    Sweep,
    Waveform,
    Zone,
    velocity_curve,
)
from app.formats.sound.pcm import to_integers
from app.formats.sound.sample import Loop
from tests.exported import written
from tests.listening import WINDOW, balance, level_errors, levels, offset_between, pitch_error
from tests.players import PLAYERS, ours
from tests.sounds import sample_of, wave

SEEDS = range(int(os.environ.get("WAVEBANK_SEEDS", 12)))
HOLD, LENGTH = 1.5, 2.2
PLAIN_KEY = 100
PLACES = [(Span(36, 59), Span()), (Span(60, 84), Span(0, 79)), (Span(60, 84), Span(80, 127))]
LEVELS = {Aspect.LEVEL, Aspect.ENVELOPE, Aspect.RELEASE, Aspect.FILTER}


def recording(period):
    """The periods follow no scale, so that a wrong sample is a wrong pitch."""
    frames = period * 600
    pcm = to_integers(wave(period, frames, 0.3) + wave(period / 3, frames, 0.03), 16)
    return sample_of(pcm, 32000, bits=16, loop=Loop(period * 100, period * 200))


class Maker:
    """Rolls zones over all that the families' instruments can hold."""

    def __init__(self, seed):
        self.chance = random.Random(seed)

    def maybe(self, share, make, otherwise=0):
        return make() if self.chance.random() < share else otherwise

    def between(self, low, high, share=1):
        return self.maybe(share, lambda: self.chance.uniform(low, high))

    def curve(self):
        return velocity_curve(self.chance.choice([0, 0.5, 1, 1, -0.7]), self.between(0.6, 2))

    def envelope(self):
        shapes, chance = list(Shape), self.chance
        falls = [
            Stage(self.between(0.1, 2), self.between(0, 1), chance.choice(shapes))
            for _ in range(chance.randint(0, 2))
        ]
        return Envelope(
            (Stage(self.between(0, 0.3, 0.5), 1), *falls),
            (Stage(self.between(0.02, 1.2), 0, chance.choice(shapes)),),
            by_rate=chance.random() < 0.3,
            attack_by_velocity=self.between(0, 1.5, 0.3),
            time_by_key=self.between(-0.3, 0.8, 0.3),
        )

    def filter(self):
        return Filter(
            self.chance.choice([FilterMode.LOW_PASS] * 4 + list(FilterMode)),
            self.between(200, 900),
            1 + self.between(0, 1.5, 0.4),
            self.between(0, 100, 0.6),
            velocity_cents=self.between(0, 1800, 0.3),
            velocity=self.curve(),
            sweep=self.maybe(
                0.6, lambda: Sweep(self.envelope(), self.between(-900, 4000), self.curve()), None
            ),
            clock=self.chance.choice([None, 30000]),
        )

    def sample(self, period):
        sample = replace(recording(period), root_key=self.chance.randint(55, 65), tune=self.between(-50, 50))
        loop = sample.loop
        return self.chance.choice(
            [
                *[sample] * 3,
                replace(sample, loop=None, start=period * 50),
                replace(sample, leaves_loop=True, end=period * 300),
                replace(sample, loop=replace(loop, tune=self.between(-40, 40))),
                replace(sample, loop=Loop(period // 4, period // 4 + 50 * period, ping_pong=True)),
                replace(sample, loop=Loop(0, sample.end), reverse=self.chance.random() < 0.5),
            ]
        )

    def zone(self, period, keys, velocities):
        bend = Lfo(self.between(3, 9), Waveform.BEND_UP, offset=1, pitch=self.between(-90, 90))
        return Zone(
            self.sample(period),
            keys=replace(keys, fade_low=self.maybe(0.15, lambda: 8)),
            velocities=replace(velocities, fade_high=self.maybe(0.2, lambda: 25)),
            tune=self.between(-500, 500, 0.5),
            key_follow=self.chance.choice([100] * 4 + [0, 50, 87.5]),
            gain=self.between(0.3, 1),
            gain_by_key=self.between(-3, 1, 0.2),
            velocity=self.curve(),
            pan=self.between(-0.8, 0.8, 0.5),
            pan_mode=self.maybe(0.1, lambda: PanMode.KEY_UP, PanMode.FIXED),
            amplitude=self.envelope(),
            pitch=self.maybe(0.15, lambda: Sweep(Envelope((Stage(0.02, 1), Stage(0.2, 0.3))), 300), None),
            filter=self.maybe(0.6, self.filter, None),
            lfos=self.maybe(0.25, lambda: (self.chance.choice([bend, Lfo(10, level=0.25)]),), ()),
            delay=self.between(0.05, 0.2, 0.1),
            one_shot=self.chance.random() < 0.1,
            velocity_map=self.maybe(
                0.1, lambda: tuple(round(127 * each) for each in velocity_curve(1, 0.8)), None
            ),
        )


def heard(seed, form, folder):
    """A zone, its notes, its takes from both players, their offset, and the aspects that were reported."""
    maker = Maker(seed)
    keys, velocities = PLACES[seed % 3]
    zone = maker.zone((96, 72, 60)[seed % 3], keys, velocities)
    plain = Zone(recording(64), keys=Span(PLAIN_KEY, PLAIN_KEY), key_follow=0, gain=0.5)
    instrument = Instrument("Test", (zone, plain))
    notes = [
        (
            maker.chance.randint(keys.low, keys.high),
            maker.chance.randint(max(velocities.low, 30), velocities.high),
        )
        for _ in range(5)
    ]
    path, gaps = written(instrument, form, folder)
    played = [*notes, (PLAIN_KEY, 127)]
    own, theirs = ours(instrument, played, HOLD, LENGTH), PLAYERS[form](path, played, HOLD, LENGTH)
    return zone, own[:-1], theirs[:-1], offset_between(own[-1:], theirs[-1:]), gaps


@pytest.mark.parametrize("form", PLAYERS)
@pytest.mark.parametrize("seed", SEEDS)
def test_an_export_sounds_as_its_source_or_says_how_it_differs(seed, form, tmp_path):
    zone, own, theirs, offset, gaps = heard(seed, form, tmp_path)
    reported = {gap.aspect for gap in gaps}
    admitted = max((gap.size for gap in gaps if gap.aspect in LEVELS), default=0)
    errors = level_errors(own, theirs, offset, below_note=25)
    if zone.delay and Aspect.RELEASE in reported:  # a release that comes early can be any amount quieter
        errors = errors[:, : round(HOLD / WINDOW)]
    assert np.abs(errors).max() < 3 + admitted
    for one, other in zip(own, theirs, strict=True):
        if levels(one)[6:9].min() > max(levels(one).max() - 15, -60):
            assert Aspect.PAN in reported or balance(other) == pytest.approx(balance(one), abs=3)
            assert Aspect.PITCH_ENVELOPE in reported or abs(pitch_error(one, other, 0.6, 0.9)) < 3


@pytest.mark.parametrize(("form", "least"), [("sfz", 0.75), ("sf2", 0.5)])
def test_reports_do_not_stand_in_for_sounding_alike(form, least, tmp_path):
    instruments = (Instrument("Test", (Maker(seed).zone(64, *PLACES[seed % 3]),)) for seed in SEEDS)
    aspects = ({gap.aspect for gap in written(each, form, tmp_path)[1]} for each in instruments)
    assert np.mean([not each & {Aspect.LEVEL, Aspect.ENVELOPE} for each in aspects]) >= least
