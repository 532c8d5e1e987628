"""What an item can be drawn as, in terms of its field keys: the window edits it without knowing it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from app.formats.sound.instrument import Filter, Lfo

Role = Literal["start", "end", "loop_start", "loop_end", "release_start", "release_end"]


@dataclass(frozen=True)
class Marker:
    role: Role
    key: str
    bias: int = 0  # the frame boundary that it stands on is the field's value + bias
    active: bool = True  # whether the current loop mode uses it
    fraction: str | None = None  # the key of its fine part, in 1/256 of a frame


@dataclass(frozen=True)
class WavePicture:
    markers: tuple[Marker, ...]
    looped: tuple[str, int]  # the key and value that turn a forward loop on
    tune: tuple[str, float] | None = None  # the key of its fine tuning, and the cents of one step
    unlooped: tuple[str, int] | None = None  # the key and value that make it play once, forward


@dataclass(frozen=True)
class KeyMap:
    """Which item lies under each key. `Item.assign_keys` changes it."""

    label: str
    target: str  # the kind
    low: int
    slots: tuple[int, ...]  # from key `low` up; NO_LINK where there is none
    layer: int = 0
    active: bool = True  # whether the current key mode plays it
    groups: tuple[str, ...] = ()  # the form's groups that hold the same values
    threshold: str | None = None  # the key of the velocity from which it plays in place of the map before it
    shift: int = 0  # semitones that are added to a played key before the map is read


@dataclass(frozen=True)
class EnvelopePoint:
    time: str | None  # None for the level that it starts from
    level: str | None  # None where it is fixed at zero


@dataclass(frozen=True)
class EnvelopePicture:
    label: str
    points: tuple[EnvelopePoint, ...]  # only those in use; the first is the start
    sustain: int  # the index of the point that holds
    rates: bool = False  # a higher time value is faster
    seconds: tuple[float, ...] = ()  # how long the way to each point after the first takes
    is_guess: bool = True  # whether those times were never measured on the machine
    depth: str | None = None  # the key of how far it moves the cutoff or the pitch


@dataclass(frozen=True)
class FilterPicture:
    label: str  # the label of its envelope begins with this
    cutoff: str
    resonance: str
    filter: Filter | None  # None while it is off, or wide open
    low_pass: tuple[str, int] | None = None  # the key and value that turn it on as a low-pass


@dataclass(frozen=True)
class LfoPicture:
    label: str
    rate: str
    lfo: Lfo


@dataclass(frozen=True)
class Band:
    """One row of a range picture: the keys of a link, and of a range with its fades."""

    label: str
    link: str | None
    low: str | None  # None where that end is fixed
    high: str | None
    fade_low: str | None = None
    fade_high: str | None = None
    switch: str | None = None  # that turns it off
    level: str | None = None
    pan: str | None = None
    fades_outside: bool = field(default=False, kw_only=True)  # the fades lie beyond the range, not in it


@dataclass(frozen=True)
class VelocityLayers:
    bands: tuple[Band, ...]


@dataclass(frozen=True)
class KeyRanges:
    """Layers along the keys, as `VelocityLayers` are along the velocities."""

    bands: tuple[Band, ...]


@dataclass(frozen=True)
class RowPictures:
    """The envelopes and filters of a table group's rows. Only those of the current row are made and drawn."""

    label: str  # the group
    of_row: Callable[[str], Sequence["Picture"]]  # takes a `Field.row`; every row has the same shapes


@dataclass(frozen=True)
class Mixer:
    """A table group of the form, with each row's key range drawn beside it."""

    group: str
    bands: tuple[Band, ...]


@dataclass(frozen=True)
class Controls:
    """The fields that say how loud, where and how high an item sounds. A key map shows them for its zones."""

    level: str | None = None
    pan: str | None = None
    tuning: tuple[str, ...] = ()  # the coarsest first


@dataclass(frozen=True)
class Shelf:
    """One band of an equaliser: the keys of its gain in decibels and of its frequency."""

    gain: str
    frequency: str
    hertz: float  # what the frequency's present value means


@dataclass(frozen=True)
class EqCurve:
    label: str  # the row of the table that holds its fields
    low: Shelf
    high: Shelf


@dataclass(frozen=True)
class EqPicture:
    """A table group of the form whose rows are equalisers of two bands."""

    group: str
    curves: tuple[EqCurve, ...]


Picture = (
    WavePicture
    | KeyMap
    | EnvelopePicture
    | FilterPicture
    | LfoPicture
    | VelocityLayers
    | KeyRanges
    | RowPictures
    | Mixer
    | Controls
    | EqPicture
)


def shape_of(picture: Picture) -> object:
    """What tells a picture from the item's others, and stays the same whatever its values are."""
    return picture if isinstance(picture, Mixer) else (type(picture), getattr(picture, "label", ""))
