"""New boards: their headers, and empty tables of samples and multisamples."""

from datetime import date

from app.formats.containers.base import Container
from app.formats.containers.memory import Memory
from app.formats.rom.building.jv_tables import NEXT_AT, NO_NEXT
from app.formats.rom.building.srx_tables import VERSIONS, empty_table
from app.formats.rom.directory import ENTRY, ENTRY_SIZE
from app.formats.rom.dpcm import BLOCK, CELL
from app.formats.rom.header import JV_HEADER, SRX_HEADER
from app.formats.rom.jv_storage import ENTRIES, ENTRY_COUNT, WAVE_TYPES
from app.formats.rom.records import JV_RATE
from app.formats.rom.rom import ADDRESSABLE, MAKER
from app.formats.rom.srx_storage import NEW_CODE, NEW_NUMBER
from app.formats.schema.record import Record

_SRX_SIGNATURE = b"Roland SRX  O\xb0X\xa7"
_JV_SIGNATURE = b"Roland JV80 O\xb0S\xac"
_JV_BLOCKS = 8
_JV_NAME_AT, _JV_PADDING_AT, _JV_RATE_AT = 0x20, 0x3A, 0x40
_JV_BLOCK_NUMBER_AT = (0xFD, 0xFF)


def new_srx() -> Container:
    header = Record(SRX_HEADER, bytes(SRX_HEADER.size)).updated(
        {
            "signature": _SRX_SIGNATURE.hex(),
            "label": f"SRX-{NEW_NUMBER}{MAKER}",
            "name": "New ROM",
            "date": date.today().isoformat(),
            "code": NEW_CODE,
            "number": NEW_NUMBER,
            "tables": len(VERSIONS),
        }
    )
    head, tail = header.data, b""
    for kind, version in VERSIONS.items():
        table = empty_table(kind)
        tail = table.ljust(CELL, b"\0") + tail
        head += ENTRY.pack(kind, version, ADDRESSABLE - len(tail), len(table)).ljust(ENTRY_SIZE, b"\0")
    return Memory(head.ljust(ADDRESSABLE - len(tail), b"\0") + tail)


def new_srjv80() -> Container:
    """Every block has the header, and the first declares the tables. The label has no board's number."""
    values = {"signature": _JV_SIGNATURE.hex(), "label": f"SR-JV80 {MAKER}", "date": date.today().isoformat()}
    header = bytearray(Record(JV_HEADER, bytes(JV_HEADER.size)).updated(values).data)
    for at, data in (
        (_JV_NAME_AT, b"New board"),
        (_JV_PADDING_AT, b"\xff" * 6),
        (_JV_RATE_AT, (JV_RATE // 100).to_bytes(2)),
    ):
        header[at : at + len(data)] = data
    board = bytearray(_JV_BLOCKS * BLOCK)
    for number, block in enumerate(range(0, len(board), BLOCK)):
        board[block : block + len(header)] = header
        for at in _JV_BLOCK_NUMBER_AT:
            board[block + at] = number
    board[NEXT_AT] = NO_NEXT
    unused = [0] * (ENTRY_COUNT - len(WAVE_TYPES))
    types, addresses = [*WAVE_TYPES.values(), *unused], [*[len(board) - CELL] * len(WAVE_TYPES), *unused]
    ENTRIES.pack_into(board, JV_HEADER.size, *types, *[0] * ENTRY_COUNT, *addresses)
    container = Memory(bytes(board))
    container.first_form = "scrambled"  # as flash boards and emulators take it
    return container
