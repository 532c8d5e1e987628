"""Declaring records whose fields are packed end to end, without regard to bytes."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from app.formats.rom.records import NAME_LENGTH
from app.formats.schema.encodings import Int, Value, decode_text, encode_text
from app.formats.schema.fields import ADVANCED, Field, Note, Number, Text, choice, switch, unknown
from app.formats.schema.record import Layout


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
    """Each call declares the field that follows the one before."""

    msb_first: bool = True
    at: int = 0  # in bits
    entries: list[Field] = field(default_factory=list)
    _group: str = ""
    _prefix: str = ""
    _row: str = ""

    def section(self, group: str, prefix: str = "", row: str = "") -> None:
        """The group, key prefix and row of the fields that follow."""
        self._group, self._prefix, self._row = group, prefix, row

    def take(self, width: int, bias: int = 0) -> Int:
        offset, skip = divmod(self.at, 8)
        size = (skip + width + 7) // 8
        self.at += width
        if self.msb_first:
            return Int(offset, size, "big", shift=8 * size - skip - width, width=width, bias=bias)
        return Int(offset, size, "little", shift=skip, width=width, bias=bias)

    def add(self, new: Field) -> None:
        new.key, new.group, new.row = self._prefix + new.key, self._group, self._row
        self.entries.append(new)

    def name(self) -> None:
        characters = PackedChars([self.take(7) for _ in range(NAME_LENGTH)])
        self.add(Text("name", "Name", characters, NAME_LENGTH))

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
    ) -> None:
        top = (1 << width) - 1 + bias if high is None else high
        self.add(
            Number(
                key, label, self.take(width, bias), low, top, unit=unit, names=names or {}, meaning=meaning
            )
        )

    def centred(self, key: str, label: str, reach: int = 63, width: int = 7, unit: str = "") -> None:
        self.number(key, label, width, low=-reach, high=reach, bias=-(1 << width - 1), unit=unit)

    def follow(self, key: str, label: str, reach: int, width: int) -> None:
        """A key follow, in tens of per cent."""
        bias = -(1 << width - 1)
        self.number(
            key, label, width, low=-reach, high=reach, bias=bias, meaning=lambda tens: f"{10 * tens:+} %"
        )

    def pan(self) -> None:
        self.number("pan", "Pan", low=-64, bias=-64)

    def note(self, key: str, label: str, width: int = 7) -> None:
        self.add(Note(key, label, self.take(width)))

    def choice(self, key: str, label: str, width: int, names: Sequence[str]) -> None:
        self.add(choice(key, label, self.take(width), names))

    def switch(self, key: str, label: str) -> None:
        self.add(switch(key, label, self.take(1)))

    def skip_to(self, bit: int) -> None:
        """Declare what lies before this bit as unknown: whole bytes where it can, and else the bits."""
        while self.at < bit:
            if self.at % 8 == 0 and bit - self.at >= 8:
                length = (bit - self.at) // 8
                self.entries.append(unknown(self.at // 8, length))
                self.at += 8 * length
            else:
                first, width = self.at, min(bit - self.at, 8 - self.at % 8)
                label = (
                    f"Unknown (bits {first}–{first + width - 1})" if width > 1 else f"Unknown (bit {first})"
                )
                bits = self.take(width)
                self.entries.append(Number(f"bits_{first}", label, bits, 0, (1 << width) - 1, group=ADVANCED))

    def layout(self, size: int, leading: Collection[str] = ()) -> Layout:
        """The `leading` groups come first in the form, wherever their bits lie."""
        self.skip_to(8 * size)
        return Layout(size, sorted(self.entries, key=lambda entry: entry.group not in leading))
