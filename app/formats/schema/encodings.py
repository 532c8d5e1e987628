"""How a value is laid into the bits of a record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from app.formats.errors import WavebankError

Value = int | str
Order = Literal["little", "big"]


class Encoding(Protocol):
    def read(self, data: memoryview) -> Value: ...

    def write(self, data: memoryview, value: Value) -> None:
        """Store the value and leave every other bit alone."""

    def bits(self) -> Iterable[int]:
        """The bits that it owns, each as 8 × byte offset + bit number."""


@dataclass(frozen=True, slots=True)
class Int:
    """An integer of `size` bytes, or `width` of its bits from `shift` up. The value is stored + `bias`."""

    offset: int
    size: int = 1
    order: Order = "little"
    signed: bool = False
    shift: int = 0
    width: int = 0
    bias: int = 0

    def read(self, data: memoryview) -> int:
        if self.size == 1 and not (self.width or self.signed):  # most are, and whole tables get read
            return data[self.offset] + self.bias
        word = int.from_bytes(data[self.offset : self.offset + self.size], self.order)
        if not (self.width or self.signed):
            return word + self.bias
        width = self.width or 8 * self.size
        value = word >> self.shift & (1 << width) - 1
        if self.signed and value >> width - 1:
            value -= 1 << width
        return value + self.bias

    def write(self, data: memoryview, value: Value) -> None:
        mask = (1 << (self.width or 8 * self.size)) - 1 << self.shift
        word = int.from_bytes(data[self.offset : self.offset + self.size], self.order)
        word = word & ~mask | int(value) - self.bias << self.shift & mask
        data[self.offset : self.offset + self.size] = word.to_bytes(self.size, self.order)

    def bits(self) -> Iterable[int]:
        for bit in range(self.shift, self.shift + (self.width or 8 * self.size)):
            byte = bit // 8 if self.order == "little" else self.size - 1 - bit // 8
            yield 8 * (self.offset + byte) + bit % 8


def s8(offset: int) -> Int:
    return Int(offset, signed=True)


def flag(offset: int, bit: int) -> Int:
    """One bit; numbers from 8 up run on into the next bytes."""
    return Int(offset + bit // 8, shift=bit % 8, width=1)


@dataclass(frozen=True, slots=True)
class Coded:
    """An integer with codes that stand for other values. A value is written as its first code."""

    inner: Encoding
    values: Mapping[int, int]

    def read(self, data: memoryview) -> int:
        code = int(self.inner.read(data))
        return self.values.get(code, code)

    def write(self, data: memoryview, value: Value) -> None:
        self.inner.write(data, next((code for code, v in self.values.items() if v == value), value))

    def bits(self) -> Iterable[int]:
        return self.inner.bits()


@dataclass(frozen=True, slots=True)
class Scattered:
    """An integer whose bits lie apart, lowest first."""

    flags: Sequence[Int]

    def read(self, data: memoryview) -> int:
        return sum(bit.read(data) << place for place, bit in enumerate(self.flags))

    def write(self, data: memoryview, value: Value) -> None:
        for place, bit in enumerate(self.flags):
            bit.write(data, int(value) >> place & 1)

    def bits(self) -> Iterable[int]:
        return (number for bit in self.flags for number in bit.bits())


# Control codes become their pictures, so that no name can steer a terminal or break a line.
_SHOWN = {0: " ", **{code: chr(0x2400 + code) for code in range(1, 32)}, 0x7F: "\u2421"}
_SHOWN |= dict.fromkeys(range(0x80, 0x100), "\ufffd")


def decode_text(raw: bytes) -> str:
    """Stored text without its padding, and free of control characters."""
    return raw.decode("latin-1").translate(_SHOWN).rstrip(" ")


def encode_text(text: str, old: bytes) -> bytes:
    """Space-padded ASCII as long as `old`. An odd byte of `old` stays where the text still shows it."""
    if len(text) > len(old):
        raise WavebankError(f"“{text}” has {len(text)} characters; the sampler keeps {len(old)}.")
    odd = {decode_text(bytes([code])): code for code in old if not 32 <= code < 127}
    if foreign := [char for char in text if not " " <= char <= "~" and char not in odd]:
        raise WavebankError(f"The sampler has no character {foreign[0]!r}. Use plain ASCII.")
    return bytes(odd.get(char, ord(char)) for char in text.ljust(len(old)))


@dataclass(frozen=True, slots=True)
class Chars:
    """Text of `length` bytes, `step` apart."""

    offset: int
    length: int
    step: int = 1

    @property
    def _span(self) -> slice:
        return slice(self.offset, self.offset + (self.length - 1) * self.step + 1, self.step)

    def read(self, data: memoryview) -> str:
        return decode_text(bytes(data[self._span]))

    def write(self, data: memoryview, value: Value) -> None:
        data[self._span] = encode_text(str(value), bytes(data[self._span]))

    def bits(self) -> Iterable[int]:
        return (8 * (self.offset + i * self.step) + bit for i in range(self.length) for bit in range(8))


@dataclass(frozen=True, slots=True)
class Hex:
    """Bytes of unknown meaning, as hexadecimal text."""

    offset: int
    length: int

    def read(self, data: memoryview) -> str:
        return data[self.offset : self.offset + self.length].hex(" ")

    def write(self, data: memoryview, value: Value) -> None:
        data[self.offset : self.offset + self.length] = bytes.fromhex(str(value))

    def bits(self) -> Iterable[int]:
        return range(8 * self.offset, 8 * (self.offset + self.length))
