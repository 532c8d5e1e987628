"""The nearest that a player with plain envelopes comes to a zone, on the notes of one cell."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.approximation.abilities import Abilities
from app.formats.exchange.approximation.cells import Cell, ordinary_filter, straight_sweep
from app.formats.exchange.approximation.envelopes import nearest_course, nearest_sweep, on_note, outline
from app.formats.exchange.approximation.hearing import (
    IS_HELD,
    MIDDLES,
    RANGE,
    TIMES,
    UP,
    USUAL,
    Note,
    at_moments,
    decibel_errors,
    windowed,
)
from app.formats.exchange.approximation.player import Settings, Trial, polished
from app.formats.exchange.approximation.responses import Response
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import FLAT, LINEAR, Curve, Envelope, Filter, Sweep, Zone

CLOSE_ENOUGH = 2.1  # decibels

_AS_GOOD_AS_EXACT = 1
_OPENING = IS_HELD & (MIDDLES < 0.3)
_ATTACK_AND_DECAY = ("decibels", "attack", "decay", "sustain", "release")
_SWEEP = ("depth", "depth_by_velocity", *(name for name in Settings._fields if name.startswith("sweep_")))


@dataclass(frozen=True)
class Piece:
    """A zone that the player plays as it stands, with its envelopes in the player's terms."""

    zone: Zone
    amplitude: Adsr
    sweep: Adsr | None = None


@dataclass(frozen=True)
class Asked:
    """A zone, and how it sounds."""

    zone: Zone
    heard: Callable[[int, int], tuple[Doubles, Doubles]]  # as `Hearing` hears a key and a velocity
    least: float  # the power below which nothing of it counts
    response: Response | None


