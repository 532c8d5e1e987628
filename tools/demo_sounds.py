"""The demo's sounds, synthesised from nothing: an electric piano, a stereo pad, a bass and a drum kit."""

import numpy as np
from numpy.typing import NDArray

from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Shape,
    Span,
    Stage,
    Sweep,
    Zone,
    velocity_curve,
)
from app.formats.sound.notes import note_name
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample, Side

Wave = NDArray[np.float64]
TAU = 2 * np.pi


def _sample(name: str, wave: Wave, rate: int, root: int, loop: int = 0, side: Side | None = None) -> Sample:
    """`loop` is the length of a loop at its end."""
    audio = Audio.of((0.8 * wave / np.abs(wave).max()).astype(np.float32))
    frames = len(wave)
    return Sample(
        name, audio, rate, root, 0, frames, Loop(frames - loop, frames) if loop else None, side=side
    )


def _whole_periods(key: int, seconds: float, rate: int) -> tuple[float, int]:
    """A frequency within a fraction of a cent of the key's, and a length in frames that it fits exactly."""
    hertz = 440 * 2 ** ((key - 69) / 12)
    periods = int(hertz * seconds)
    frames = round(periods * rate / hertz)
    return periods * rate / frames, frames


def _dying(time: Wave, seconds: float, until: float) -> Wave:
    """Falls from 1 to exactly 0 at `until`, so that what follows can loop."""
    falling: Wave = np.exp(-time / seconds) * np.clip(1 - time / until, 0, 1) ** 2
    return falling


def _tine(key: int, hard: bool, rate: int) -> Sample:
    hertz, loop = _whole_periods(key, 0.15, rate)
    time = np.arange(int(0.8 * rate)) / rate
    phase, bright = TAU * hertz * time, 2 ** ((60 - key) / 30)
    index = bright * ((1.1 + 2.2 * _dying(time, 0.5, 0.6)) if hard else (0.6 + 0.9 * _dying(time, 0.4, 0.6)))
    body = np.sin(phase + index * np.sin(phase) + 0.2 * np.sin(2 * phase))
    bell = sum(np.sin(n * phase) / 2 for n in (7, 14) if n * hertz < 0.4 * rate) * _dying(time, 0.07, 0.6)
    wave = _without_offset(body, loop) + (0.3 if hard else 0.12) * bell
    wave *= (0.6 + 0.4 * _dying(time, 0.6, 0.6)) * np.minimum(time / 0.002, 1)
    return _sample(f"EP {note_name(key)} {'f' if hard else 'p'}", wave, rate, key, loop)


def _without_offset(wave: Wave, loop: int) -> Wave:
    """Frequency modulation leaves a drifting offset: the mean over whole periods."""
    sums = np.cumsum(np.concatenate([wave, wave[-loop:]]))
    centred: Wave = wave - (sums[loop:] - sums[:-loop]) / loop
    return centred


def piano(rate: int) -> Instrument:
    splits = {36: Span(21, 42), 48: Span(43, 54), 60: Span(55, 66), 72: Span(67, 78), 86: Span(79, 108)}
    amplitude = Envelope(
        (Stage(0, 1), Stage(0.6, 0.75), Stage(7, 0, Shape.QUADRATIC)),
        (Stage(0.22, 0, Shape.QUADRATIC),),
        time_by_key=0.4,
    )
    zones = (
        Zone(
            _tine(root, hard, rate),
            keys=keys,
            velocities=velocities,
            amplitude=amplitude,
            velocity=velocity_curve(1, 1.2),
        )
        for root, keys in splits.items()
        for hard, velocities in ((False, Span(1, 89)), (True, Span(90, 127)))
    )
    return Instrument("Tine Piano", tuple(zones))


