"""One region as zones: its keys, sample, pitch, level, filter and LFOs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from app.formats.exchange.audio_files import AudioFile
from app.formats.exchange.sfz import envelopes
from app.formats.exchange.sfz.opcodes import DISPUTED, NO_EFFECT, Opcodes, product_of_percentages
from app.formats.exchange.sfz.writer import FILTERS, WAVES
from app.formats.sound.instrument import (
    FLAT,
    LINEAR,
    Curve,
    Filter,
    FilterMode,
    Lfo,
    PanMode,
    Route,
    Source,
    Span,
    Target,
    Waveform,
    Zone,
    velocity_curve,
)
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import GUARD, PANS, Loop, Sample, clamp_loop

_FRAMES = 1 << 32
_UNNOTICED_DELAY = 0.01  # seconds
_EVEN_TREMOLO = 4  # decibels, up to which a swing in decibels is like one in level
_MODES = {name[:3]: mode for mode, name in FILTERS.items()}
_WAVEFORMS = {number: waveform for waveform, number in WAVES.items()}
_LEVELS = ("", "group_", "master_", "global_")
_LOOP_MODES = ("no_loop", "one_shot", "loop_continuous", "loop_sustain")


def ranges(opcodes: Opcodes) -> tuple[Span, Span] | None:
    """The region's keys and velocities; None if no note plays it."""
    keys = _span(opcodes, "key", opcodes.key("lokey", 0), opcodes.key("hikey", 127), 133)
    velocities = _span(opcodes, "vel", opcodes.whole("lovel", 0), opcodes.whole("hivel", 127), 131)
    return (keys, velocities) if keys and velocities and velocities.high else None


