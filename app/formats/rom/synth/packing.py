"""Declaring a synthesizer's records in the order of their SysEx, which gives each field its place there."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Self

from app.formats.rom.records import NAME_LENGTH
from app.formats.rom.synth.forms import Block, Cell, Form
from app.formats.rom.synth.models import Part
from app.formats.rom.synth.terms import INITIAL, Scale, shared_value, stored_value
from app.formats.schema.encodings import Encoding, Int, Scattered, Value, decode_text, encode_text, flag
from app.formats.schema.fields import ADVANCED, Field, Note, Number, Text, choice, retired, switch, unknown
from app.formats.schema.record import Layout

Law = Callable[[float], str]  # says what a shared value means in sound

_COMMON = Part("", "Common")
_SPARE_BITS = 24  # in one field


@dataclass(frozen=True)
class PackedChars:
    characters: Sequence[Int]

    def _stored(self, data: memoryview) -> bytes:
        return bytes(character.read(data) for character in self.characters)

    def read(self, data: memoryview) -> str:
        return decode_text(self._stored(data))

    def write(self, data: memoryview, value: Value) -> None:
        for character, code in zip(self.characters, encode_text(str(value), self._stored(data)), strict=True):
            character.write(data, code)

    def bits(self) -> Iterable[int]:
        return (bit for character in self.characters for bit in character.bits())


@dataclass
class Packer:
    """Each call declares the field that follows the one before in SysEx.

    It follows in the record too, without regard to bytes, unless `at` says where it lies.
    """

    msb_first: bool = True
    is_measured: bool = False  # the laws were measured on this model, and are not borrowed
    bit: int = 0
    origin: int = 0  # the byte from which `at` counts
    entries: list[Field] = field(default_factory=list)
    _blocks: list[Block] = field(default_factory=list)
    _scales: dict[str, Scale] = field(default_factory=dict)
    _group: str = ""
    _prefix: str = ""
    _row: str = ""

    def block(self, address: int, optional: int = 0) -> None:
        """Begin the next SysEx message."""
        self._blocks.append(Block(address, [], optional))

    def section(self, group: str, prefix: str = "", row: str = "") -> None:
        """Set the group, key prefix and row of the fields that follow."""
        self._group, self._prefix, self._row = group, prefix, row

    def at(self, byte: int, bit: int = 0) -> Self:
        self.bit = 8 * (self.origin + byte) + bit
        return self

    def take(self, width: int, bias: int = 0) -> Int:
        """The next bits of the record."""
        offset, skip = divmod(self.bit, 8)
        size = (skip + width + 7) // 8
        self.bit += width
        if self.msb_first:
            return Int(offset, size, "big", shift=8 * size - skip - width, width=width, bias=bias)
        return Int(offset, size, "little", shift=skip, width=width, bias=bias)

    def send(self, cell: Cell) -> None:
        """Give a value the next place in SysEx."""
        if self._blocks:
            self._blocks[-1].cells.append(cell)

    def value(self, width: int, bias: int = 0) -> Int:
        """The next bits of the record, sent as they are stored: in one byte, or else four bits to a byte."""
        stored = self.take(width, bias)
        self.send(Cell(stored, -bias) if width < 8 else Cell(stored, -bias, width // 4, 4))
        return stored

    def add(self, new: Field, scale: Scale = 1) -> None:
        if isinstance(new, Number):
            new.default = stored_value(new, scale, INITIAL.get(new.key, 0))
        new.key, new.group, new.row = self._prefix + new.key, self._group, self._row
        self.entries.append(new)
        if scale != 1:
            self._scales[new.key] = scale

    def name(self, length: int = NAME_LENGTH, width: int = 7) -> None:
        characters = [self.take(width) for _ in range(length)]
        for character in characters:
            self.send(Cell(character))
        self.add(Text("name", "Name", PackedChars(characters), length, default=""))

    def number(
        self,
        key: str,
        label: str,
        width: int = 7,
        *,
        low: int = 0,
        high: int | None = None,
        bias: int = 0,
        unit: str = "",
        names: Mapping[int, str] | None = None,
        meaning: Callable[[int], str] | None = None,
        law: Law | None = None,
        scale: Scale = 1,
        stored: Encoding | None = None,
    ) -> None:
        """`stored` is for a value that lies or is sent in a way of its own. The caller then sends it."""
        top = (1 << width) - 1 + bias if high is None else high
        meaning = self._meaning(law, scale) if law else meaning
        encoding = stored or self.value(width, bias)
        self.add(Number(key, label, encoding, low, top, unit=unit, names=names or {}, meaning=meaning), scale)

    def _meaning(self, law: Law, scale: Scale) -> Callable[[int], str]:
        mark = "" if self.is_measured else "≈ "
        return lambda value: mark + law(shared_value(scale, value))

    def around(
        self, key: str, label: str, reach: int, width: int = 7, unit: str = "", scale: Scale = 1
    ) -> None:
        """A number to either side of zero, whose lowest value is stored as zero."""
        self.number(key, label, width, low=-reach, high=reach, bias=-reach, unit=unit, scale=scale)

    def centred(
        self,
        key: str,
        label: str,
        reach: int = 63,
        width: int = 7,
        unit: str = "",
        meaning: Callable[[int], str] | None = None,
    ) -> None:
        """A number to either side of zero, which lies in the middle of its bits, and of its SysEx byte."""
        bias = -(1 << width - 1)
        if width < 7:
            self.send(Cell(stored := self.take(width, bias), 64))
        else:
            stored = self.value(width, bias)
        self.number(key, label, low=-reach, high=reach, unit=unit, meaning=meaning, stored=stored)

    def follow(self, key: str, label: str, reach: int, width: int) -> None:
        """A key follow, in tens of per cent."""
        self.centred(key, label, reach, width, meaning=lambda tens: f"{10 * tens:+} %")

    def pan(self) -> None:
        self.number("pan", "Pan", low=-64, bias=-64)

    def note(self, key: str, label: str) -> None:
        self.add(Note(key, label, self.value(7)))

    def choice(self, key: str, label: str, width: int, names: Sequence[str] | Mapping[str, float]) -> None:
        """The names are in their stored order. A mapping gives the shared value of each."""
        scale = dict(enumerate(names.values())) if isinstance(names, Mapping) else 1
        self.add(choice(key, label, self.value(width), list(names)), scale)

    def switch(self, key: str, label: str) -> None:
        self.add(switch(key, label, self.value(1)))

    def skip_to(self, bit: int) -> None:
        """Declare what lies before this bit as unknown."""
        self.entries += self._raw(bit)

    def _raw(self, stop: int) -> Iterator[Field]:
        """Fields for the bits up to this one: whole bytes where they can be, and else the bits."""
        while self.bit < stop:
            if self.bit % 8 == 0 and stop - self.bit >= 8:
                length = (stop - self.bit) // 8
                yield unknown(self.bit // 8, length)
                self.bit += 8 * length
            else:
                first, width = self.bit, min(stop - self.bit, 8 - self.bit % 8)
                which = f"bits {first}–{first + width - 1}" if width > 1 else f"bit {first}"
                bits = self.take(width)
                yield Number(f"bits_{first}", f"Unknown ({which})", bits, 0, (1 << width) - 1, group=ADVANCED)

    def piece(
        self,
        address: int,
        size: int,
        declare: Callable[[Self], None],
        part: Part = _COMMON,
        optional: int = 0,
    ) -> None:
        """Declare the next bytes of the record, which are one SysEx message."""
        self.block(address, optional)
        known = len(self.entries)
        declare(self.at(0))
        used = {bit for each in self.entries[known:] for bit in each.encoding.bits()}
        self._spare(
            [bit for bit in range(8 * self.origin, 8 * (self.origin + size)) if bit not in used], part
        )
        self.origin += size

    def parts(self, parts: Sequence[Part], addresses: range, size: int, declare: Callable[..., None]) -> None:
        """Declare a piece for each of the parts, by `declare(packer, part)`."""
        for part, address in zip(parts, addresses, strict=True):
            self.piece(address, size, partial(declare, part=part), part)

    def _spare(self, bits: Sequence[int], part: Part) -> None:
        """Gather the bits that no parameter uses in a few fields under Advanced."""
        flags = [flag(0, bit) for bit in bits]
        for number, at in enumerate(range(0, len(flags), _SPARE_BITS), 1):
            own = flags[at : at + _SPARE_BITS]
            key, label = f"{part.prefix}spare_bits_{number}", f"{part.label}: unused bits {number}"
            self.entries.append(Number(key, label, Scattered(own), 0, (1 << len(own)) - 1, group=ADVANCED))

    def form(
        self,
        size: int,
        prefixes: Sequence[str] = (),
        leading: Collection[str] = (),
        once_raw: Iterable[range] = (),
    ) -> Form:
        """The `leading` groups come first in the page, wherever their bits lie.

        `once_raw` are the runs of bits that the first release showed undecoded. Their keys go on working.
        """
        released: list[Field] = []
        for run in once_raw:
            self.bit = run.start
            released += self._raw(run.stop)
        entries = sorted(self.entries, key=lambda entry: entry.group not in leading)
        return Form(Layout(size, entries, retired(*released)), self._blocks, self._scales, prefixes)


def repeated(runs: Sequence[range], origins: range) -> list[range]:
    """The same runs of bits, counted from each of these bytes."""
    return [range(8 * origin + run.start, 8 * origin + run.stop) for origin in origins for run in runs]
