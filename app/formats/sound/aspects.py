"""The ways in which two sounds can differ audibly, each measured and put in a musician's words."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from app.formats.sound.contours import Doubles, Voice
from app.formats.sound.decay import levels_at
from app.formats.sound.excerpts import BANDS, Excerpt
from app.formats.sound.instrument import Lfo, PanMode, Source, Target
from app.formats.sound.sample import Loop
from app.formats.words import time_text

# A little less than what the manual calls audible, 3 cents and 3 dB, since these are worked out, not heard.
CENTS = 2.5
DECIBELS = 2.5

# Levels are compared down to this far below the note's peak, and lower ones may differ by more.
_FLOORS = ((-20, DECIBELS), (-32, 10))
_EDGES = np.concatenate([np.arange(0, 0.4, 0.04), np.geomspace(0.4, 12, 32)])
_TIMES = (_EDGES[:-1] + _EDGES[1:]) / 2
_MOMENTS = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (np.arange(4) + 0.5) / 4).ravel()
_SOURCES = {
    Source.BEND: "the bender",
    Source.MODULATION: "the modulation wheel",
    Source.AFTERTOUCH: "aftertouch",
    Source.HOLD: "the hold pedal",
}

Levels = Callable[[Voice, Doubles, float], Doubles]  # at some times, of a voice that is released at another


class Aspect(Enum):
    """In the order of a report: what matters most comes first."""

    SILENCE = auto()
    RECORDING = auto()
    LAYER = auto()
    ADDED = auto()
    PITCH = auto()
    PITCH_ENVELOPE = auto()
    LENGTH = auto()
    LOOP = auto()
    LEVEL = auto()
    ENVELOPE = auto()
    RELEASE = auto()
    FILTER = auto()
    PAN = auto()
    LFO = auto()
    CHANCE = auto()
    CHOKE = auto()
    BEND = auto()
    CONTROLLERS = auto()
    VOLUME = auto()


@dataclass(frozen=True)
class Gap:
    aspect: Aspect
    size: float  # to find the worst of one aspect
    words: str  # a clause: "notes are up to 12 cents sharp"


def sound_gaps(asked: Voice, got: Voice, excerpt: Excerpt, level_error: float) -> Iterator[Gap]:
    """How two voices of one recording differ. `level_error` is in decibels, and has not been reported."""
    yield from _pitch(asked, got)
    yield from (cuts := [*_length(asked, got), *_loop(asked, got)])
    levels = _heard_levels if any(gap.aspect is Aspect.LOOP for gap in cuts) else Voice.levels
    yield from _over_time(asked, got, levels, excerpt, level_error)
    yield from _release(asked, got, levels)
    yield from _lfos(asked, got)
    yield from _chance(asked, got)
    yield from _controls(asked, got)


def _heard_levels(voice: Voice, times: Doubles, released_at: float = math.inf) -> Doubles:
    """The envelope with the recording's own decay. Where a loop is new, the one does the other's work."""
    recorded = levels_at(voice.zone.sample, (times - voice.zone.delay) * voice.speed)
    return voice.levels(times, released_at) * recorded


def level_gap(decibels: float) -> Gap:
    way = "louder" if decibels > 0 else "quieter"
    return Gap(
        Aspect.LEVEL, abs(decibels), f"some notes are up to {abs(decibels):.0f} dB {way} than the rest"
    )


def pan_gaps(asked: Sequence[Voice], got: Sequence[Voice]) -> Iterator[Gap]:
    """Each side is one voice, or the halves of a pair."""
    was, now = (max(v.pan for v in voices) - min(v.pan for v in voices) for voices in (asked, got))
    before, after = _balance(asked), _balance(got)
    if abs(after - before) > DECIBELS:
        yield Gap(Aspect.PAN, abs(after - before), f"what was {_place(before)} is {_place(after)}")
    elif was - now > 0.25:
        yield Gap(Aspect.PAN, 1, "stereo is narrower" if now else "stereo became mono")


def _balance(voices: Sequence[Voice]) -> float:
    """The decibels by which the right side is the louder."""
    powers = [(voice.gain**2 + 1e-20, math.sin((voice.pan + 1) * math.pi / 4) ** 2) for voice in voices]
    right = sum(power * share for power, share in powers)
    left = sum(power for power, _ in powers) - right
    return 10 * math.log10((right + left / 100) / (left + right / 100))


def _place(balance: float) -> str:
    side = "right" if balance > 0 else "left"
    return "in the centre" if abs(balance) < 1 else f"{abs(balance):.0f} dB to the {side}"


def _pitch(asked: Voice, got: Voice) -> Iterator[Gap]:
    error = got.cents - asked.cents
    one, other = asked.zone.sample, got.zone.sample
    if (
        one.loop
        and other.loop
        and abs(one.loop.start - one.start - _frames(other.loop.start, got, asked)) < 64
    ):
        error = max(error, error + _loop_cents(other.loop) - _loop_cents(one.loop), key=abs)
    if abs(error) > CENTS:
        yield Gap(Aspect.PITCH, abs(error), f"notes are up to {_interval(error)}")
    if asked.zone.pitch or got.zone.pitch:
        times = _TIMES[: _heard_windows(asked, got)]
        errors = got.swept(got.zone.pitch, times) - asked.swept(asked.zone.pitch, times)
        errors += error * (abs(error) <= CENTS)
        if abs(worst := errors[np.abs(errors).argmax()]) > CENTS:
            words = f"leaves notes up to {_interval(worst)}" if got.zone.pitch else "is missing"
            yield Gap(Aspect.PITCH_ENVELOPE, abs(worst), f"the pitch envelope {words}")


def _frames(point: float, own: Voice, other: Voice) -> float:
    """How far a point lies after its sample's start, in frames of the other sample."""
    return (point - own.zone.sample.start) * other.zone.sample.rate / own.zone.sample.rate