def zones(opcodes: Opcodes, file: AudioFile, keys: Span, velocities: Span) -> Iterator[Zone]:
    """A zone for each half of its file. There is none if its points leave nothing to play."""
    opcodes = opcodes.at(note=(keys.low + keys.high) // 2, velocity=(velocities.low + velocities.high) / 2)
    samples = [sample for half in file.halves if (sample := _sample(opcodes, half))]
    if not samples:
        return
    amplitude, tvf = envelopes.amplitude(opcodes, keys), _filter(opcodes, keys)
    lfos, routes = _lfos(opcodes)
    by_key, centre = opcodes.number("amp_keytrack", 0, -96, 12), opcodes.key("amp_keycenter", 60)
    if not amplitude.time_by_key:
        amplitude = replace(amplitude, key_centre=centre)
    gain = _gain(opcodes) * 10 ** (min(by_key * (amplitude.key_centre - centre), 96) / 20)
    # A tremolo in decibels swings about a higher level, and a band-pass peaks at 1.
    gain /= math.prod(math.sqrt(1 - lfo.level**2) for lfo in lfos)
    gain /= tvf.q if tvf and tvf.mode is FilterMode.BAND_PASS else 1
    if tvf and (amount := opcodes.wheel("cutoff")):
        routes.append(Route(Source.MODULATION, Target.CUTOFF, amount))
    zone = Zone(
        samples[0],
        name=samples[0].name,
        keys=keys,
        velocities=velocities,
        tune=_tune(opcodes),
        key_follow=opcodes.number("pitch_keytrack", 100, -1200, 1200),
        random_tune=opcodes.number("pitch_random", 0, 0, 9600),
        gain_by_key=12 * by_key,
        velocity=_velocity(opcodes),
        pan_mode=PanMode.RANDOM if opcodes.number("pan_random") else PanMode.FIXED,
        amplitude=amplitude,
        pitch=envelopes.sweep(opcodes, keys, "pitcheg", "pitch"),
        filter=tvf,
        lfos=tuple(lfos),
        delay=opcodes.number("delay", 0, 0, 100),
        one_shot=_loop_mode(opcodes, "") == "one_shot",
        mono=opcodes.number("note_polyphony") == 1,
        bend_up=opcodes.number("bend_up", 200, -9600, 9600),
        bend_down=-opcodes.number("bend_down", -200, -9600, 9600),
        routes=tuple(routes),
    )
    if opcodes.number("note_polyphony") > 1:
        opcodes.remark("The number of voices is the machine's own", "note_polyphony")
    if zone.delay > _UNNOTICED_DELAY and not zone.one_shot:
        opcodes.remark("Regions that begin late now also end late", "delay")
    for sample in samples:
        pan, share = _placed(opcodes, PANS[sample.side])
        yield replace(zone, sample=sample, pan=pan, gain=gain * share)


def _span(opcodes: Opcodes, what: str, low: int, high: int, controller: int) -> Span | None:
    read = opcodes.key if what == "key" else opcodes.whole
    silent_to, full_from = read(f"xfin_lo{what}", 0), read(f"xfin_hi{what}", 0)
    full_to, silent_from = read(f"xfout_lo{what}", 127), read(f"xfout_hi{what}", 127)
    first, last = silent_to + (0 < silent_to < full_from), silent_from - (full_to < silent_from < 127)
    low = max(low, first, opcodes.whole(f"locc{controller}", 0), 0)
    high = min(high, last, opcodes.whole(f"hicc{controller}", 127), 127)
    fade_low, fade_high = (
        min(max(width, 0), max(high - low, 0)) for width in (full_from - low, high - full_to)
    )
    if (fade_low and (low > first + 1 or high < full_from)) or (fade_high and (high < last or low > full_to)):
        name = f"xfin_hi{what}" if fade_low else f"xfout_lo{what}"
        opcodes.remark("Crossfades that reach beyond their regions now lie within them", name)
    is_power = opcodes.word(f"xf_{what}curve") != "gain" and bool(fade_low or fade_high)
    return Span(low, high, fade_low, fade_high, equal_power=is_power) if low <= high else None


def _tune(opcodes: Opcodes) -> float:
    cents = sum(opcodes.number(f"{level}tune", 0, -9600, 9600) for level in _LEVELS)
    by_velocity = opcodes.tracked("pitch_veltrack", -9600, 9600) * opcodes.velocity / 127
    return cents + by_velocity + 100 * opcodes.whole("transpose", 0, -127)


def _gain(opcodes: Opcodes) -> float:
    decibels = sum(opcodes.number(f"{level}volume", 0, -144, 48) for level in _LEVELS)
    amplitudes = (min(max(opcodes.plain(f"{level}amplitude", 100), 0), 10_000) for level in _LEVELS)
    gain = product_of_percentages(amplitudes) * opcodes.controlled("amplitude", product_of_percentages)
    return min(abs(gain), 1e4) * math.pow(10, decibels / 20) * _controller_fades(opcodes)


def _controller_fades(opcodes: Opcodes) -> float:
    gain = 1.0
    for way, default in (("in", 0), ("out", 127)):
        for number in {*opcodes.numbered(f"xf{way}_locc"), *opcodes.numbered(f"xf{way}_hicc")}:
            low, high = (opcodes.plain(f"xf{way}_{end}cc{number}", default) for end in ("lo", "hi"))
            position = 127 * opcodes.ledger.position(number)
            opcodes.ledger.moving.add(number)
            passed = (
                min(max((position - low) / (high - low), 0), 1)
                if high > low
                else position >= low + (way == "out")
            )
            gain *= passed if way == "in" else 1 - passed
    return gain if opcodes.word("xf_cccurve") == "gain" else math.sqrt(gain)


def _velocity(opcodes: Opcodes) -> Curve:
    depth, points = opcodes.number("amp_veltrack", 100, -100, 100) / 100, opcodes.numbered("amp_velcurve_")
    if not points and depth >= 0:
        return velocity_curve(depth, 2)
    if -1 < depth < 0:  # sfizz still silences the loudest notes
        opcodes.remark(DISPUTED, "amp_veltrack")

    def curve() -> Curve:
        rising = opcodes.ledger.curve(points).clip(0, 1) if points else np.array(velocity_curve(1, 2))
        return tuple((1 - depth * (1 - rising) if depth >= 0 else 1 + depth * rising).tolist())

    return opcodes.ledger.cached(("velocity", id(points) if points else 0, depth), curve)


def _placed(opcodes: Opcodes, side: int) -> tuple[float, float]:
    """The pan and the gain of a mono file, or of one half of a stereo file, whose pan is a balance."""

    def sides(place: float) -> tuple[float, float]:
        angle = (min(max(place, -1), 1) + 1) * math.pi / 4
        return math.cos(angle), math.sin(angle)

    pan = opcodes.number("pan") + opcodes.tracked("pan_veltrack") * opcodes.velocity / 127
    pan += opcodes.tracked("pan_keytrack") * (opcodes.note - opcodes.key("pan_keycenter", 60))
    width, position = opcodes.number("width", 100) / 100, opcodes.number("position") / 100
    if not side:
        return min(max(pan / 100, -1), 1), 1
    left, right = (a * b for a, b in zip(sides(side * width), sides(position), strict=True))
    gain = 2 * sides(pan / 100)[side > 0] * math.hypot(left, right)
    return round(4 * math.atan2(right, left) / math.pi - 1, 9), round(gain, 9)


def _filter(opcodes: Opcodes, keys: Span) -> Filter | None:
    kind, moved = opcodes.word("fil_type", "lpf_2p"), envelopes.sweep(opcodes, keys, "fileg", "cutoff")
    by_velocity = opcodes.number("fil_veltrack", 0, -12000, 12000)
    q = 10 ** (opcodes.number("resonance", 0, -12, 40) / 20)
    follow, centre = opcodes.number("fil_keytrack", 0, -1200, 1200), opcodes.key("fil_keycenter", 60)
    cents = min(max(opcodes.controlled("cutoff", sum), -24000), 24000) + by_velocity
    if not opcodes.text("cutoff"):
        return None
    if (mode := _MODES.get(kind[:3])) is None:
        opcodes.remark("Filters other than low-pass, high-pass and band-pass were left out", "fil_type")
        return None
    if not kind[3:].startswith("_2p"):
        opcodes.remark("Every filter now has two poles", "fil_type")
    cutoff = min(max(opcodes.plain("cutoff", 20_000), 1), 100_000) * 2 ** (cents / 1200)
    if cutoff > 20_000 and by_velocity <= 0 and not follow and not moved:
        cutoff = 20_000
    q = math.sqrt(0.5) if kind.endswith("_1p") else q
    return Filter(mode, cutoff, q, follow, centre, by_velocity, LINEAR if by_velocity else FLAT, moved)


def _lfos(opcodes: Opcodes) -> tuple[list[Lfo], list[Route]]:
    """The LFOs of SFZ 1, each with one target, and the numbered ones. The wheel can deepen the first."""
    found = [
        _lfo(opcodes, prefix, Waveform.SINE, {target: f"{prefix}_depth"})
        for prefix, target in (("pitchlfo", "pitch"), ("fillfo", "cutoff"), ("amplfo", "volume"))
    ]
    for prefix in envelopes.numbered(opcodes, "lfo"):
        names = {target: f"{prefix}_{target}" for target in ("pitch", "cutoff", "volume", "pan")}
        if (number := opcodes.whole(f"{prefix}_wave", 0, -1)) not in _WAVEFORMS:
            opcodes.remark("An LFO's pulses are square now", f"{prefix}_wave")
        found.append(_lfo(opcodes, prefix, _WAVEFORMS.get(number, Waveform.SQUARE), names))
    moving = [
        (lfo, wheel, name)
        for lfo, wheel, name in found
        if lfo.hertz and (wheel or lfo.pitch or lfo.cutoff or lfo.level or lfo.pan)
    ]
    moving.sort(key=lambda each: not each[1])
    for _, wheel, name in moving[1:]:
        if wheel:
            opcodes.remark(NO_EFFECT, f"{name}_oncc1")
    routes = [Route(Source.MODULATION, Target.LFO_PITCH, wheel) for _, wheel, _ in moving[:1] if wheel]
    return [lfo for lfo, _, _ in moving], routes


def _lfo(
    opcodes: Opcodes, prefix: str, waveform: Waveform, names: Mapping[str, str]
) -> tuple[Lfo, float, str]:
    """An LFO, the vibrato that the wheel adds to it, and the name of its vibrato's opcode."""
    hertz, delay, fade = (opcodes.number(f"{prefix}_{key}", 0, 0, 100) for key in ("freq", "delay", "fade"))
    depths = {target: opcodes.number(name, 0, -9600, 9600) for target, name in names.items()}
    lfo = Lfo(
        hertz,
        waveform,
        delay,
        fade,
        offset=opcodes.number(f"{prefix}_offset", 0, -1, 1),
        pitch=depths.get("pitch", 0),
        cutoff=depths.get("cutoff", 0),
        level=math.tanh(min(max(depths.get("volume", 0), -24), 24) * math.log(10) / 20),
        pan=min(max(depths.get("pan", 0) / 100, -1), 1),
    )
    if abs(depths.get("volume", 0)) > _EVEN_TREMOLO:
        opcodes.remark(
            "Deep tremolos swing between the same levels, but along another curve", names["volume"]
        )
    vibrato = names.get("pitch", "")
    return lfo, opcodes.wheel(vibrato), vibrato


def _loop_mode(opcodes: Opcodes, default: str) -> str:
    if count := opcodes.number("count"):
        if count > 1:
            opcodes.remark("Samples play once, and not several times", "count")
        return "one_shot"
    if (mode := opcodes.word("loop_mode", default)) in (*_LOOP_MODES, default):
        return mode
    opcodes.remark(NO_EFFECT, "loop_mode")
    return default


def _sample(opcodes: Opcodes, whole: Sample) -> Sample | None:
    start = opcodes.whole("offset", 0, 0, _FRAMES)
    end = min((opcodes.whole("end", 0, -1, _FRAMES) or _FRAMES) + 1, whole.end)
    if opcodes.word("pitch_keycenter") != "sample":
        whole = replace(whole, root_key=min(max(opcodes.key("pitch_keycenter", 60), 0), 127), tune=0)
    loop, reverse = _loop(opcodes, whole.loop, end), opcodes.word("direction") == "reverse"
    if start >= end:
        return None
    sample = replace(
        whole,
        start=start,
        end=end,
        loop=loop if loop and loop.end > start else None,
        leaves_loop=_loop_mode(opcodes, "") == "loop_sustain" and loop is not None,
        reverse=reverse,
    )
    return _cut_out(sample) if 2 * (end - start) < whole.end else sample


def _loop(opcodes: Opcodes, own: Loop | None, frames: int) -> Loop | None:
    start = opcodes.whole("loop_start", int(own.start) if own else 0, 0, _FRAMES)
    last = opcodes.whole("loop_end", own.end - 1 if own else 0, 0, _FRAMES)
    if (kind := opcodes.word("loop_type", "alternate" if own and own.ping_pong else "")) == "backward":
        opcodes.remark("Backward loops run forward now", "loop_type")
    tune = opcodes.number("loop_tune", 0, -1200, 1200)
    if not _loop_mode(opcodes, "loop_continuous" if last else "no_loop").startswith("loop"):
        return None
    return clamp_loop(start, last + 1 if last else frames, frames, kind == "alternate", tune)


def _cut_out(sample: Sample) -> Sample:
    """A slice of a long file, which is not worth storing whole for each of its regions."""
    loop, source = sample.loop, sample.audio
    first = min(sample.start, int(loop.start) if loop else sample.start)
    last = min(sample.end + GUARD, source.frames)
    audio = Audio(
        (source.key, first, last), last - first, 32, False, lambda a, b: source.read(first + a, first + b)
    )
    loop = loop and replace(loop, start=loop.start - first, end=loop.end - first)
    return replace(sample, audio=audio, start=sample.start - first, end=sample.end - first, loop=loop)
