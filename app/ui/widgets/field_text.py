"""How items and their values read on a page."""

from PySide6.QtGui import QFontMetrics

from app.formats.medium import Medium
from app.formats.schema.encodings import Value
from app.formats.schema.fields import NO_LINK, Bytes, Choice, Field, Link, Number, Switch, Text

MIXED = "Mixed"
_ROOM_FOR_A_NAME = " · " + "0" * 12


def link_text(medium: Medium, kind: str, slot: int) -> str:
    if slot == NO_LINK:
        return "Off"
    item = medium.at(kind, slot)
    return item.title if item.exists else f"Empty slot {item.slot_label}"


def value_text(medium: Medium, field: Field, value: Value | None) -> str:
    if value is None:
        return MIXED
    if isinstance(field, Link):
        return link_text(medium, field.target, int(value))
    item = medium.get(field.slot_of, int(value)) if isinstance(field, Number) and field.slot_of else None
    return f"{field.show(value)} · {item.title}" if item else field.show(value)


def widest(field: Field, metrics: QFontMetrics) -> int:
    """The width of its longest values."""
    if isinstance(field, Switch):
        texts = ["Off"]
    elif isinstance(field, Choice):
        texts = list(field.names.values())
    elif isinstance(field, Number) and not isinstance(field, Link):
        values = (field.low, field.low + 1, (field.low + field.high) // 2, field.high, *field.names)
        texts = [field.show(value) + _ROOM_FOR_A_NAME * bool(field.slot_of) for value in values]
    elif isinstance(field, Bytes):
        texts = [bytes(field.length).hex(" ")]
    else:
        texts = ["0" * (min(field.length, 32) if isinstance(field, Text) else 16)]
    return max(map(metrics.horizontalAdvance, texts))


def oddity(medium: Medium, field: Field, value: Value | None, limits: tuple[int, int]) -> str:
    """What is wrong with a stored value, if anything."""
    if value is None or not isinstance(field, Number) or field.read_only or value in field.names:
        return ""
    if isinstance(field, Link):
        empty = value != NO_LINK and not medium.has(field.target, int(value))
        return f"That {field.target} is empty or deleted." if empty else ""
    if field.allows(value) and limits[0] <= int(value) <= limits[1]:
        return ""
    return f"The stored value, {value}, is out of range. It is kept until you change it."


def field_help(field: Field, limits: tuple[int, int], odd: str = "") -> str:
    """A tooltip: the field's name, what it does, and what it takes."""
    if field.read_only:
        takes = "Wavebank keeps this in step with the rest."
    elif isinstance(field, Link):
        takes = f"Pick a {field.target} by name."
    elif isinstance(field, Number) and limits != (field.low, field.high):
        takes = f"Takes {limits[0]:,} to {limits[1]:,} {field.unit}".rstrip() + " here."
    else:
        takes = f"Takes {field.allowed()}."
    return "\n".join(line for line in (field.title, field.help, takes, odd) if line)
