"""An instrument as columns: runs of keys that play the same sounds."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace

from app.formats.exchange.stereo import paired
from app.formats.sound.instrument import Instrument, Span, Zone

Sound = tuple[Zone, ...]  # a zone, or the two of a stereo pair


@dataclass(frozen=True)
class Column:
    keys: range
    sounds: tuple[Sound, ...]  # the column's keys count, and not those of these zones


def columns_of(instrument: Instrument, keys: range) -> list[Column]:
    sounds = paired(instrument.zones)
    stacks: dict[int, list[int]] = {key: [] for key in keys}
    for index, (zone, *_) in enumerate(sounds):
        for key in range(max(zone.keys.low, keys.start), min(zone.keys.high + 1, keys.stop)):
            stacks[key].append(index)
    runs = ((stack, list(run)) for stack, run in itertools.groupby(keys, stacks.__getitem__))
    return [
        Column(range(run[0], run[-1] + 1), tuple(sounds[index] for index in stack))
        for stack, run in runs
        if stack
    ]


def rebuilt(instrument: Instrument, columns: Iterable[Column]) -> Instrument:
    """The instrument with the zones of these columns. A sound that neighbours share becomes one zone."""
    runs: list[tuple[Sound, range]] = []
    latest: dict[int, int] = {}
    for column in columns:
        for sound in column.sounds:
            at = latest.get(id(sound))
            if at is not None and runs[at][1].stop == column.keys.start:
                runs[at] = sound, range(runs[at][1].start, column.keys.stop)
            else:
                latest[id(sound)] = len(runs)
                runs.append((sound, column.keys))
    zones = (replace(zone, keys=Span(keys[0], keys[-1])) for sound, keys in runs for zone in sound)
    return replace(instrument, zones=tuple(zones))
