"""The header at a ROM's start, as the settings of the whole."""

from collections.abc import Iterable
from dataclasses import dataclass

from app.formats.containers.wiring import LABEL, NARROW, TO_DUMP, TO_PLAIN, WIDE, Wiring
from app.formats.findings import Finding
from app.formats.item import Kind
from app.formats.rom.records import big
from app.formats.rom.rom import RomItem
from app.formats.schema.encodings import Chars, Value, decode_text, encode_text
from app.formats.schema.fields import ADVANCED, Bytes, Number, Text, unknown
from app.formats.schema.record import Declaration, Layout, group


@dataclass(frozen=True)
class _Wired:
    """Bytes that are in order and readable only in a scrambled dump."""

    addresses: list[int]
    is_text: bool

    def _stored(self, data: memoryview) -> bytes:
        return bytes(data[address] for address in self.addresses).translate(TO_DUMP)

    def read(self, data: memoryview) -> str:
        return decode_text(self._stored(data)) if self.is_text else self._stored(data).hex(" ")

    def write(self, data: memoryview, value: Value) -> None:
        dumped = encode_text(str(value), self._stored(data)) if self.is_text else bytes.fromhex(str(value))
        for address, byte in zip(self.addresses, dumped.translate(TO_PLAIN), strict=True):
            data[address] = byte

    def bits(self) -> Iterable[int]:
        return (8 * address + bit for address in self.addresses for bit in range(8))


def _identity(wiring: Wiring) -> list[Declaration]:
    half = LABEL // 2
    signature, label = wiring.label_addresses[:half], wiring.label_addresses[half:]
    return group(
        "Identity",
        Text("name", "Name", Chars(0x20, 16), 16),
        Text("label", "Label", _Wired(label, True), half, help="Readable in a scrambled dump."),
        Text("date", "Date", Chars(0x30, 10), 10, help="As year-month-day: 2001-12-31."),
        Bytes(
            "signature",
            "Signature, as dumped",
            _Wired(signature, False),
            half,
            group=ADVANCED,
            read_only=True,
        ),
    )


SRX_HEADER = Layout(
    0x80,
    _identity(WIDE),
    group(
        "Identity",
        Text("code", "Code", Chars(0x3A, 5), 5),
        Number(
            "number", "SRX number", big(0x40, 2), 0, 0xFFFF, help="Patches name the board by this number."
        ),
        Text("build", "Build note", Chars(0x44, 60), 60),
    ),
    [unknown(0x3F), Number("tables", "Tables", big(0x42, 2), 0, 0xFFFF, group=ADVANCED, read_only=True)],
)

# Its slots of tables follow, which are no settings.
JV_HEADER = Layout(0x50, _identity(NARROW), [unknown(0x3A, 6), unknown(0x40, 16)])


def is_jd800(head: bytes) -> bool:
    """Whether these plain bytes begin a wave ROM of the JD-800, or one of its SO-JD80 cards."""
    return NARROW.label(head).startswith(b"JP-800")


class Header(RomItem):
    kind = Kind("header", "Header", "Headers", is_settings=True)

    @property
    def declaration(self) -> Layout:
        return SRX_HEADER if self.extent.length == SRX_HEADER.size else JV_HEADER

    @property
    def title(self) -> str:
        return self.kind.label

    def marks(self) -> list[Finding]:
        return self.medium.findings()
