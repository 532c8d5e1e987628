"""The families that Wavebank knows. A new one needs a package and a line here."""

from collections.abc import Iterable, Iterator
from importlib import import_module

from app.formats.containers import drives, foreign, partitions
from app.formats.containers.base import Container
from app.formats.containers.foreign import NoImageError
from app.formats.errors import WavebankError
from app.formats.family import Blank, Family
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium

_PACKAGES = ("s7xx", "s5xx", "rom")
_FILLERS = (0x00, 0xFF, 0xE5, 0xF6, 0x4E)  # what blank media and PC formatters leave
_LOOK = 1 << 16


def families() -> Iterator[Family]:
    """Each is imported when its turn comes: declaring its records would delay a window or a command."""
    return (import_module(f"app.formats.{package}").FAMILY for package in _PACKAGES)


def blanks() -> dict[str, Blank]:
    return {kind: blank for family in families() for kind, blank in family.blanks.items()}


def recognise(image: Image, hints: Hints) -> Medium:
    for family in families():
        if medium := family.recognise(image, hints):
            return medium
    raise foreign.refusal(image.container) or _refusal(image.container)


def _refusal(file: Container) -> WavebankError:
    """Say what an unknown file seems to be."""
    if not file.size:
        return NoImageError("The file is empty.")
    if any(gap.start == 0 for gap in file.gaps):
        return WavebankError(
            "The disk's first sector, which names its machine, is unreadable. Read it again."
        )
    if file.size >= _LOOK and _is_blank([file.head(_LOOK)]):
        if file.size <= drives.REACH and not file.gaps and _is_blank(file.chunks()):
            return NoImageError(
                "It is an unformatted disk: it holds no file system. Make a new image instead."
            )
        return WavebankError(
            "It begins with blank sectors, and no Roland disk follows. It may hold other data."
        )
    if not all(partition.is_for_computers for partition in partitions.read(file)):
        return NoImageError("It has a PC's partition table, but no partition holds a Roland disk.")
    if partitions.has_boot_mark(file.head(partitions.SECTOR)):
        return NoImageError(f"It is a disk formatted for a PC, not a Roland image. {foreign.COPY_OFF}")
    return NoImageError("It is not a Roland image: no disk of the S-5XX or S-7XX samplers, and no wave ROM.")


def _is_blank(chunks: Iterable[bytes]) -> bool:
    return all(chunk[0] in _FILLERS and chunk == chunk[:1] * len(chunk) for chunk in chunks)
