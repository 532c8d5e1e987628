"""The tables of a SoundFont 2 file, checked against each other, and the place of its audio."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from app.formats.errors import WavebankError
from app.formats.exchange.file_view import FileView
from app.formats.exchange.metadata import unknown_chunks
from app.formats.exchange.sf2.generators import Gen
from app.formats.exchange.sf2.modulators import Modulator
from app.formats.exchange.wav import chunks

# Every table closes with an entry that only marks its end.
ENTRIES = {
    name: struct.Struct(f"<{entry}")
    for name, entry in {
        b"phdr": "20sHHH12x",  # name, program, bank, first bag
        b"pbag": "HH",  # first generator, first modulator
        b"pmod": "HHhHH",
        b"pgen": "Hh",
        b"inst": "20sH",  # name, first bag
        b"ibag": "HH",
        b"imod": "HHhHH",
        b"igen": "Hh",
        b"shdr": "20s5IBb2xH",  # as in `Header`; the link to the other half of a pair is seldom right
    }.items()
}
MONO, RIGHT, LEFT, COMPRESSED, IN_ROM = 1, 2, 4, 0x10, 0x8000  # the bits of a sample's kind

_TEXTS = b"ifil isng INAM irom iver ICRD IENG IPRD ICOP ICMT ISFT".split()


@dataclass(frozen=True)
class Header:
    """A sample. Its points count frames from the start of all the audio."""

    name: str
    start: int
    end: int
    loop_start: int
    loop_end: int
    rate: int
    root_key: int
    correction: int  # cents
    kind: int


@dataclass(frozen=True)
class Bag:
    """A zone of a preset or of an instrument, with what its global zone gives it."""

    generators: Mapping[int, int]
    modulators: Mapping[tuple[int, int, int], Modulator]
    plays: int  # the index of an instrument or a sample

    def span(self, which: Gen) -> range:
        word = self.generators.get(which, 0x7F00)
        return range(word & 0xFF, min(word >> 8 & 0xFF, 127) + 1)


@dataclass(frozen=True)
class PresetEntry:
    name: str
    bank: int
    program: int
    bags: Sequence[Bag]


@dataclass(frozen=True)
class Tables:
    presets: Sequence[PresetEntry]
    instruments: Sequence[Sequence[Bag]]
    headers: Sequence[Header]
    frames: int
    words_at: int  # the offset in the file of each frame's upper 16 bits
    low_bytes_at: int | None  # and of its lowest 8, if it has 24
    unused: tuple[str, ...]  # clauses on what else the file holds


def is_soundfont(head: bytes) -> bool:
    return head[:4] == b"RIFF" and head[8:12] == b"sfbk"


def read_tables(data: FileView) -> Tables:
    if not is_soundfont(data[:12].tobytes()):
        raise WavebankError("It is not a SoundFont.")
    found: dict[bytes, FileView] = {}
    for name, body in chunks(data[12:]):
        for inner_name, inner in chunks(body[4:]) if name == b"LIST" else [(name, body)]:
            found.setdefault(inner_name, inner)
    rows = {name: _rows(name, found) for name in ENTRIES}
    headers = [Header(_text(name), *numbers) for name, *numbers in rows[b"shdr"][:-1]]
    if any(header.kind & COMPRESSED for header in headers):
        raise WavebankError("It is a compressed SoundFont (SF3). Polyphone can save it as SF2.")
    if b"smpl" not in found:
        raise WavebankError("It is a SoundFont without audio.")
    preset_bags = _bags(rows[b"phdr"], rows[b"pbag"], rows[b"pgen"], rows[b"pmod"], Gen.INSTRUMENT)
    presets = [
        PresetEntry(_text(name), bank, program, bags)
        for (name, program, bank, _), bags in zip(rows[b"phdr"], preset_bags, strict=False)
    ]
    frames, low_bytes = len(found[b"smpl"]) // 2, found.get(b"sm24")
    return Tables(
        sorted(presets, key=lambda preset: (preset.bank, preset.program)),
        _bags(rows[b"inst"], rows[b"ibag"], rows[b"igen"], rows[b"imod"], Gen.SAMPLE),
        headers,
        frames,
        found[b"smpl"].offset,
        low_bytes.offset if low_bytes and len(low_bytes) in (frames, frames + 1) else None,
        unknown_chunks(found, (*ENTRIES, *_TEXTS, b"smpl", b"sm24")),
    )


def _rows(name: bytes, found: Mapping[bytes, FileView]) -> list[tuple[Any, ...]]:
    if name not in found:
        raise WavebankError(f"It is damaged or cut short: it has no table {name.decode()}.")
    if len(found[name]) % ENTRIES[name].size:
        raise WavebankError(f"It is damaged or cut short: its table {name.decode()} ends within an entry.")
    return list(ENTRIES[name].iter_unpack(found[name].tobytes()))


def _text(name: bytes) -> str:
    letters = name.partition(b"\0")[0].decode("latin-1")
    return "".join(letter if letter.isprintable() else " " for letter in letters).strip()


def _bags(
    owners: Sequence[tuple[Any, ...]],
    bags: Sequence[tuple[int, ...]],
    generators: Sequence[tuple[int, ...]],
    modulators: Sequence[tuple[int, ...]],
    closing: Gen,
) -> list[list[Bag]]:
    """Each owner's zones. A first zone that lacks the `closing` generator is the global one."""
    stretches = (
        _stretches([bag[0] for bag in bags], len(generators)),
        _stretches([bag[1] for bag in bags], len(modulators)),
    )
    everyone = []
    for indices in _stretches([owner[-1] for owner in owners], len(bags) - 1):
        zones, shared = [], Bag({}, {}, 0)
        for position, (own_generators, own_modulators) in enumerate(
            zip(stretches[0][indices], stretches[1][indices], strict=True)
        ):
            stated = dict(shared.generators)
            for number, amount in generators[own_generators]:
                stated[number] = amount
                if number == closing:
                    break
            # Of two alike in one zone, players take the first.
            own = (Modulator(*row) for row in reversed(modulators[own_modulators]))
            bag = Bag(
                stated,
                {**shared.modulators, **{each.identity: each for each in own}},
                stated.get(closing, 0) & 0xFFFF,
            )
            if closing in stated:
                zones.append(bag)
            elif position == 0:
                shared = bag
        everyone.append(zones)
    return everyone


def _stretches(firsts: Sequence[int], count: int) -> list[slice]:
    if any(first > beyond for first, beyond in pairwise([*firsts, max(count, 0)])):
        raise WavebankError("It is damaged: its tables point past each other.")
    return [slice(first, beyond) for first, beyond in pairwise(firsts)]
