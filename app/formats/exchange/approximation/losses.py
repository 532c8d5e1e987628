"""Says how an exported zone differs from the one that was asked for, in a musician's words."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from app.formats.exchange.approximation.hearing import (
    IS_HELD,
    MIDDLES,
    RANGE,
    TIMES,
    Hearing,
    Note,
    decibel_errors,
)
from app.formats.sound.aspects import CENTS, DECIBELS, Aspect, Gap, level_gap, pan_gaps, sound_gaps
from app.formats.sound.contours import Doubles
from app.formats.sound.instrument import Instrument, Zone
from app.formats.words import first_few, time_text


def level_errors(hearing: Hearing, asked: Zone, got: Zone, key: int, velocity: int) -> Doubles:
    """The decibels by which `got` is the louder in each window."""
    was, now = (
        hearing.heard(note)[0]
        for note in (Note(asked, key, velocity), Note(got, key, velocity, is_prompt=True))
    )
    return decibel_errors(was, now, max(was.max() * RANGE, 1e-30))


def other_gaps(hearing: Hearing, asked: Zone, got: Zone, key: int, velocity: int) -> Iterator[Gap]:
    """How a note differs in all but its level."""
    was, now = Note(asked, key, velocity), Note(got, key, velocity)
    yield from pan_gaps([was], [now])
    # The envelope may make up for the filter, so the level was judged as a whole.
    amplitude = replace(asked.amplitude, release_by_velocity=got.amplitude.release_by_velocity)
    rest = replace(got, amplitude=amplitude, one_shot=asked.one_shot, delay=asked.delay)
    if asked.pitch:  # the tuning may make up for the pitch envelope, so they too are judged as a whole
        yield from _pitch_gaps(was, now)
        rest = replace(rest, pitch=asked.pitch, tune=asked.tune, key_follow=asked.key_follow)
    for gap in sound_gaps(was, replace(now, zone=rest), hearing.excerpt(asked.sample), 0):
        if gap.aspect is not Aspect.ENVELOPE:
            yield gap
    if (asked.mono, bool(asked.group)) != (got.mono, bool(got.group)):
        yield Gap(Aspect.CHOKE, 1, "notes no longer cut each other off")


def _pitch_gaps(asked: Note, got: Note) -> Iterator[Gap]:
    was, now = (
        note.cents + (note.depth(sweep) * note.course(sweep.envelope) if (sweep := note.zone.pitch) else 0)
        for note in (asked, got)
    )
    levels = asked.amplitudes() * (asked.seconds + asked.zone.delay > TIMES)
    errors = np.abs(now - was) * (levels > levels.max() / 30)
    if (worst := float(errors.max())) > CENTS:
        words = f"strays by up to {worst:.0f} cents" if got.zone.pitch else "is missing"
        yield Gap(Aspect.PITCH_ENVELOPE, worst, f"the pitch envelope {words}")


def colour_gaps(decibels: float) -> Iterator[Gap]:
    """From the decibels by which a note has too much treble."""
    if abs(decibels) > DECIBELS:
        words = f"notes have up to {abs(decibels):.0f} dB {'more' if decibels > 0 else 'less'} treble"
        yield Gap(Aspect.FILTER, abs(decibels), words)


def level_gaps(errors: Doubles) -> Iterator[Gap]:
    """From the decibels by which a note is too loud in each window."""
    held, released = errors[IS_HELD], errors[~IS_HELD]
    at = int(np.abs(held).argmax())
    if abs(held[at]) > DECIBELS:
        words = f"held notes are {_how(held[at])} after {time_text(MIDDLES[at])}"
        yield level_gap(held[at]) if np.ptp(held) < 1 else Gap(Aspect.ENVELOPE, abs(held[at]), words)
    worst = released[np.abs(released).argmax()]
    if abs(worst) > max(DECIBELS, abs(held[at])):
        yield Gap(Aspect.RELEASE, abs(worst), f"released notes are {_how(worst)}")


def _how(decibels: float) -> str:
    return f"up to {abs(decibels):.0f} dB {'louder' if decibels > 0 else 'quieter'}"


def worst_of(gaps: Iterable[Gap]) -> tuple[Gap, ...]:
    """The largest gap of each aspect."""
    return tuple({gap.aspect: gap for gap in sorted(gaps, key=lambda gap: gap.size)}.values())


def sentences(format: str, found: Iterable[tuple[str, Gap]]) -> list[str]:
    """A sentence for each aspect, from gaps with their instruments' names. It tells the worst."""
    by_aspect: Mapping[Aspect, dict[str, Gap]] = {aspect: {} for aspect in Aspect}
    for name, gap in sorted(found, key=lambda each: -each[1].size):
        by_aspect[gap.aspect].setdefault(name, gap)
    said = []
    for gaps in filter(None, by_aspect.values()):
        worst, *others = gaps
        more = f" The like goes for {first_few(others, 3)}." if others else ""
        said.append(f"{worst} as {format}: {gaps[worst].words}.{more}")
    return said


def beating(format: str, instruments: Iterable[Instrument]) -> list[str]:
    """A sentence on layers, which are compared one by one, though their sum depends on their phases."""
    if not (names := list(dict.fromkeys(each.name for each in instruments if _may_beat(each.zones)))):
        return []
    return [
        f"As {format}, the layers of {first_few(names, 3)} may beat against each other differently, "
        "so that notes swell and dip at other moments."
    ]


def _may_beat(zones: Iterable[Zone]) -> bool:
    """Whether two zones share a note and a side, and another player would shift the phase of either."""
    reaching: list[Zone] = []
    for zone in sorted(zones, key=lambda zone: zone.keys.low):
        reaching = [other for other in reaching if other.keys.high >= zone.keys.low]
        for other in reaching:
            if (
                (zone.filter or other.filter or zone.pitch or other.pitch)
                and zone.velocities.low <= other.velocities.high
                and other.velocities.low <= zone.velocities.high
                and zone.channel == other.channel
                and abs(zone.pan - other.pan) < 1
            ):
                return True
        reaching.append(zone)
    return False
