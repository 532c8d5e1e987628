"""The records of samples and multisamples, in the SRX's form and in the SR-JV80's."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from app.formats.rom import laws
from app.formats.rom.dpcm import BLOCK
from app.formats.schema.encodings import Chars, Int, Value
from app.formats.schema.fields import ADVANCED, Note, Number, Rate, Text, choice, link, unknown
from app.formats.schema.record import Declaration, Layout, group

PING_PONG, ONE_SHOT, REVERSE = 1, 2, 4  # the bits of a loop mode; with none it is a forward loop
PLAYS_ONCE = ONE_SHOT | REVERSE  # no source says where reverse play would loop
RATES = (8000, 12000, 15000, 16000, 24000, 30000, 32000, 44100, 48000)
JV_RATE = 32000
TUNE_REACH = 1024
NAME_LENGTH = 12
SRX_SAMPLE_SIZE = 24
SRX_MULTISAMPLE_HEAD, SRX_RANGE_SIZE = 16, 4
NO_SAMPLE = 0xFFFF
KEY_RANGES = "Key ranges"

_LOWEST_RATE, _HIGHEST_RATE = 1000, 96000
_MODES = {
    0: "Forward",
    1: "Ping-pong",
    2: "One-shot",
    4: "Reverse, loop bit set",
    5: "Reverse, ping-pong bit set",
    6: "Reverse",
}


def big(offset: int, size: int, bias: int = 0) -> Int:
    return Int(offset, size, "big", bias=bias)


@dataclass(frozen=True, slots=True)
class _FromStart:
    """An address, as the frames from the sample's start."""

    address: Int
    start: Int

    def read(self, data: memoryview) -> int:
        return self.address.read(data) - self.start.read(data)

    def write(self, data: memoryview, value: Value) -> None:
        self.address.write(data, self.start.read(data) + int(value))

    def bits(self) -> Iterable[int]:
        return self.address.bits()


