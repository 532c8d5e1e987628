"""Items, files and room as the window words them."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from app.formats.item import Item
from app.formats.medium import Room
from app.formats.words import counted, size_text


def in_sentence(label: str) -> str:
    """A kind's label in the middle of a sentence: "patches", but "ROMs"."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def describe(items: Sequence[Item]) -> str:
    """One item by its name, and several as "2 patches, 14 samples"."""
    if len(items) == 1:
        return f"“{items[0].title}”"
    kinds = Counter(item.kind for item in items)
    return ", ".join(
        counted(n, in_sentence(kind.label), in_sentence(kind.plural)) for kind, n in kinds.items()
    )


def describe_files(paths: Sequence[Path]) -> str:
    return paths[0].name if len(paths) == 1 else counted(len(paths), "file")


def room_used(room: Room) -> str:
    if not room.is_bytes:
        return f"{room.used:,} of {room.total:,} {room.what}"
    used, total = size_text(room.used), size_text(room.total)
    return f"{used.removesuffix(total[-3:])} of {total} {room.what}"


def room_left(room: Room) -> str:
    free = max(room.total - room.used, 0)
    return f"Room for {size_text(free) if room.is_bytes else f'{free:,}'} more {room.what}"
