"""The terms that all the synthesizers share, so that one reader and one writer serve them all.

A parameter has the same key on every model, after the prefix of its part. Its shared value is the one that an
XV would store, but for the random pitch, which is in cents. A scale leads there from another model's value.
"""

from collections.abc import Collection, Mapping

from app.formats.schema.fields import Number

# A factor, or the shared value of each stored one.
Scale = float | Mapping[int, float]
Values = dict[str, float]

OFF, LOW_PASS, BAND_PASS, HIGH_PASS, PEAKING, LOW_PASS_2, LOW_PASS_3 = range(7)
SINE, TRIANGLE, SAW_UP, SAW_DOWN, SQUARE, RANDOM, BEND_UP, BEND_DOWN, TRAPEZOID, HELD, CHAOS = range(11)
FADES_OUT, AT_KEY_OFF = 1, 2  # the bits of an LFO's fade mode; a tone's delay mode has the second too
RANDOM_PAN = 64
UNTIL_KEY_OFF = -1  # a delay that lasts until the key is let go
BELOW, ABOVE = 1, 2  # the side of its velocity point on which a JD-990's tone sounds

_FULL = (
    "level",
    "dry_send",
    "cutoff",
    "high_key",
    "high_velocity",
    "tva_level_1",
    "tva_level_2",
    "tva_level_3",
)
_ON = (
    "poly",
    "sustain",
    "velocity_control",
    "receive_bend",
    "receive_expression",
    "receive_hold",
    "key_trigger",
)
# The values of a new patch, in which a tone plays its wave as it is. All others are zero.
INITIAL: Mapping[str, float] = {
    **dict.fromkeys(_FULL, 127),
    **dict.fromkeys((*_ON, "receive_volume", "random_pan_on", "gain", "low_velocity"), 1),
    **dict.fromkeys(("tva_curve", "tvf_curve", "cutoff_curve"), 1),
    **dict.fromkeys(("bend", "bend_up", "bend_down", "offset"), 2),
    **dict.fromkeys(("note", "bias_position"), 60),
    "pitch_follow": 10,
    "tva_velocity": 32,
    "tva_time_4": 10,
    "rate": 96,
    "tempo": 120,
}


def shared_value(scale: Scale, stored: int) -> float:
    return scale.get(stored, 0) if isinstance(scale, Mapping) else scale * stored


def stored_value(field: Number, scale: Scale, shared: float) -> int:
    """The value of the field that comes nearest to a shared one."""
    if isinstance(scale, Mapping):
        return min(scale, key=lambda stored: abs(scale[stored] - shared))
    value = round(shared / scale)
    return value if value in field.names else min(max(value, field.low), field.high)


def as_on_an_xv(values: Values) -> Values:
    """A part's values, with what a JV or a JD says in another way said as an XV does."""
    values = dict(values)
    if "solo" in values:
        values["poly"] = 1 - values.pop("solo")
    if not values.pop("resonance_hard", 1):
        values["resonance"] /= 2
    if values.get("pan") == RANDOM_PAN:
        values |= {"pan": 0, "random_pan": 63}
    if "velocity_fade" in values:
        values["velocity_fade_low"] = values["velocity_fade_high"] = values.pop("velocity_fade")
    if "velocity_range" in values:
        side, point = values.pop("velocity_range"), values.pop("velocity_point")
        values |= {"low_velocity": point if side == ABOVE else 1}
        values |= {"high_velocity": point - 1 if side == BELOW else 127}
    if "pitch_level_2" in values:
        values.setdefault("pitch_level_3", values["pitch_level_2"])
    for delay, mode in (("delay", "delay_mode"), *((f"lfo_{n}_delay", f"lfo_{n}_fade_mode") for n in (1, 2))):
        if values.get(delay) == UNTIL_KEY_OFF:
            values |= {delay: 0, mode: AT_KEY_OFF}
    for lfo in ("lfo_1_", "lfo_2_"):
        if values.get(f"{lfo}fade", 0) < 0:
            values |= {f"{lfo}fade": -values[f"{lfo}fade"], f"{lfo}fade_mode": FADES_OUT}
    return values


def as_on(keys: Collection[str], values: Mapping[str, float]) -> Values:
    """The way back from `as_on_an_xv`, for a part that has these keys. It leads to a JV, not to a JD."""
    own = dict(values)
    if "poly" in own:
        own["solo"] = 1 - own["poly"]
    if "resonance" in own and "resonance_hard" in keys:
        own["resonance_hard"] = is_hard = 2 * own["resonance"] > 127
        own["resonance"] *= 1 if is_hard else 2
    if "random_pan" not in keys:
        is_random = own.get("random_pan", 0) > RANDOM_PAN / 2
        own |= {"pan": RANDOM_PAN if is_random else min(own["pan"], RANDOM_PAN - 1)} if "pan" in own else {}
    if "velocity_fade_low" in own:
        own["velocity_fade"] = max(own["velocity_fade_low"], own["velocity_fade_high"])
    return own