def _loop_cents(loop: Loop) -> float:
    """The loop's tuning, were it on whole frames."""
    return loop.tune + 1200 * math.log2(max(loop.end - round(loop.start), 1) / (loop.end - loop.start))


def _interval(cents: float) -> str:
    size = f"{abs(cents):.0f} cents" if abs(cents) < 150 else f"{abs(cents) / 100:.0f} semitones"
    return f"{size} {'sharp' if cents > 0 else 'flat'}"


def _length(asked: Voice, got: Voice) -> Iterator[Gap]:
    was, now = (math.inf if each.loop else each.seconds for each in (asked.zone.sample, got.zone.sample))
    end = min(was, now)
    if math.isinf(end) or abs(was - now) < 0.01 + end / 100:
        return
    longer = asked if was > now else got
    if longer.levels(np.array([end / longer.speed]))[0] < 0.03:
        return
    if math.isinf(now):
        yield Gap(Aspect.LOOP, was, f"a loop stands in for the end of samples of up to {time_text(was)}")
    elif math.isinf(was):
        yield Gap(Aspect.LENGTH, 1e6, "samples no longer loop")
    elif now > was:
        yield Gap(Aspect.LENGTH, now - was, f"samples last {time_text(now)}, not {time_text(was)}")
    else:
        yield Gap(
            Aspect.LENGTH, abs(was - now), f"samples of up to {time_text(was)} end after {time_text(now)}"
        )


def _loop(asked: Voice, got: Voice) -> Iterator[Gap]:
    one, other = asked.zone.sample, got.zone.sample
    if not (one.loop and other.loop):
        return
    was, now = (
        (loop.end - loop.start) * (1 + loop.ping_pong) / sample.rate
        for sample, loop in ((one, one.loop), (other, other.loop))
    )
    is_early = one.reverse == other.reverse and _frames(other.loop.end, got, asked) < (
        one.loop.end - one.start - one.rate / 100
    )
    if now < 0.98 * was - 1e-3 or is_early:
        yield Gap(Aspect.LOOP, was, "loops are shorter, or come earlier")
    has_tail = one.release_loop is not None or one.end - one.loop.end > one.rate / 50
    if one.leaves_loop != other.leaves_loop and (other.leaves_loop or has_tail or _rings_on(asked)):
        words = (
            "released notes leave their loop" if other.leaves_loop else "released notes stay in their loop"
        )
        yield Gap(Aspect.RELEASE, 100, words)
    elif one.leaves_loop and one.release_loop and not other.release_loop:
        yield Gap(Aspect.RELEASE, 100, "the release loop is missing")


def _rings_on(voice: Voice) -> bool:
    return bool(voice.levels(np.array([0.35]), 0.3)[0] > 0.05)


