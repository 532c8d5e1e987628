"""Tunes a Chamberlin filter at the output's rate to the response that a zone asks for."""

import math

from app.audio.kernel.jit import compiled
from app.audio.kernel.records import Record
from app.formats.sound.instrument import FilterMode

_LOW_PASS, _BAND_PASS, _HIGH_PASS = (mode.value for mode in FilterMode)
_OCTAVE = math.log(2) / 1200  # for each cent
_LOWEST, _HIGHEST = 1e-4, 0.45  # the cutoff, as a share of the output's rate


@compiled
def tune(out: Record, wanted: Record, cents: float, rate: float) -> None:
    """Every such low-pass has a power of 1 / (1 + βx + αx²), where x is (sin ω/2)² over that at the cutoff.

    An ordinary one has α = 1 and β = d² − 2 for a damping d. One that is clocked, with coefficient c, has
    α = 1 − cd and β = d² − 2 + cd. Factoring that curve at our rate keeps its peak and its open top end.
    """
    if not wanted.mode:
        out.frequency, out.damping, out.dry = 0.1, 1, 1
        out.low = out.band = out.high = 0
        return
    hertz, damping, loss = wanted.hertz * math.exp(cents * _OCTAVE), wanted.damping, 0.0
    if wanted.clock:
        c = min(2 * math.pi * hertz / wanted.clock, 1.0)
        damping = min(damping, 1 / c)
        hertz, loss = wanted.clock / math.pi * math.asin(c / 2), c * damping
    sine = math.sin(math.pi * min(max(hertz / rate, _LOWEST), _HIGHEST))
    top = 1 / (sine * sine)  # x at half the rate
    alpha, beta = (1 - loss) * top * top, (damping * damping - 2 + loss) * top
    outer = (1 + math.sqrt(max(1 + beta + alpha, 0.0))) / 2  # the sum of the denominator's outer taps,
    spread = math.sqrt(max(outer * outer - alpha / 4, 0.0))  # and their difference
    frequency = math.sqrt(2 / (outer + spread))
    out.frequency, out.damping = frequency, spread * frequency
    ratio = frequency / (2 * sine)
    out.dry = 0
    out.low = wanted.mode == _LOW_PASS
    out.band = ratio * (wanted.mode == _BAND_PASS)
    out.high = ratio * ratio * (wanted.mode == _HIGH_PASS)
