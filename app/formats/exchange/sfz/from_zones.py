"""What SFZ can hold of a zone. A region's envelopes have any stages, but the same times on every note."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.formats.exchange.approximation.cells import Cell, ordinary_filter, straight_sweep
from app.formats.exchange.approximation.envelopes import on_note
from app.formats.exchange.approximation.hearing import TOP, Note, corners, lift
from app.formats.exchange.simplified_zones import BENDS, without_release_loop
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import (
    Curve,
    Envelope,
    Filter,
    PanMode,
    Shape,
    Source,
    Span,
    Stage,
    Sweep,
    Target,
    Zone,
)

CONTROLS = {Source.MODULATION: 1, Source.BEND: 128, Source.AFTERTOUCH: 129}  # as controllers' numbers

_BRIEF = 0.02  # seconds; a time this short need not follow anything
_USUAL_HOLDS = np.array(
    [0.5, 2]
)  # seconds; a release that goes at a rate is timed from the higher level then
_UNHEARD_CUTOFF, _UNHEARD_PITCH = 60, 2  # cents
_MOST_KEY_STEPS, _MOST_BARE_STEPS, _MOST_VELOCITY_STEPS = 44, 7, 8
_PANS_BY_KEY = (PanMode.KEY_UP, PanMode.KEY_DOWN)
_ALONG = np.linspace(0, 1, 33) ** 2  # shares of a stage's time
_REMAINING = {
    Shape.LINEAR: 1 - _ALONG,
    Shape.QUADRATIC: (1 - _ALONG) ** 2,
    Shape.EXPONENTIAL: np.where(_ALONG < 1, 1000.0**-_ALONG, 0),
}


@dataclass(frozen=True)
class Step:
    """A region: its notes, and the zone as it sounds on them. That keeps the whole zone's fades."""

    cell: Cell
    zone: Zone
    gain: float  # by which the region is louder than the zone that was asked for


def steps(zone: Zone) -> Iterator[Step]:
    zone, whole = _reduced(zone), Cell.of(zone)
    velocity_steps = _velocity_steps(zone, whole)
    for keys in whole.by_keys(_key_steps(zone, whole)):
        for cell in keys.by_velocities(velocity_steps):
            yield _step(zone, cell)


def _reduced(zone: Zone) -> Zone:
    span = zone.velocities
    if (span.fade_low and not span.low) or (span.fade_high and span.high == 127):
        # A fade's opcodes name the velocity where it is silent, and here there is none.
        faded = tuple(factor * span.gain(velocity) for velocity, factor in enumerate(zone.velocity))
        zone = replace(zone, velocities=Span(span.low, span.high), velocity=faded)
    sources = {*CONTROLS, Source.CONTROLLER} - zone.ignores
    return replace(
        zone,
        sample=without_release_loop(zone.sample),
        pan_mode=PanMode.RANDOM if zone.pan_mode is PanMode.ALTERNATE else zone.pan_mode,
        pitch=zone.pitch if zone.pitch and zone.pitch.cents else None,
        lfos=tuple(replace(lfo, key_sync=True, detune=0) for lfo in zone.lfos if lfo.waveform not in BENDS),
        one_shot=zone.one_shot and not zone.sample.loop,
        routes=tuple(r for r in zone.routes if r.source in sources and r.target is not Target.VELOCITY_MIX),
    )


def _sweeps(zone: Zone) -> list[tuple[Sweep, float]]:
    """Each sweep, with the cents by which it may be off."""
    both = ((zone.pitch, _UNHEARD_PITCH), (zone.filter and zone.filter.sweep, _UNHEARD_CUTOFF))
    return [(sweep, unheard) for sweep, unheard in both if sweep and sweep.cents]


