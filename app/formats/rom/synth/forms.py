"""A record's whole declaration: its fields, their places in SysEx, and their values in the shared terms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.rom.synth.terms import Scale, Values, as_on, as_on_an_xv, shared_value, stored_value
from app.formats.schema.encodings import Encoding
from app.formats.schema.fields import ADVANCED, Number
from app.formats.schema.record import Layout, Record


def address(text: str) -> int:
    """A SysEx address as Roland prints it, such as "01 40 20 00". Each byte has seven bits."""
    return sum(byte << 7 * place for place, byte in enumerate(reversed(bytes.fromhex(text))))


def slots(first: str, count: int, step: str = "01 00 00") -> range:
    """The SysEx addresses of things that lie in a row."""
    return range(address(first), address(first) + count * address(step), address(step))


@dataclass(frozen=True, slots=True)
class Cell:
    """One value in SysEx: what `stored` reads plus `bias`, in `size` bytes of `width` bits, highest first."""

    stored: Encoding
    bias: int = 0
    size: int = 1
    width: int = 7

    def sent(self, record: memoryview) -> bytes:
        value = int(self.stored.read(record)) + self.bias
        return bytes(
            value >> self.width * place & (1 << self.width) - 1 for place in reversed(range(self.size))
        )

    def receive(self, record: memoryview, sent: bytes) -> None:
        value = sum(byte << self.width * place for place, byte in enumerate(reversed(sent)))
        self.stored.write(record, value - self.bias)


@dataclass(frozen=True)
class Block:
    """The values of one SysEx message, in their order."""

    address: int  # from the patch's own
    cells: list[Cell]
    optional: int = 0  # bytes at its end that only a later synthesizer has, and that are not sent while zero

    @cached_property
    def size(self) -> int:
        return sum(cell.size for cell in self.cells)

    def placed(self) -> Iterator[tuple[int, Cell]]:
        """Each cell with its address."""
        at = self.address
        for cell in self.cells:
            yield at, cell
            at += cell.size

    def sent(self, record: bytes) -> bytes:
        view = memoryview(record)
        data = b"".join(cell.sent(view) for cell in self.cells)
        required = len(data) - self.optional
        return data if any(data[required:]) else data[:required]


@dataclass(frozen=True, eq=False)
class Form:
    layout: Layout  # with every wave a plain number
    blocks: Sequence[Block]
    scales: Mapping[str, Scale]  # of the fields whose values are not the shared ones already
    prefixes: Sequence[str] = ()  # of its parts' keys

    @cached_property
    def numbers(self) -> Mapping[str, Mapping[str, Number]]:
        """The parameters of each part by their keys after its prefix. The common ones have no prefix."""
        parts: dict[str, dict[str, Number]] = {prefix: {} for prefix in ("", *self.prefixes)}
        for key, field in self.layout.fields.items():
            if isinstance(field, Number) and field.group != ADVANCED:
                prefix = "_".join(key.split("_")[:2]) + "_"
                prefix = prefix if prefix in parts else ""
                parts[prefix][key.removeprefix(prefix)] = field
        return parts

    def values(self, record: Record, prefix: str = "") -> Values:
        """The shared values of one part, or the common ones."""
        return as_on_an_xv(
            {
                key: shared_value(self.scales.get(field.key, 1), record.clamped(field.key))
                for key, field in self.numbers[prefix].items()
            }
        )

    def with_values(self, record: Record, values: Mapping[str, float], prefix: str = "") -> Record:
        """A record in which a part comes nearest to these shared values. Those that it lacks are ignored."""
        own = self.numbers[prefix]
        fields = ((own.get(key), value) for key, value in as_on(own, values).items())
        return record.updated(
            {
                field.key: stored_value(field, self.scales.get(field.key, 1), value)
                for field, value in fields
                if field
            }
        )
