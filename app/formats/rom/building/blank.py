"""A new SRX ROM: a header and two empty tables."""

from datetime import date

from app.formats.containers.base import Container
from app.formats.containers.memory import Memory
from app.formats.rom.building.tables import VERSIONS, empty_table
from app.formats.rom.directory import ENTRY, ENTRY_SIZE
from app.formats.rom.dpcm import CELL
from app.formats.rom.header import SRX_HEADER
from app.formats.rom.rom import ADDRESSABLE
from app.formats.schema.record import Record

_SIGNATURE = b"Roland SRX  O\xb0X\xa7"
_NUMBER = 99  # no board of Roland's has it, so that no patch takes this one for another


def new_rom() -> Container:
    header = Record(SRX_HEADER, bytes(SRX_HEADER.size)).updated(
        {
            "signature": _SIGNATURE.hex(),
            "label": f"SRX-{_NUMBER}Wavebank",
            "name": "New ROM",
            "date": date.today().isoformat(),
            "code": "User",
            "number": _NUMBER,
            "tables": len(VERSIONS),
        }
    )
    head, tail = header.data, b""
    for kind, version in VERSIONS.items():
        table = empty_table(kind)
        tail = table.ljust(CELL, b"\0") + tail
        head += ENTRY.pack(kind, version, ADDRESSABLE - len(tail), len(table)).ljust(ENTRY_SIZE, b"\0")
    return Memory(head.ljust(ADDRESSABLE - len(tail), b"\0") + tail)