def _is_bent(zone: Zone, cell: Cell) -> bool:
    """Whether a clocked filter comes so near its top that it opens faster than an ordinary one."""
    if not (tvf := zone.filter) or not tvf.clock:
        return False
    shifts = [Note(zone, key, 127).shift(tvf) for key in (cell.judged_keys[0], cell.judged_keys[-1])]
    highest = max(shifts) + max(tvf.sweep.cents if tvf.sweep else 0, 0)
    return tvf.cutoff * math.pow(2, min(highest, 24_000) / 1200) > tvf.clock / 30


def _lasts(stages: Sequence[Stage], stretch: float) -> bool:
    return stretch * sum(stage.seconds for stage in stages) > _BRIEF


def _key_steps(zone: Zone, cell: Cell) -> int:
    """Each of the numbers here is how many steps an octave needs."""
    needs = [abs(lfo.delay_by_key) * 4 for lfo in zone.lfos if lfo.delay > _BRIEF]
    envelopes = [(zone.amplitude, 0.0)]
    for sweep, unheard in _sweeps(zone):
        envelopes.append((sweep.envelope, abs(sweep.cents) / 600))
        needs.append(abs(sweep.depth_by_key * sweep.cents) / (3 * unheard))
    for envelope, least in envelopes:
        if envelope.time_by_key and _lasts(envelope.attack + envelope.release, 1):
            needs.append(abs(envelope.time_by_key) * max(least, 5))
    if zone.pan_mode in _PANS_BY_KEY:  # sfizz does not know the opcode for this
        needs.append(3)
    if zone.filter and _is_bent(zone, cell):
        needs.append(abs(zone.filter.key_follow) / 100)
    most = _MOST_BARE_STEPS if cell.is_bare and zone.filter else _MOST_KEY_STEPS
    return min(math.ceil(max(needs, default=0) * (len(cell.judged_keys) - 1) / 12), most)


def _velocity_steps(zone: Zone, cell: Cell) -> int:
    played, needs = cell.judged_velocities, [1.0]
    for envelope in (zone.amplitude, *(sweep.envelope for sweep, _ in _sweeps(zone))):
        if (halvings := abs(envelope.attack_by_velocity)) and _lasts(envelope.attack[:1], 2**halvings):
            needs.append(halvings * len(played) / 63 / 0.4)
    lines = [(sweep.velocity, abs(sweep.cents) / unheard) for sweep, unheard in _sweeps(zone)]
    if tvf := zone.filter:
        lines.append((tvf.velocity, abs(tvf.velocity_cents) / _UNHEARD_CUTOFF))
        if _is_bent(zone, cell):
            soft, loud = (Note(zone, cell.key, velocity) for velocity in (played[0], played[-1]))
            needs.append(abs(loud.shift(tvf) - soft.shift(tvf)) / 1800)
            needs.append(abs(loud.depth(tvf.sweep) - soft.depth(tvf.sweep)) / 1800 if tvf.sweep else 0)
    # A curve's distance from its chords falls with the square of their number.
    needs += [math.sqrt(_sag(curve, played) * scale) for curve, scale in lines]
    return min(math.ceil(max(needs)), _MOST_VELOCITY_STEPS)


def _sag(curve: Curve, played: range) -> float:
    values = np.array(curve[played.start : played.stop])
    return float(np.abs(values - np.linspace(values[0], values[-1], len(values))).max())


def _step(zone: Zone, cell: Cell) -> Step:
    note, gain = Note(zone, cell.key, cell.velocity), 1.0
    pitch, tvf = zone.pitch, zone.filter
    if pitch:
        pitch = straight_sweep(pitch, cell, _timed(pitch.envelope, note), note.depth(pitch))
    if tvf:
        usual = note.shift(tvf) + float(note.swept(tvf.sweep, np.array([zone.delay + 0.1]))[0])
        gain, tvf = float(lift(tvf, usual)), _filter(note, tvf, cell, usual)
    by_key = (60 - cell.key) / 12
    lfos = (
        replace(lfo, delay=lfo.delay * 2 ** (lfo.delay_by_key * by_key), delay_by_key=0) for lfo in zone.lfos
    )
    amplitude = _timed(zone.amplitude, note)
    if zone.pan_mode in _PANS_BY_KEY:
        zone = replace(zone, pan=note.pan, pan_mode=PanMode.FIXED)
    return Step(cell, replace(zone, amplitude=amplitude, pitch=pitch, filter=tvf, lfos=tuple(lfos)), gain)