def _strings(key: int, side: Side, seconds: float, rate: int) -> Sample:
    """Detuned saws whose beats all come round within the loop."""
    hertz, frames = _whole_periods(key, seconds, rate)
    periods, random = round(hertz * frames / rate), np.random.default_rng([key, ord(side)])
    spectrum = np.zeros(frames // 2 + 1, complex)
    beat = max(round(periods * 0.003), 1)
    for harmonic in range(1, int(0.3 * rate / hertz)):
        for detune, level in ((0, 1), (-beat, 0.5), (beat, 0.5)):
            strength = level / harmonic / (1 + (harmonic * hertz / 3000) ** 2)
            turn = random.random() if detune else harmonic * 0.37  # the halves agree in the middle voice
            spectrum[harmonic * (periods + detune)] += strength * np.exp(1j * TAU * turn)
    return _sample(f"Pad {note_name(key)}", np.fft.irfft(spectrum, frames), rate, key, frames, side)


def pad(rate: int, seconds: float) -> Instrument:
    amplitude = Envelope((Stage(0.45, 1),), (Stage(1.6, 0, Shape.QUADRATIC),))
    opening = Envelope((Stage(1.2, 1), Stage(2.5, 0.55)), (Stage(1.6, 0, Shape.QUADRATIC),))
    tvf = Filter(FilterMode.LOW_PASS, 900, 1.3, key_follow=40, sweep=Sweep(opening, 2400))
    sides: tuple[tuple[Side, int], ...] = (("L", -1), ("R", 1))
    zones = (
        Zone(
            _strings(root, side, seconds, rate),
            keys=keys,
            pan=pan,
            gain=0.7,
            amplitude=amplitude,
            filter=tvf,
            velocity=velocity_curve(1, 0.5),
        )
        for root, keys in {55: Span(21, 63), 74: Span(64, 96)}.items()
        for side, pan in sides
    )
    return Instrument("Warm Pad", tuple(zones))


def bass(rate: int) -> Instrument:
    hertz, loop = _whole_periods(40, 0.15, rate)
    phase = TAU * hertz * np.arange(2 * loop) / rate
    wave = sum(np.sin(n * phase) / n * (1 if n % 2 else 0.6) for n in range(1, 60))
    pluck = Envelope((Stage(0, 1), Stage(0, 1), Stage(0.4, 0.1, Shape.QUADRATIC)), (Stage(0.1, 0),))
    zone = Zone(
        _sample("Bass E2", np.asarray(wave), rate, 40, loop),
        keys=Span(21, 64),
        gain=0.75,
        amplitude=Envelope((Stage(0.002, 1), Stage(0.5, 0.7)), (Stage(0.08, 0, Shape.QUADRATIC),)),
        filter=Filter(
            FilterMode.LOW_PASS, 330, 2, key_follow=50, sweep=Sweep(pluck, 3600, velocity_curve(0.6))
        ),
    )
    return Instrument("Pluck Bass", (zone,))


def kit(rate: int) -> Instrument:
    time = np.arange(int(0.4 * rate)) / rate

    def noise(low: float, high: float) -> Wave:
        spectrum = np.fft.rfft(np.random.default_rng(int(low)).normal(size=len(time)))
        hertz = np.fft.rfftfreq(len(time), 1 / rate) + 1
        band = np.fft.irfft(spectrum / (1 + (low / hertz) ** 4) / (1 + (hertz / high) ** 4), len(time))
        scaled: Wave = band / band.std() / 3
        return scaled

    def drum(high: float, low: float, seconds: float) -> Wave:
        return np.sin(TAU * np.cumsum(low + (high - low) * np.exp(-time / 0.025)) / rate) * fall(seconds)

    def fall(seconds: float, delay: float = 0) -> Wave:
        return _dying(np.maximum(time - delay, 0), seconds, 0.39 - delay) * (time >= delay)

    claps = fall(0.006) + fall(0.006, 0.011) + fall(0.07, 0.023)
    hits = (  # name, key, wave, gain, pan, exclusive group
        ("Kick", 36, drum(190, 50, 0.25) + 0.15 * noise(1500, 5000) * fall(0.004), 1, 0, 0),
        ("Snare", 38, 0.6 * drum(260, 185, 0.06) + noise(1200, 7000) * fall(0.08), 0.85, 0, 0),
        ("Clap", 39, noise(900, 3000) * claps, 0.7, -0.2, 0),
        ("Hat", 42, noise(6000, 11000) * fall(0.02), 0.4, 0.3, 1),
        ("Tom", 45, drum(180, 110, 0.2), 0.8, -0.3, 0),
        ("Open Hat", 46, noise(6000, 11000) * fall(0.25), 0.4, 0.3, 1),
    )
    ringing = Envelope(release=(Stage(2, 0),))
    zones = (
        Zone(
            _sample(name, wave, rate, key),
            keys=Span(key, key),
            gain=gain,
            pan=pan,
            group=group,
            one_shot=True,
            amplitude=ringing,
        )
        for name, key, wave, gain, pan, group in hits
    )
    return Instrument("Drum Kit", tuple(zones))