@dataclass(frozen=True, slots=True)
class _Hundreds:
    stored: Int

    def read(self, data: memoryview) -> int:
        return 100 * self.stored.read(data)

    def write(self, data: memoryview, value: Value) -> None:
        self.stored.write(data, int(value) // 100)

    def bits(self) -> Iterable[int]:
        return self.stored.bits()


class _AnyRate(Rate):
    """The usual rates are offered, and any other that the record can hold is taken."""

    def allows(self, value: Value) -> bool:
        return self.low <= int(value) <= self.high and int(value) % 100 == 0

    def allowed(self) -> str:
        return f"{self.low} to {self.high} Hz in steps of 100"


class Numbers(NamedTuple):
    """What a sample's sound depends on, as stored. All of a ROM's are read at once, which is far quicker."""

    start: int
    loop: int
    end: int
    mode: int
    level: int
    root: int
    fine_tune: int
    loop_tune: int
    hundreds: int = 0  # of hertz; a JV's records have no rate

    @property
    def is_looped(self) -> bool:
        return not self.mode & PLAYS_ONCE

    @property
    def rate(self) -> int:
        return min(max(100 * self.hundreds or JV_RATE, _LOWEST_RATE), _HIGHEST_RATE)


@dataclass(frozen=True)
class SampleForm:
    layout: Layout
    columns: tuple[Int, ...]  # where its `Numbers` lie


def _sample_form(
    size: int,
    addresses: list[Int],
    mode: int,
    root: int,
    tunes: int,
    rate: int | None,
    rest: list[Declaration],
) -> SampleForm:
    start, loop, end = addresses
    flags, level, key = Int(mode, width=3), Int(0, width=7), Int(root)
    fine_tune, loop_tune = (big(at, 2, -TUNE_REACH) for at in (tunes, tunes + 2))
    hundreds = [big(rate, 2)] if rate else []
    moves = "Frame 0. The loop and the end stay on their audio when it moves."
    layout = Layout(
        size,
        group(
            "Points",
            Number("address", "Start address", start, 0, min(256**start.size, 1 << 31) - 1, help=moves),
            Number("loop_start", "Loop start", _FromStart(loop, start), -BLOCK, BLOCK),
            Number(
                "loop_end", "End", _FromStart(end, start), 0, BLOCK, help="The last frame that is played."
            ),
            choice("loop_mode", "Loop mode", flags, _MODES),
        ),
        group(
            "Pitch",
            Note("root_key", "Root key", key, default=60),
            _tune("fine_tune", "Fine tune", fine_tune),
            _tune("loop_tune", "Loop tune", loop_tune),
            *map(_rate, hundreds),
        ),
        group("Level", Number("level", "Level", level, meaning=laws.show_level, default=127)),
        group(
            ADVANCED,
            Number("level_spare", "Unknown (bit 7 of the level)", Int(0, shift=7, width=1), 0, 1),
            Number(
                "loop_mode_spare", "Unknown (bits 3 to 7 of the mode)", Int(mode, shift=3, width=5), 0, 31
            ),
            *rest,
        ),
    )
    return SampleForm(layout, (start, loop, end, flags, level, key, fine_tune, loop_tune, *hundreds))


def _tune(key: str, label: str, stored: Int) -> Number:
    return Number(key, label, stored, -TUNE_REACH, TUNE_REACH, meaning=laws.show_tune, default=0)


def _rate(stored: Int) -> Rate:
    names = {hertz: f"{hertz / 1000:g} kHz" for hertz in RATES}
    hertz = _Hundreds(stored)
    return _AnyRate("rate", "Rate", hertz, _LOWEST_RATE, _HIGHEST_RATE, unit="Hz", names=names, default=44100)


@lru_cache(maxsize=8)
def srx_sample(size: int = SRX_SAMPLE_SIZE) -> SampleForm:
    rest: list[Declaration] = [unknown(3), replace(unknown(4, 2), default="02 00")]
    if size > SRX_SAMPLE_SIZE:
        rest.append(unknown(SRX_SAMPLE_SIZE, size - SRX_SAMPLE_SIZE))
    return _sample_form(
        size, [big(at, 4) for at in (12, 16, 20)], mode=1, root=2, tunes=6, rate=10, rest=rest
    )


JV_SAMPLE = _sample_form(
    18, [big(at, 3) for at in (1, 4, 7)], mode=12, root=13, tunes=14, rate=None, rest=[unknown(10, 2)]
)


def _name() -> list[Declaration]:
    return group("Name", Text("name", "Name", Chars(0, NAME_LENGTH), NAME_LENGTH))


def top_key(number: int) -> str:
    """The field key of a range's top key. Ranges count from 1."""
    return f"range_{number}_top_key"


def range_sample(number: int) -> str:
    return f"range_{number}_sample"


def _range(number: int, top: int, sample: int) -> list[Declaration]:
    row = f"Range {number}"
    return group(
        KEY_RANGES,
        Note(top_key(number), "Top key", Int(top), row=row, default=127),
        link(range_sample(number), "Sample", big(sample, 2), "sample", NO_SAMPLE, row=row),
    )


def srx_multisample_size(ranges: int) -> int:
    return SRX_MULTISAMPLE_HEAD + SRX_RANGE_SIZE * ranges


@lru_cache(maxsize=512)
def _srx_range(number: int) -> list[Declaration]:
    at = srx_multisample_size(number - 1)
    return [*_range(number, at, at + 2), unknown(at + 1)]


@lru_cache(maxsize=256)
def srx_multisample(size: int) -> Layout:
    """The number of its ranges follows from its size."""
    count, odd = divmod(size - SRX_MULTISAMPLE_HEAD, SRX_RANGE_SIZE)
    ranges = (_srx_range(number) for number in range(1, count + 1))
    return Layout(size, _name(), [unknown(12, 4)], *ranges, [unknown(size - odd, odd)] if odd else [])


JV_MULTISAMPLE = Layout(60, _name(), *(_range(n + 1, 12 + n, 28 + 2 * n) for n in range(16)))


@lru_cache(maxsize=256)
def range_offsets(layout: Layout) -> list[tuple[int, int]]:
    """The offsets of each range's top key and sample, for reading all of a ROM's ranges quickly."""
    keys = ((top_key(number), range_sample(number)) for number in range(1, len(layout.links) + 1))
    first = {key: min(field.encoding.bits()) // 8 for key, field in layout.fields.items()}
    return [(first[top], first[sample]) for top, sample in keys]