class Nearest:
    """Guesses the settings from the zone's own on the middle note, and then polishes them on nine notes."""

    def __init__(
        self, asked: Asked, abilities: Abilities, cell: Cell, wider: "Nearest | None", is_quick: bool
    ) -> None:
        """`wider` is the fit of the cell that this one is a part of. A quick fit has one attempt."""
        self.cell, self._abilities = cell, abilities
        self._keeps_fades = abilities.has_fades and cell == Cell.of(asked.zone)
        self._zone = zone = asked.zone
        self._middle = Note(zone, cell.key, cell.velocity)
        self._tvf = zone.filter if zone.filter and zone.filter.mode in abilities.filters else None
        keys, velocities = cell.judged_keys, cell.judged_velocities
        self.notes = [
            (key, velocity)
            for key in (keys[0], cell.key, keys[-1])
            for velocity in (velocities[0], cell.velocity, velocities[-1])
        ]
        self._shape, self._peak = outline(on_note(zone.amplitude, cell.key, cell.velocity), abilities.fall)
        self._plain = self._without_envelopes()
        self._trial = self._trial_of(asked, self.notes)
        self._centre = self._trial_of(asked, [(cell.key, cell.velocity)])
        self._settings = self._best(wider, is_quick)
        self.errors, self.colours = self._judged(self._settings)
        self.piece = self._piece()

    def _best(self, wider: "Nearest | None", is_quick: bool) -> Settings:
        best, least = Settings(), math.inf
        for found in map(Settings.without_click, self._attempts(wider)):
            if (worst := self._worst(found)) < least:
                best, least = found, worst
            if is_quick or least < CLOSE_ENOUGH:
                break
        return best

    def _attempts(self, wider: "Nearest | None") -> Iterator[Settings]:
        """A sweep can come near in ways that are far apart, so a poor fit is tried again."""

        def polish(guess: Settings) -> Settings:
            return polished(self._trial, guess, self._free(guess))

        if wider and wider._settings.depth:
            yield polish(
                wider._settings.moved(
                    self.cell.key - wider.cell.key, self.cell.velocity - wider.cell.velocity
                )
            )
        guess = self._guess(self._weights())
        if self._abilities.only_envelope or self._worst(guess) < _AS_GOOD_AS_EXACT:
            yield guess
            return
        yield polish(self._with_better_amplitude(guess))
        if guess.depth and (turn := self._turn()):
            yield polish(self._with_better_amplitude(self._guess(np.where(turn < TIMES, 1, 0.01), turn)))
        for weights in (np.ones(len(TIMES)), self._weights() ** 4) if guess.depth and not wider else ():
            yield polish(self._with_better_amplitude(self._guess(weights)))

    def _turn(self) -> float:
        """If the cutoff turns twice, the time of its first turn, from which a sweep can follow it."""
        changes = np.diff(self._centre.cutoffs[0][UP == 0])
        moving = np.flatnonzero(np.abs(changes) > 20)
        turns = moving[1:][np.diff(np.sign(changes[moving])) != 0]
        return float(TIMES[turns[0]]) if len(turns) > 1 else 0

    def _worst(self, settings: Settings) -> float:
        errors, colours = self._judged(settings)
        return float(max(np.abs(errors * USUAL).max(), np.abs(colours).max()))

    def _judged(self, settings: Settings) -> tuple[Doubles, Doubles]:
        """For each note: by how many decibels it is too loud in each window, and too bright on the whole."""
        trial = self._trial
        powers, brightness = trial.heard(settings)
        weights = trial.powers * IS_HELD / MIDDLES
        colours = (brightness * weights).sum(axis=1) / (weights.sum(axis=1) + 100 * trial.floors[:, 0])
        return decibel_errors(trial.powers, powers, trial.floors), colours

    def _without_envelopes(self) -> Zone:
        zone, abilities, cell = self._zone, self._abilities, self.cell
        keys, velocities = (zone.keys, zone.velocities) if self._keeps_fades else cell.spans
        if not abilities.follows(zone.key_follow):
            shift = (cell.key - zone.sample.root_key) * (zone.key_follow - 100)
            zone = replace(zone, tune=zone.tune + shift, key_follow=100)
        own = zone.amplitude
        is_one_rise = abilities.modulates and own.attack and own.attack[0].level >= self._peak
        return replace(
            zone,
            keys=keys,
            velocities=velocities,
            gain_by_key=0,
            velocity=self._curve(),
            amplitude=Envelope(attack_by_velocity=own.attack_by_velocity if is_one_rise else 0),
            delay=0 if abilities.only_envelope else zone.delay + self._shape.delay,
            one_shot=zone.one_shot and abilities.has_one_shots and not zone.sample.loop,
        )

    def _curve(self) -> Curve:
        """The player's nearest answer to the velocity, of those that ask for no more than the zone's gain."""
        zone, played = self._zone, self.cell.judged_velocities
        fades = [1 if self._keeps_fades else zone.velocities.gain(each) for each in played]
        asked = 20 * np.log10(np.maximum(np.multiply(zone.velocity[played.start : played.stop], fades), 1e-5))
        misses = asked - self._abilities.decibels[:, played.start : played.stop]
        beyond = np.maximum(misses[:, len(played) // 2] - 20 * math.log10(max(*zone.velocity, 1e-5)) - 0.5, 0)
        return self._abilities.curves[int((np.ptp(misses, axis=1) + 10 * beyond).argmin())]

    @property
    def _scale(self) -> float:
        """The gain with which the middle note is as loud as it was."""
        return max(self._middle.gain * self._peak, 1e-9) / max(
            Note(self._plain, self.cell.key, self.cell.velocity).gain, 1e-9
        )

    def _trial_of(self, asked: Asked, notes: list[tuple[int, int]]) -> Trial:
        plain, cell, scale = self._plain, self.cell, self._scale
        powers, cutoffs = (
            np.array(each) for each in zip(*(asked.heard(*note) for note in notes), strict=True)
        )
        voices = (Note(plain, *note) for note in notes)
        keys, velocities, gains, cents, seconds = np.array(
            [
                (v.key - cell.key, v.velocity - cell.velocity, v.gain * scale, v.cents, v.seconds)
                for v in voices
            ]
        ).T[:, :, None]
        return Trial(
            self._abilities.fall,
            powers,
            np.maximum(powers.max(axis=1, keepdims=True) * RANGE, asked.least),
            cutoffs,
            asked.response if self._tvf else None,
            keys,
            velocities,
            gains,
            np.exp2(-plain.amplitude.attack_by_velocity * velocities / 63),
            cents.clip(-24_000, 24_000),
            seconds,
            plain.delay,
            plain.one_shot,
            self._zone.gain_by_key,
        )

    def _weights(self) -> Doubles:
        """How much each moment of the middle note counts."""
        [powers] = self._centre.powers
        loudness = np.sqrt(powers / max(powers.max(), 1e-30))
        return at_moments(np.minimum(10 * loudness, 1) ** 2) * np.minimum(3 / TIMES, 1) + 1e-9

    def _guess(self, weights: Doubles, wait: float = 0) -> Settings:
        zone, abilities = self._zone, self._abilities
        shape = abilities.only_envelope or self._shape
        settings = Settings(0, 0, shape.attack, shape.hold, shape.decay, shape.sustain, shape.release)
        if abilities.modulates:
            settings = settings._replace(
                decibels_by_octave=zone.gain_by_key, halvings_by_octave=zone.amplitude.time_by_key
            )
        if abilities.only_envelope:
            [was], [now] = self._centre.powers, self._centre.heard(settings)[0] + 1e-30
            # A slow attack has little power in its opening, and must not leave the whole note quiet.
            ratio = max(was[_OPENING].sum() / now[_OPENING].sum(), was.max() / now.max(), 1e-12)
            return settings._replace(decibels=min(10 * math.log10(ratio), 12))
        return self._with_filter(settings, self._tvf, weights, wait) if self._tvf else settings

    def _with_filter(self, settings: Settings, tvf: Filter, weights: Doubles, wait: float) -> Settings:
        [cutoffs], [powers] = self._centre.cutoffs, self._centre.powers
        cutoff = float(np.average(windowed(cutoffs), weights=powers * IS_HELD / MIDDLES + 1e-30))
        if not self._abilities.modulates:
            return settings._replace(cutoff=cutoff)
        if tvf.sweep and np.ptp(cutoffs) > 50:
            shape, cutoff, depth = nearest_sweep(cutoffs, weights, self._plain.delay + wait, 0.15)
            growth = straight_sweep(tvf.sweep, self.cell, Envelope(), depth).velocity
            stages = (wait, shape.attack, shape.hold, shape.decay, shape.sustain, shape.release)
            values = (depth, depth * (growth[1] - growth[0]), *stages, tvf.sweep.envelope.time_by_key)
            settings = settings._replace(**dict(zip(_SWEEP, values, strict=True)))
        by_velocity = ordinary_filter(self._zone, tvf, self.cell, cutoff, None).velocity_cents / 127
        return settings._replace(cutoff=cutoff, cutoff_by_key=tvf.key_follow, cutoff_by_velocity=by_velocity)

    def _with_better_amplitude(self, settings: Settings) -> Settings:
        """The settings with another amplitude envelope, if one quite unlike the zone's own is nearer."""
        centre = self._centre
        [passed], _ = centre.filtered(settings)
        [asked], [[floor]] = centre.powers, centre.floors

        def costs(levels: Doubles) -> Doubles:
            errors = decibel_errors(asked, windowed(levels**2 * passed), floor)[:, IS_HELD] ** 2
            summed: Doubles = (errors**2).sum(axis=1)
            return summed

        shape, levels = nearest_course(centre.fall, centre.delay, costs, 0.25)
        if costs(levels[None]) > costs(centre.levels(settings)) / 2:
            return settings
        attack = min(settings.attack, 0.01) if shape.attack < 0.01 else shape.attack
        return settings._replace(attack=attack, hold=shape.hold, decay=shape.decay, sustain=shape.sustain)

    def _free(self, guess: Settings) -> list[int]:
        """The settings that the search may change. What did not follow the notes before has no cause to."""
        zone, names = self._zone, list(_ATTACK_AND_DECAY)
        names += ["cutoff"] * bool(self._tvf)
        if self._abilities.modulates:
            names += [
                "hold",
                *["decibels_by_octave", "halvings_by_octave"]
                * bool(zone.filter or zone.amplitude.time_by_key),
            ]
            names += ["cutoff_by_key", "cutoff_by_velocity"] * bool(self._tvf)
            names += _SWEEP * bool(guess.depth)
        return sorted(map(Settings._fields.index, names))

    def _piece(self) -> Piece:
        found, cell, plain = self._settings, self.cell, self._plain
        # An envelope's first time is that of velocity 64.
        attack = found.attack * 2 ** (plain.amplitude.attack_by_velocity * (cell.velocity - 64) / 63)
        shape = Adsr(0, attack, found.hold, found.decay, found.sustain, found.release, self._abilities.fall)
        amplitude = self._envelope(shape, found.halvings_by_octave)
        zone = replace(
            plain,
            gain=self._scale * 10 ** (found.decibels / 20),
            gain_by_key=found.decibels_by_octave,
            amplitude=replace(amplitude, attack_by_velocity=plain.amplitude.attack_by_velocity),
            filter=None,
        )
        if not (tvf := self._tvf):
            return self._with_pitch(Piece(zone, shape))
        second, sweep = None, None
        if found.depth:
            second = Adsr(
                found.sweep_delay,
                found.sweep_attack,
                found.sweep_hold,
                found.sweep_decay,
                found.sweep_sustain,
                found.sweep_release,
                Fall.SWEEP,
            )
            curve = tuple(1 + found.depth_by_velocity / found.depth * (v - cell.velocity) for v in range(128))
            sweep = Sweep(self._envelope(second, found.sweep_halvings_by_octave), found.depth, curve)
        slope = found.cutoff_by_velocity
        hertz = math.pow(2, (found.cutoff + slope * (127 - cell.velocity)) / 1200)
        tvf = Filter(
            tvf.mode,
            hertz,
            tvf.q,
            found.cutoff_by_key,
            cell.key,
            127 * slope,
            LINEAR if slope else FLAT,
            sweep,
        )
        return self._with_pitch(Piece(replace(zone, filter=tvf), shape, second))

    def _envelope(self, shape: Adsr, halvings: float) -> Envelope:
        return replace(shape.envelope(), time_by_key=halvings, key_centre=self.cell.key)

    def _with_pitch(self, piece: Piece) -> Piece:
        """Whatever becomes of a pitch envelope, the pitch at which it comes to rest stays."""
        zone, middle = piece.zone, self._middle
        if not (asked := zone.pitch):
            return piece
        cents, weights = middle.depth(asked) * middle.course(asked.envelope), self._weights()
        last = int(np.flatnonzero((weights >= weights.max() / 10) & (UP == 0))[-1:].sum())
        second, sweep, rest = piece.sweep, None, float(cents[last])
        if self._abilities.modulates and np.ptp(cents) > 1:
            if zone.filter and zone.filter.sweep:  # there is one such envelope, and the filter has shaped it
                envelope = zone.filter.sweep.envelope
                way = middle.course(envelope) - middle.course(envelope)[last]
                depth = np.clip((way * (cents - rest)) @ weights / (way**2 @ weights + 1e-9), -9600, 9600)
                misses = (cents - rest - np.array([[depth], [0]]) * way) ** 2 @ weights
                depth *= misses[0] < misses[1] / 2
            else:
                second, _, depth = nearest_sweep(cents, weights, zone.delay, 0.03)
                envelope = self._envelope(second, asked.envelope.time_by_key)
            sweep = straight_sweep(asked, self.cell, envelope, round(depth))
            rest -= middle.depth(sweep) * float(middle.course(envelope)[last])
        return Piece(
            replace(zone, pitch=sweep if sweep and sweep.cents else None, tune=zone.tune + rest),
            piece.amplitude,
            second,
        )