def _heard_windows(asked: Voice, got: Voice) -> int:
    """How many of the windows in time pass while both samples last, and the note has not died away."""
    lasting = int(np.searchsorted(_EDGES[1:], min(asked.seconds, got.seconds) + asked.zone.delay))
    levels = np.maximum(asked.levels(_TIMES), got.levels(_TIMES))
    return max(min(lasting, int(np.flatnonzero(levels >= levels.max() / 50)[-1]) + 1), 1)


def _over_time(
    asked: Voice, got: Voice, levels: Levels, excerpt: Excerpt, level_error: float
) -> Iterator[Gap]:
    count = _heard_windows(asked, got)
    was, now = (_windowed(levels(voice, _MOMENTS[: 4 * count], math.inf)) for voice in (asked, got))
    now = now * 10 ** (level_error / 10)
    if asked.zone.filter or got.zone.filter:
        before, after = (
            voice.passed(BANDS * asked.speed, _TIMES[:count]) * (excerpt.powers + 1e-20)
            for voice in (asked, got)
        )
        if gap := _filter_gap(before[was >= was.max() / 100], after[was >= was.max() / 100], got):
            yield gap
        else:
            now = now * after.sum(axis=1) / before.sum(axis=1)
    if worst := _worst(was, now, was.max()):
        at, error = worst
        words = (
            f"up to {abs(error):.0f} dB {'louder' if error > 0 else 'quieter'} after {time_text(_TIMES[at])}"
        )
        yield Gap(Aspect.ENVELOPE, abs(error), f"held notes are {words}")


def _filter_gap(before: Doubles, after: Doubles, got: Voice) -> Gap | None:
    """The powers have a row for each time, and a column for each band."""
    floor = np.maximum(before, after).max(axis=1, keepdims=True) / 300
    errors = 10 * np.log10(np.maximum(after, floor) / np.maximum(before, floor))
    if abs(error := errors.flat[np.abs(errors).argmax()]) <= DECIBELS:
        return None
    words = f"lets up to {abs(error):.0f} dB {'more' if error > 0 else 'less'} through"
    return Gap(Aspect.FILTER, abs(error), f"the filter {words if got.zone.filter else 'is missing'}")


def _release(asked: Voice, got: Voice, levels: Levels) -> Iterator[Gap]:
    lasting = min(asked.seconds, got.seconds)
    delay = max(asked.zone.delay, got.zone.delay)
    for held in (0.25, 1.5) if lasting > 2 else (min(0.25, round(lasting / 4, 2)),):
        count = max(int(np.searchsorted(_EDGES[1:], lasting - held)), 1)
        times = held + np.concatenate([[0], _MOMENTS[: 4 * count]])
        was, now = (levels(voice, times + voice.zone.delay, held) for voice in (asked, got))
        if min(was[0], now[0]) < 0.03 or delay > held:
            continue
        was, now = _windowed(was[1:] / was[0]), _windowed(now[1:] / now[0])
        if worst := _worst(was, now, 1):
            yield Gap(Aspect.RELEASE, abs(worst[1]), f"released notes {_dying(was, now, worst[1])}")


def _dying(was: Doubles, now: Doubles, error: float) -> str:
    before, after = (float(_EDGES[np.argmax(np.append(powers, 0) < 0.01)]) for powers in (was, now))
    if now[-1] > 0.5 and was[-1] < 0.1:
        return "ring on"
    if was[-1] > 0.5 and now[-1] < 0.1:
        return "no longer ring on"
    if max(was[-1], now[-1]) > 0.01 or abs(after - before) <= 0.04 + before / 5:
        return f"die away more {'slowly' if error > 0 else 'quickly'}, by up to {abs(error):.0f} dB"
    return f"die away in {time_text(max(after, 0.02))}, not {time_text(max(before, 0.02))}"


def _windowed(levels: Doubles) -> Doubles:
    powers: Doubles = (levels.reshape(-1, 4) ** 2).mean(axis=1)
    return powers


def _worst(was: Doubles, now: Doubles, peak: float) -> tuple[int, float] | None:
    """Where two runs of powers differ most, and by how many decibels; None if that cannot be heard."""
    for decibels, bound in _FLOORS:
        floor = max(peak, 1e-6) * 10 ** (decibels / 10)
        errors = 10 * np.log10(np.maximum(now, floor) / np.maximum(was, floor))
        if abs(errors[at := int(np.abs(errors).argmax())]) > bound:
            return at, float(errors[at])
    return None


