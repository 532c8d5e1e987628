"""Making playable instruments out of audio files: by their root keys, by their names, or as a drum kit."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile
from app.formats.sound.instrument import Envelope, Instrument, Shape, Span, Stage
from app.formats.sound.notes import note_name, parse_note

MAPPINGS = ("auto", "keys", "drums")

_DRUM_KEYS = range(36, 97)  # the five octaves that every machine answers
_RELEASE = Envelope(release=(Stage(0.15, 0, Shape.QUADRATIC),))

_NOTE = re.compile(r"(?:(?<![A-Za-z])[A-Ga-g]|(?<=[a-z])[A-G])(?:[#bs]|_?sharp)?(?:-1|\d)(?!\d)")
_KEY_NUMBER = re.compile(r"(?<![\dvV])\d{2,3}(?!\d)")
_SIDE = re.compile(r"(.*?)[ _.-]*(?:[ _.(-]|(?<=\d))(l|r|left|right)\)?", re.IGNORECASE)
_DYNAMICS = ("ppp", "pp", "p", "soft", "mp", "med", "medium", "mf", "f", "hard", "loud", "ff", "fff")
_VELOCITY = re.compile(
    rf"(?<![a-z])(?:(?:velocity|vel|vl|v)[ _-]?(\d{{1,3}})|({'|'.join(_DYNAMICS)})(?![a-z#\d]))"
)


@dataclass(frozen=True)
class Mapped:
    instruments: list[Instrument]
    notes: list[str]


def map_files(files: Sequence[AudioFile], name: str, mapping: str = "auto") -> Mapped:
    """`auto` maps by key where most files tell theirs, and else makes a kit."""
    files = sorted(_with_pairs_joined(files), key=lambda file: natural_order(_name(file)))
    rooted = _with_roots(files, by_number=mapping == "keys")
    tuned = [file for file in rooted if file.has_root]
    is_layered = all(_loudness(file) is not None for file in tuned)
    is_melodic = 2 * len(tuned) > len(files) and (len({_root(file) for file in tuned}) > 1 or is_layered)
    if mapping == "drums" or (mapping == "auto" and len(files) > 1 and not is_melodic):
        return _kits(files, name)
    if len(files) == 1:
        return Mapped([_across_the_keys(rooted[0])], [])
    if not tuned:
        raise WavebankError(
            "No file states a root key or has a note in its name, as in 'Piano C4.wav'. "
            "Name them so, or import them as a drum kit."
        )
    rest = [file for file in rooted if not file.has_root]
    notes = [f"{_name(file)!r} tells no root key, and became a sound of its own." for file in rest]
    return Mapped([_multisample(tuned, name), *map(_across_the_keys, rest)], notes)


def natural_order(text: str) -> list[str | int]:
    """A sort key by which "Tom 2" comes before "Tom 10"."""
    parts = re.split(r"(\d{1,9})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _name(file: AudioFile) -> str:
    return file.halves[0].name


def _root(file: AudioFile) -> int:
    return file.halves[0].root_key


def _rooted_at(file: AudioFile, key: int) -> AudioFile:
    return replace(file, halves=tuple(replace(half, root_key=key) for half in file.halves), has_root=True)


def _with_pairs_joined(files: Sequence[AudioFile]) -> list[AudioFile]:
    """Two mono files such as "Pad L" and "Pad R", of one rate and length, are one stereo sound."""
    joined: list[AudioFile] = []
    waiting: dict[tuple[str, int, int, str], int] = {}
    for file in files:
        sample = file.halves[0]
        if len(file.halves) == 1 and (match := _SIDE.fullmatch(sample.name)) and match[1]:
            shape, is_left = (match[1], sample.rate, sample.audio.frames), match[2][0] in "lL"
            if (at := waiting.pop((*shape, "R" if is_left else "L"), None)) is not None:
                left, right = (file, joined[at]) if is_left else (joined[at], file)
                first = replace(left.halves[0], name=match[1], side="L")
                joined[at] = replace(
                    left, halves=(first, replace(first, audio=right.halves[0].audio, side="R"))
                )
                continue
            waiting[*shape, "L" if is_left else "R"] = len(joined)
        joined.append(file)
    return joined


def _with_roots(files: Sequence[AudioFile], by_number: bool) -> list[AudioFile]:
    """A stated root key counts before a name's, unless all state the same: that is some program's default."""
    named = [_key_in(_name(file), by_number) for file in files]
    is_default = len({_root(file) for file in files if file.has_root}) == 1 and len(set(named) - {None}) > 1
    return [
        _rooted_at(file, key) if key is not None and (is_default or not file.has_root) else file
        for file, key in zip(files, named, strict=True)
    ]


def _key_in(name: str, by_number: bool) -> int | None:
    notes = _NOTE.findall(name.replace("♯", "#").replace("♭", "b"))
    keys: Sequence[int | None] = [parse_note(re.sub(r"_?sharp|s", "#", note)) for note in notes]
    if by_number and not keys:
        keys = [int(number) for number in _KEY_NUMBER.findall(name) if int(number) >= 21][:1]
    return next((key for key in reversed(keys) if key is not None and 0 <= key < 128), None)


def _loudness(file: AudioFile) -> int | None:
    """A file's place among the velocity layers of its key, by its name."""
    if not (layers := _VELOCITY.findall(_name(file).lower())):
        return None
    number, word = layers[-1]
    return int(number) if number else _DYNAMICS.index(word)


