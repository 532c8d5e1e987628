"""Files as drum kits, in which each plays at its own pitch: in order of name, or on General MIDI's keys."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.formats.exchange.audio_files import AudioFile
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.notes import note_name
from app.formats.words import first_few
from app.librarian.mapping.file_names import layer_of, without_layer, without_take, words_of
from app.librarian.mapping.general_midi import HI_HATS, drum_keys
from app.librarian.mapping.recordings import decibels_of, layered, name_of, rooted_at

Drum = Sequence[AudioFile]  # its layers, from soft to loud

_KEYS = range(36, 97)  # the five octaves that every machine answers
_SPARE_KEYS = (*range(83, 97), *range(34, 23, -1))  # no General MIDI song plays these
_STEADY = 0.8  # how well the numbers of a drum's layers follow their loudness
_SPREAD = 6  # the least decibels between two layers; the more there are, the less is asked


def kits_in_order(files: Sequence[AudioFile], name: str, notes: list[str]) -> list[Instrument]:
    """One file on each key."""
    notes.append(f"{name!r} is a drum kit: one file on each key from {note_name(_KEYS[0])} up.")
    return _in_order([[file] for file in files], name)


def general_midi_kits(files: Sequence[AudioFile], name: str, notes: list[str]) -> list[Instrument]:
    """Each drum on the key that its name asks for. The others take spare keys, and then a further kit."""
    drums, placed = _drums(files), dict[int, Drum]()
    wishes = {id(drum): drum_keys(name_of(drum[0])) for drum in drums}
    # The drum with the fewest keys to choose from goes first, and of two the one with the plainer name.
    for drum in sorted(drums, key=lambda each: (len(wishes[id(each)]), len(_drum_name(each[0]).split()))):
        if free := [key for key in wishes[id(drum)] if key not in placed]:
            placed[free[0]] = drum
    others = [drum for drum in drums if not any(drum is each for each in placed.values())]
    spare = dict(zip(_SPARE_KEYS, others, strict=False))
    if spare:
        places = first_few([f"{name_of(drum[0])!r} on {note_name(key)}" for key, drum in spare.items()], 4)
        notes.append(f"Drums without a General MIDI key of their own are on spare keys: {places}.")
    kit = Instrument(name, _zones(placed | spare))
    kit = replace(kit, zones=tuple(replace(z, group=int(z.keys.low in HI_HATS)) for z in kit.zones))
    if rest := others[len(spare) :]:
        notes.append(f"{len(rest)} more drums found no key, and are a kit of their own.")
    return [kit, *_in_order(rest, f"More {name}")]


def _in_order(drums: Sequence[Drum], name: str) -> list[Instrument]:
    return [
        Instrument(
            f"{name} {number}" if len(drums) > len(_KEYS) else name,
            _zones(dict(zip(_KEYS, drums[first:], strict=False))),
        )
        for number, first in enumerate(range(0, len(drums), len(_KEYS)), 1)
    ]


def _zones(drums: dict[int, Drum]) -> tuple[Zone, ...]:
    return tuple(
        replace(zone, tune=100 * (zone.sample.root_key - key), one_shot=not zone.sample.loop)
        for key in sorted(drums)
        for zone in layered([f if f.has_root else rooted_at(f, key) for f in drums[key]], Span(key, key))
    )


def _drum_name(file: AudioFile) -> str:
    """The words of its name, without its layer or else the number that ends it."""
    name = without_take(name_of(file))
    return words_of(re.sub(r"\d+$", "", name) if layer_of(name) is None else without_layer(name))


def _drums(files: Sequence[AudioFile]) -> list[Drum]:
    kin: dict[str, list[AudioFile]] = {}
    for file in files:
        kin.setdefault(_drum_name(file), []).append(file)
    return [drum for each in kin.values() for drum in _told_apart(each)]


def _told_apart(files: Sequence[AudioFile]) -> Iterator[Drum]:
    """Numbered files are the layers of one drum if they grow steadily louder or softer."""
    if len(files) == 1 or all(layer_of(name_of(file)) is not None for file in files):
        yield sorted(files, key=lambda file: layer_of(name_of(file)) or 0)
        return
    levels = np.array([decibels_of(file) for file in files])
    is_spread = np.ptp(levels) >= _SPREAD / (len(files) - 1) ** 0.5
    if is_spread and abs(np.corrcoef(levels, np.arange(len(files)))[0, 1]) >= _STEADY:
        yield [files[index] for index in levels.argsort()]
    else:
        yield from ([file] for file in files)