def _timed(envelope: Envelope, note: Note) -> Envelope:
    own = replace(on_note(envelope, note.key, note.velocity), release_by_velocity=0)
    if not (own.by_rate and own.release):
        return own.timed()
    level = max(note.swept(Sweep(envelope, 1), note.zone.delay + _USUAL_HOLDS), key=abs)
    timed, from_there = own.timed(), replace(own, attack=(Stage(0, float(level)),)).timed()
    return replace(timed, release=from_there.release) if abs(level) > 0.02 else timed


def _filter(note: Note, tvf: Filter, cell: Cell, usual: float) -> Filter:
    """The cutoff is that of the note's opening, which a player without such envelopes then keeps.

    It stays clear of the top, since sfizz limits it before the envelope is added.
    """
    if not (tvf.sweep and tvf.sweep.cents):
        return ordinary_filter(note.zone, replace(tvf, sweep=None), cell, float(corners(tvf, usual)), None)
    envelope, depth = _timed(tvf.sweep.envelope, note), note.depth(tvf.sweep)
    cutoff = float(corners(tvf, usual))
    guess = ordinary_filter(note.zone, tvf, cell, cutoff, None)
    ends = [
        (key, v)
        for key in (cell.judged_keys[0], cell.judged_keys[-1])
        for v in (cell.velocities[0], cell.velocities[-1])
    ]
    highest = max(Note(note.zone, *end).shift(guess) for end in ends) + 1200 * math.log2(guess.cutoff)
    cutoff -= max(highest - TOP, 0)

    def cents(levels: Doubles | float) -> Doubles:
        return corners(tvf, note.shift(tvf) + depth * np.asarray(levels)) - cutoff

    attack, level = [], envelope.start
    for stage in envelope.attack:
        course = cents(stage.level + (level - stage.level) * _REMAINING[stage.shape])
        attack += _followed(stage, course)
        level = stage.level
    release = [replace(stage, level=float(cents(stage.level))) for stage in envelope.release]
    start = float(cents(envelope.start))
    reach = max(1, abs(start), *(abs(stage.level) for stage in (*attack, *release)))
    rising, falling = (tuple(replace(s, level=s.level / reach) for s in part) for part in (attack, release))
    sweep = straight_sweep(tvf.sweep, cell, Envelope(rising, falling, start / reach), reach)
    return ordinary_filter(note.zone, tvf, cell, cutoff, sweep)


def _followed(stage: Stage, course: Doubles) -> list[Stage]:
    """The stage with its level in cents; or straight stages along its course, if that has another shape."""
    kept = course[-1] + (course[0] - course[-1]) * _REMAINING[stage.shape]
    if stage.seconds < _BRIEF or np.abs(course - kept).max() <= _UNHEARD_CUTOFF:
        return [replace(stage, level=float(course[-1]))]
    bends = corner_points(_ALONG, course, np.full(len(course), _UNHEARD_CUTOFF))
    return list(map(Stage, (stage.seconds * np.diff(_ALONG[bends])).tolist(), course[bends[1:]].tolist()))


def corner_points(places: Doubles, values: Doubles, unheard: Doubles) -> list[int]:
    """The indices of a few points, between which straight lines come near enough to all the values."""
    kept = [0, len(values) - 1]
    while (misses := np.abs(np.interp(places, places[kept], values[kept]) - values) / unheard).max() > 1:
        kept = sorted([*kept, int(misses.argmax())])
    return kept
