"""What all S-7XX records share: names, list entries, outputs and the usual ranges."""

from collections.abc import Callable
from dataclasses import dataclass

from app.formats.schema.encodings import Chars, Encoding, Int, Value, s8
from app.formats.schema.fields import ADVANCED, NO_LINK, Field, Number, Text, link, unknown
from app.formats.schema.record import Copy, Declaration, Layout, Record, group

NAME_LENGTH = 16  # a record begins with its name
KEYS = range(21, 109)
OUTPUTS = dict(enumerate([*"ABCD", *(f"Mono {number}" for number in range(1, 9))]))
SIDES = ("=L", "=R")


@dataclass(frozen=True)
class Name(Chars):
    """A half of a stereo pair ends in 0x7F and L or R, which the samplers show as "=L" and "=R"."""

    offset: int = 0
    length: int = NAME_LENGTH

    def read(self, data: memoryview) -> str:
        text = Chars.read(self, data)
        return f"{text[:14]}={text[15]}" if bytes(data[14:16]) in (b"\x7fL", b"\x7fR") else text

    def write(self, data: memoryview, value: Value) -> None:
        text = str(value)
        paired = text.endswith(SIDES)
        Chars.write(self, data, text[:-2].ljust(14) + text[-2:] if paired else text)
        if paired:
            data[14] = 0x7F


class NameField(Text):
    def parse(self, given: Value) -> Value:
        text = str(given).rstrip(" ")
        return text[:-2].rstrip(" ").ljust(14) + text[-2:] if text.endswith(SIDES) else text


def level(
    key: str,
    label: str,
    offset: int,
    default: int = 0,
    row: str = "",
    meaning: Callable[[int], str] | None = None,
) -> Number:
    return Number(key, label, Int(offset), default=default, row=row, meaning=meaning)


def signed(
    key: str, label: str, offset: int, reach: int = 63, unit: str = "", row: str = "", default: int = 0
) -> Number:
    return Number(key, label, s8(offset), -reach, reach, unit=unit, row=row, default=default)


def pan(key: str, offset: int, row: str = "", names: dict[int, str] | None = None) -> Number:
    return Number(key, "Pan", s8(offset), -32, 32, row=row, names=names or {}, meaning=_side)


def _side(value: int) -> str:
    return "left" if value < 0 else "right" if value else "centre"


def kept(key: str, label: str, encoding: Encoding, high: int = 0xFFFF) -> Number:
    """A number that the librarian maintains."""
    return Number(key, label, encoding, 0, high, group=ADVANCED, read_only=True)


def name_copy() -> Copy:
    """The list's name is the one that the samplers show."""
    return Copy("the name in its parameters", Name(), ("name",))


def name_field() -> list[Declaration]:
    return group("Name", NameField("name", "Name", Name(), NAME_LENGTH))


def slot_link(
    key: str, label: str, target: str, row: str, short: int, wide: int | None, slots: int
) -> list[Declaration]:
    """A link as a byte at `short`. A hard disk has a word at `wide`, which the byte only echoes."""
    if wide is None:
        return [link(key, label, Int(short), target, slots, row=row)]

    def low_byte(record: Record) -> int:
        slot = record.number(key)
        return 0xFF if slot == NO_LINK else min(slot & 0xFF, 0xFE)

    echo = Copy("the 8-bit map", Int(short), (key,), low_byte, checked=False)
    return [link(key, label, Int(wide, 2), target, slots, row=row), echo]


def mono_outputs(eight: int, six: int, when_stereo: int) -> list[Copy]:
    """The bytes that the two mono output modes read, which follow the absolute output."""

    def of_eight(record: Record) -> int:
        return record.number("output") - 4 if record.number("output") >= 4 else when_stereo

    def of_six(record: Record) -> int:
        output = record.number("output")
        return 6 if output == 12 else output - 4 if 4 <= output < 10 else 0xFF

    return [
        Copy("the mono output", Int(eight), ("output",), of_eight, checked=False),
        Copy("the stereo-and-mono output", Int(six), ("output",), of_six, checked=False),
    ]


FLOPPY_ENTRY = Layout(16, name_field())


def disk_entry(program: Field | None = None) -> Layout:
    """An entry of a hard disk's list. Only a volume's has a known use for the program number."""
    return Layout(
        32,
        name_field(),
        [
            kept("list_type", "List entry type", Int(0x10), 0xFF),
            unknown(0x11, part="list"),
            kept("list_next", "Next in list", Int(0x12, 2)),
            kept("list_previous", "Previous in list", Int(0x14, 2)),
            kept("list_rank", "Rank in list", Int(0x16, 2)),
            unknown(0x18, 3, part="list"),
            program or unknown(0x1B, part="list"),
            kept("first_segment", "First segment", Int(0x1C, 2)),
            kept("segments", "Segments", Int(0x1E, 2)),
        ],
    )


def listed(parameters: Layout, entry: Layout) -> Layout:
    """Parameters followed by their list entry, with the name at the top of the form."""
    joined = parameters + entry
    return Layout(joined.size, sorted(joined.entries, key=lambda each: each is not joined.fields["name"]))