def _across_the_keys(file: AudioFile) -> Instrument:
    instrument = Instrument.of_sample(*file.halves)
    zones = (replace(zone, id=zone.sample.side or "", amplitude=_RELEASE) for zone in instrument.zones)
    return replace(instrument, zones=tuple(zones))


def _multisample(files: Sequence[AudioFile], name: str) -> Instrument:
    """Each root key reaches halfway to its neighbours."""
    by_root: dict[int, list[AudioFile]] = {}
    for file in sorted(files, key=lambda file: (_root(file), _loudness(file) or 0)):
        by_root.setdefault(_root(file), []).append(file)
    roots = list(by_root)
    lows = [0, *((below + above) // 2 + 1 for below, above in itertools.pairwise(roots)), 128]
    zones = [
        replace(zone, id=f"{layer.low}{zone.id}", keys=Span(low, beyond - 1), velocities=layer)
        for root, (low, beyond) in zip(roots, itertools.pairwise(lows), strict=True)
        for file, layer in zip(by_root[root], _layers(by_root[root]), strict=True)
        for zone in _across_the_keys(file).zones
    ]
    return Instrument(name, tuple(zones))


def _layers(files: Sequence[AudioFile]) -> Iterator[Span]:
    """Even shares of the velocities, unless the names give each layer's top one, as in "v64" and "v127"."""
    tops = [_loudness(file) or 0 for file in files]
    if tops[-1] != 127 or len(set(tops)) < len(tops):
        tops = [128 * count // len(files) - 1 for count in range(1, len(files) + 1)]
    return (Span(min(below + 1, max(top, 0)), max(top, 0)) for below, top in itertools.pairwise([-1, *tops]))


def _kits(files: Sequence[AudioFile], name: str) -> Mapped:
    """One file on each key, at its own pitch."""
    kits: list[Instrument] = []
    for first in range(0, len(files), len(_DRUM_KEYS)):
        zones = [
            replace(
                zone,
                keys=Span(key, key),
                tune=100 * (zone.sample.root_key - key),
                one_shot=not zone.sample.loop,
            )
            for key, file in zip(_DRUM_KEYS, files[first:], strict=False)
            for zone in _across_the_keys(file if file.has_root else _rooted_at(file, key)).zones
        ]
        kits.append(
            Instrument(f"{name} {len(kits) + 1}" if len(files) > len(_DRUM_KEYS) else name, tuple(zones))
        )
    return Mapped(kits, [f"{name!r} is a drum kit: one file on each key from {note_name(_DRUM_KEYS[0])} up."])