# What an LFO makes of each target, how deep it is there, and the least depth that is heard.
_EFFECTS: dict[str, tuple[Callable[[Lfo], float], float]] = {
    "vibrato": (lambda lfo: lfo.pitch, CENTS),
    "tremolo": (lambda lfo: lfo.level, 0.1),
    "filter's LFO": (lambda lfo: lfo.cutoff, 100),
    "auto-pan": (lambda lfo: lfo.pan, 0.1),
}


def _lfos(asked: Voice, got: Voice) -> Iterator[Gap]:
    for effect, (depth, least) in _EFFECTS.items():
        was, now = ([lfo for lfo in voice.zone.lfos if depth(lfo)] for voice in (asked, got))
        before, after = (sum(abs(depth(lfo)) for lfo in lfos) for lfos in (was, now))
        if max(before, after) <= least or (effect == "filter's LFO" and not asked.zone.filter):
            continue
        if not (was and now):
            yield Gap(Aspect.LFO, 3, f"the {effect} is {'missing' if was else 'new'}")
        elif abs(after - before) > (least if effect == "vibrato" else max(least, before / 10)):
            yield Gap(Aspect.LFO, 2, f"the {effect} is {after / before:.0%} as deep")
        elif words := _lfo_change(*(max(lfos, key=lambda lfo: abs(depth(lfo))) for lfos in (was, now))):
            yield Gap(Aspect.LFO, 1, f"the {effect} {words}")


def _lfo_change(was: Lfo, now: Lfo) -> str:
    before, after = (lfo.delay + lfo.fade / 2 for lfo in (was, now))
    if abs(now.hertz - was.hertz) > was.hertz / 10:
        return f"runs at {now.hertz:.2g} Hz, not {was.hertz:.2g}"
    if abs(after - before) > 0.05 + before / 5 or abs(now.delay_by_key - was.delay_by_key) * before > 0.05:
        return f"sets in after {time_text(after)}, not {time_text(before)}"
    if was.waveform != now.waveform or abs(now.offset - was.offset) > 0.1:
        return "has another shape"
    is_alike = was.key_sync == now.key_sync and abs(was.detune - now.detune) < 0.05
    return "" if is_alike else "varies otherwise from note to note"


def _chance(asked: Voice, got: Voice) -> Iterator[Gap]:
    was, now = asked.zone, got.zone
    if abs(was.random_tune - now.random_tune) > CENTS:
        words = f"the pitch varies at random by {now.random_tune:.0f} cents, not {was.random_tune:.0f}"
        yield Gap(Aspect.CHANCE, 1, words)
    if was.pan_mode != now.pan_mode and {was.pan_mode, now.pan_mode} & {PanMode.RANDOM, PanMode.ALTERNATE}:
        yield Gap(Aspect.CHANCE, 2, "the pan no longer moves from note to note as it did")
    halvings = was.amplitude.release_by_velocity - now.amplitude.release_by_velocity
    if abs(halvings) > 0.3:
        yield Gap(Aspect.CONTROLLERS, 0, "the speed at which a key is let go acts otherwise")


def _controls(asked: Voice, got: Voice) -> Iterator[Gap]:
    """A route that only `got` has is no loss: a new patch has vibrato on its wheel."""
    was, now = asked.zone, got.zone
    for way, before, after in (("up", was.bend_up, now.bend_up), ("down", was.bend_down, now.bend_down)):
        if abs(after - before) > 10:
            words = f"the bender goes {after / 100:g} semitones {way}, not {before / 100:g}"
            yield Gap(Aspect.BEND, abs(after - before), words)
    for source, target in dict.fromkeys((route.source, route.target) for route in was.routes):
        before, after = (
            sum(r.amount for r in zone.routes if (r.source, r.target) == (source, target))
            * (source not in zone.ignores)
            for zone in (was, now)
        )
        if source is Source.CONTROLLER and was.controller != now.controller:
            after = 0
        if abs(after - before) > abs(before) / 4 and before:
            name = _SOURCES.get(source, f"controller {was.controller}")
            words = "acts otherwise on" if after else "no longer moves"
            yield Gap(Aspect.CONTROLLERS, 1 + (not after), f"{name} {words} the {_target_text(target)}")


def _target_text(target: Target) -> str:
    effects = {Target.LFO_PITCH: "vibrato", Target.LFO_LEVEL: "tremolo", Target.VELOCITY_MIX: "layers"}
    return effects.get(target, target.name.lower().replace("lfo_", "LFO's "))
