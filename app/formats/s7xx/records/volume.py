"""A volume: the performances that load together. Also the label of a hard disk."""

from app.formats.s7xx.records.common import NAME_LENGTH, disk_entry, listed, name_copy, name_field
from app.formats.schema.encodings import Chars, Int
from app.formats.schema.fields import Number, Text, link, unknown
from app.formats.schema.record import Declaration, Layout, group

PERFORMANCES = [f"performance_{number}" for number in range(1, 65)]


def _performances(size: int, slots: int) -> list[Declaration]:
    return group(
        "Performances",
        *(
            link(key, "Performance", Int(0x20 + size * index, size), "performance", slots, row=str(index + 1))
            for index, key in enumerate(PERFORMANCES)
        ),
    )


_PROGRAM = Number(
    "program",
    "Program Number",
    Int(0x1B, bias=1),
    65,
    128,
    names={1: "Off", 64: "Off (S-760)"},
    group="Name",
    default=1,
)

DISK = listed(
    Layout(256, [name_copy(), unknown(0x10, 16)], _performances(2, 512), [unknown(0xA0, 96, fill=0xFF)]),
    disk_entry(_PROGRAM),
)
FLOPPY = Layout(96, name_field(), [unknown(0x10, 16)], _performances(1, 64))

LABEL = Layout(NAME_LENGTH, group("Label", Text("name", "Name", Chars(0, NAME_LENGTH), NAME_LENGTH)))
