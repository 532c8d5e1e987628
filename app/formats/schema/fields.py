"""The kinds of parameter. Forms, validation, the commands and the manual all read these declarations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from app.formats.errors import FieldError
from app.formats.schema.encodings import Coded, Encoding, Hex, Int, Value
from app.formats.sound.notes import note_name, parse_note
from app.formats.words import counted

ADVANCED = "Advanced"
NO_LINK = -1


@dataclass(eq=False)
class Field:
    key: str
    label: str
    encoding: Encoding
    _: KW_ONLY
    group: str = ""
    row: str = ""  # if set, the group is a table, and `label` names the column
    help: str = ""
    read_only: bool = False  # only the librarian changes it, as with where the audio lies
    default: Value | None = None  # in a new record
    base: int = 0  # where its part begins in a joined record
    is_retired: bool = False  # see `retired`

    @property
    def title(self) -> str:
        """The label as it reads outside its table."""
        return f"{self.row}: {self.label}" if self.row else self.label

    def allows(self, value: Value) -> bool:
        return True

    def allowed(self) -> str:
        """What it takes, in words."""
        return "text"

    def parse(self, given: Value) -> Value:
        """The value meant by what a user typed or `plain` gave. It may still be out of range."""
        return str(given)

    def plain(self, value: Value) -> Value:
        """The value as the commands print it."""
        return value

    def show(self, value: Value) -> str:
        """The value as a form shows it."""
        return str(value)

    def refusal(self, given: Value) -> FieldError:
        return FieldError(self.key, f"cannot be {given!r}: it takes {self.allowed()}.")


@dataclass(eq=False)
class Text(Field):
    length: int

    def allows(self, value: Value) -> bool:
        return len(str(value)) <= self.length

    def allowed(self) -> str:
        return f"up to {self.length} ASCII characters"

    def parse(self, given: Value) -> Value:
        return str(given).rstrip(" ")


@dataclass(eq=False)
class Bytes(Field):
    length: int

    def allowed(self) -> str:
        return f"{counted(self.length, 'byte')} in hexadecimal"

    def parse(self, given: Value) -> Value:
        try:
            data = bytes.fromhex(str(given))
        except ValueError:
            raise self.refusal(given) from None
        if len(data) != self.length:
            raise self.refusal(given)
        return data.hex(" ")


@dataclass(eq=False)
class Number(Field):
    low: int = 0
    high: int = 127
    _: KW_ONLY
    unit: str = ""
    names: Mapping[int, str] = field(default_factory=dict)  # special values, inside the range or not
    meaning: Callable[[int], str] | None = None  # "184 Hz"; a guess starts with "≈"
    tolerated: tuple[int, int] | None = None  # a wider range that `set` takes; the item is then marked
    slot_of: str = ""  # the kind whose slot it numbers. Unlike a `Link`, it may name any, and uses none

    def allows(self, value: Value) -> bool:
        return self.low <= int(value) <= self.high or value in self.names

    def tolerates(self, value: Value) -> bool:
        return self.tolerated is not None and self.tolerated[0] <= int(value) <= self.tolerated[1]

    def allowed(self) -> str:
        return ", ".join([f"{self.low} to {self.high} {self.unit}".rstrip(), *self.names.values()])

    def parse(self, given: Value) -> Value:
        if isinstance(given, int):
            return int(given)
        text = given.strip().casefold()
        for value, name in self.names.items():
            if name.casefold() == text:
                return value
        try:
            return int(text)
        except ValueError:
            raise self.refusal(given) from None

    def plain(self, value: Value) -> Value:
        return self.names.get(int(value), value)

    def show(self, value: Value) -> str:
        number = int(value)
        if number in self.names:
            return self.names[number]
        text = f"{number} {self.unit}".rstrip()
        return f"{text} · {self.meaning(number)}" if self.meaning and self.allows(number) else text


@dataclass(eq=False)
class Note(Number):
    def allowed(self) -> str:
        return f"{self.low} to {self.high} ({note_name(self.low)} to {note_name(self.high)})"

    def parse(self, given: Value) -> Value:
        key = parse_note(given) if isinstance(given, str) else None
        return super().parse(given if key is None else key)

    def show(self, value: Value) -> str:
        return f"{value} · {note_name(int(value))}"


class Choice(Number):
    """One of `names`, and nothing between them."""

    def allows(self, value: Value) -> bool:
        return value in self.names

    def allowed(self) -> str:
        return ", ".join(self.names.values())


class Rate(Choice):
    """A choice whose value is in hertz, and is printed so."""

    def allowed(self) -> str:
        return f"{', '.join(map(str, self.names))} Hz"

    def plain(self, value: Value) -> Value:
        return value


class Switch(Choice):
    def parse(self, given: Value) -> Value:
        words = {"true": 1, "yes": 1, "false": 0, "no": 0}
        return super().parse(words.get(str(given).casefold(), given))


@dataclass(eq=False)
class Link(Number):
    """The slot of another item of the medium, or NO_LINK."""

    _: KW_ONLY
    target: str

    def allowed(self) -> str:
        return f"a {self.target}'s id, slot or name" + (", or off" if self.low == NO_LINK else "")

    def parse(self, given: Value) -> Value:
        if isinstance(given, str):
            given = NO_LINK if given.casefold() == "off" else given.removeprefix(f"{self.target}:")
        return super().parse(given)

    def plain(self, value: Value) -> Value:
        return "off" if value == NO_LINK else f"{self.target}:{value}"

    def show(self, value: Value) -> str:
        return "Off" if value == NO_LINK else f"{self.target.capitalize()} {value}"


def choice(
    key: str,
    label: str,
    encoding: Encoding,
    names: Sequence[str] | Mapping[int, str],
    *,
    row: str = "",
    help: str = "",
    default: int | None = None,
) -> Choice:
    named = names if isinstance(names, Mapping) else dict(enumerate(names))
    return Choice(
        key, label, encoding, min(named), max(named), names=named, row=row, help=help, default=default
    )


def switch(
    key: str, label: str, encoding: Encoding, *, row: str = "", help: str = "", default: int = 0
) -> Switch:
    return Switch(key, label, encoding, 0, 1, names={0: "Off", 1: "On"}, row=row, help=help, default=default)


def rate(key: str, label: str, code: Int, rates: Sequence[int]) -> Rate:
    """A sampling rate that is stored as its place in `rates`."""
    names = {hertz: f"{hertz / 1000:g} kHz" for hertz in sorted(rates)}
    return Rate(key, label, Coded(code, dict(enumerate(rates))), min(rates), max(rates), names=names)


def link(key: str, label: str, slot: Int, target: str, slots: int, *, row: str = "") -> Link:
    """A link that is off when all its bits are set."""
    off = (1 << 8 * slot.size) - 1
    return Link(
        key, label, Coded(slot, {off: NO_LINK}), NO_LINK, slots - 1, target=target, row=row, default=NO_LINK
    )


def unknown(offset: int, length: int = 1, *, part: str = "", label: str = "Unknown", fill: int = 0) -> Bytes:
    """Bytes that are kept as they are. `part` tells apart those of the parts of a joined record."""
    prefix = f"{part}_" if part else ""
    return Bytes(
        f"{prefix}bytes_{offset:02x}",
        f"{label} ({f'{part} ' if part else ''}0x{offset:02X})",
        Hex(offset, length),
        length,
        group=ADVANCED,
        default=bytes([fill] * length).hex(" "),
    )


def retired(*released: Field) -> list[Field]:
    """Fields of an earlier release whose bits now belong to other fields, as raw bytes do once decoded.

    `show`, `set` and the Python interface still know their keys. Forms, checks and the manual do not.
    """
    return [replace(each, is_retired=True) for each in released]
