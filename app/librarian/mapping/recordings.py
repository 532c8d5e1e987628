"""Audio files as recordings: stereo halves joined, spare takes set aside, and each made into zones."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.formats.exchange.audio_files import AudioFile
from app.formats.sound.instrument import Envelope, Instrument, Shape, Span, Stage, Zone
from app.formats.sound.pcm import Audio, Floats, to_floats
from app.formats.sound.sample import Sample
from app.formats.words import counted, first_few
from app.librarian.mapping.file_names import layer_of, notes_in, side_of, without_take

GATE = Envelope(release=(Stage(0.15, 0, Shape.QUADRATIC),))  # what a plain audio file is given

_UNEVEN_HALVES = 0.05  # of their length. Beyond that, L and R on a drum are the drummer's hands.


def name_of(file: AudioFile) -> str:
    return file.halves[0].name


def root_of(file: AudioFile) -> int:
    return file.halves[0].root_key


def rooted_at(file: AudioFile, key: int) -> AudioFile:
    return replace(file, halves=tuple(replace(half, root_key=key) for half in file.halves), has_root=True)


def opening_of(file: AudioFile, seconds: float) -> Floats:
    sample = file.halves[0]
    return to_floats(sample.audio.read(0, round(seconds * sample.rate)))


def decibels_of(file: AudioFile) -> float:
    """How loud its first half second is."""
    opening = opening_of(file, 0.5)
    return float(10 * np.log10(opening @ opening / file.halves[0].rate + 1e-12))


def some_names(files: Sequence[AudioFile]) -> str:
    return first_few([repr(name_of(file)) for file in files], 2)


def with_pairs_joined(files: Sequence[AudioFile], notes: list[str]) -> list[AudioFile]:
    """Two mono files such as "Pad L" and "Pad R" are one stereo sound."""
    joined: list[AudioFile] = []
    uneven: list[AudioFile] = []
    waiting: dict[tuple[str, int, str], int] = {}
    for file in files:
        sample = file.halves[0]
        if len(file.halves) == 1 and (marked := side_of(sample.name)):
            stem, side = marked
            at = waiting.pop((stem, sample.rate, "R" if side == "L" else "L"), None)
            if at is not None and _are_halves(stem, sample, other := joined[at].halves[0]):
                joined[at] = _pair(stem, *((file, joined[at]) if side == "L" else (joined[at], file)))
                uneven += [joined[at]] * (sample.end != other.end)
                continue
            waiting[stem, sample.rate, side] = len(joined)
        joined.append(file)
    if uneven:
        notes.append(f"Stereo halves differ in length, and silence fills the shorter: {some_names(uneven)}.")
    return joined


def _are_halves(stem: str, one: Sample, other: Sample) -> bool:
    return bool(notes_in(stem)) or abs(one.end - other.end) <= _UNEVEN_HALVES * max(one.end, other.end)


def _pair(stem: str, left: AudioFile, right: AudioFile) -> AudioFile:
    """The left half gives the root key and the loop."""
    frames = max(left.halves[0].end, right.halves[0].end)
    both = replace(left.halves[0], name=stem, end=frames)
    audios = (_padded(file.halves[0].audio, frames) for file in (left, right))
    halves = replace(both, audio=next(audios), side="L"), replace(both, audio=next(audios), side="R")
    return replace(left, halves=halves)


def _padded(audio: Audio, frames: int) -> Audio:
    def read(start: int, stop: int) -> Floats:
        own = audio.read(start, stop)
        return np.pad(own, (0, stop - start - len(own)))

    if audio.frames == frames:
        return audio
    return replace(audio, key=(audio.key, frames), frames=frames, reader=read)


def first_takes(files: Sequence[AudioFile], notes: list[str]) -> list[AudioFile]:
    """One of each set of round robins, since no machine plays them in turn."""
    first: dict[str, AudioFile] = {}
    spare = [file for file in files if first.setdefault(_take_of(file), file) is not file]
    if spare:
        notes.append(
            f"Left out {counted(len(spare), 'round robin')}, keeping the first: {some_names(spare)}."
        )
    left_out = set(map(id, spare))
    return [file for file in files if id(file) not in left_out]


def _take_of(file: AudioFile) -> str:
    """Files that are only named alike, such as one name in two folders, are no takes of one another."""
    stem = without_take(name_of(file))
    return stem.casefold() if stem != name_of(file) else str(id(file))


def across_the_keys(file: AudioFile) -> Instrument:
    instrument = Instrument.of_sample(*file.halves)
    zones = (replace(zone, id=zone.sample.side or "", amplitude=GATE) for zone in instrument.zones)
    return replace(instrument, zones=tuple(zones))


def layered(files: Sequence[AudioFile], keys: Span) -> Iterator[Zone]:
    """The zones of one key's files, which are in order from soft to loud.

    They share the velocities evenly, unless the names give each layer's top one, as in "v64" and "v127".
    """
    tops = [layer_of(name_of(file)) or 0 for file in files]
    if tops[-1] != 127 or tops != sorted(set(tops)):
        tops = [128 * count // len(files) - 1 for count in range(1, len(files) + 1)]
    for file, (below, top) in zip(files, itertools.pairwise([-1, *tops]), strict=True):
        layer = Span(min(below + 1, max(top, 0)), max(top, 0))
        for zone in across_the_keys(file).zones:
            yield replace(zone, id=f"{layer.low}{zone.id}", keys=keys, velocities=layer)
