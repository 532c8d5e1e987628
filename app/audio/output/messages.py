"""What the window and the sound process say to each other."""

from dataclasses import dataclass
from typing import Literal

# From the window


@dataclass(frozen=True)
class Call:
    """One of the engine's methods."""

    method: Literal["note_on", "note_off", "stop_all"]
    arguments: tuple[int | None, ...] = ()


@dataclass(frozen=True)
class Settings:
    volume: float = 1
    output: str | None = None  # None is the system's default
    midi_input: str | None = None
    scans: int = 0  # a change has the devices listed and opened afresh
    returns: int = 0  # how often the user has come back to the window, perhaps from choosing another default


@dataclass(frozen=True)
class Piece:
    handle: int  # names one `Audio` on both sides
    frames: int  # of all of it
    start: int
    count: int


@dataclass(frozen=True)
class Delivery:
    """Pieces of audio end to end, as float32. It is answered with `Taken`."""

    pieces: tuple[Piece, ...]
    data: str | bytes  # the name of the shared memory that holds them, or the pieces themselves


@dataclass(frozen=True)
class Load:
    source: str
    zones: tuple[bytes, ...]  # pickled a few at a time, since unpickling holds the interpreter's lock
    handles: frozenset[int]  # all other audio is forgotten


Command = Call | Settings | Delivery | Load

# From the sound process


@dataclass(frozen=True)
class State:
    ready: bool = False
    problem: str = ""  # why it is silent
    outputs: tuple[str, ...] = ()
    midi_inputs: tuple[str, ...] = ()
    output: str | None = None  # as chosen, even while it is unplugged
    midi_input: str | None = None
    midi_problem: str = ""  # why there is no MIDI input
    is_warm: bool = False  # all voices play, with the short buffer


@dataclass(frozen=True)
class Event:
    kind: Literal["state", "note"]
    message: str = ""  # for the user, if there is anything to tell
    key: int = 0
    velocity: int = 0  # 0 when the key comes up


@dataclass(frozen=True)
class Meters:
    """Sent often while there is sound, and now and then as a sign of life."""

    levels: tuple[float, float] = (0, 0)
    playheads: tuple[tuple[str, float], ...] = ()
    voices: int = 0
    underruns: int = 0


@dataclass(frozen=True)
class Taken:
    succeeded: bool  # False if the shared memory could not be opened


Report = State | Event | Meters | Taken
