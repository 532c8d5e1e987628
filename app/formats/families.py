"""The families that Wavebank knows. A new one needs a package and a line here."""

from collections.abc import Iterator
from importlib import import_module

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
    raise WavebankError(_what_it_is(image))


def _what_it_is(image: Image) -> str:
    head = image.read(0, min(image.size, _LOOK))
    if not head:
        return "The file is empty."
    if len(head) == _LOOK and head[0] in _FILLERS and head.count(head[0]) == len(head):
        return "It is an unformatted disk: it holds no file system. Make a new image instead."
    if head[:4] in (b"RIFF", b"RF64", b"FORM", b"fLaC"):
        return "It is an audio file, not a Roland image. Import it into an image."
    if head[0x8001:0x8006] == b"CD001":
        return "It is a computer CD (ISO 9660), not a Roland image."
    if head[510:512] == b"\x55\xaa":
        return "It is a disk formatted for a PC, not a Roland image."
    return "It is not a Roland image: no disk of the S-5XX or S-7XX samplers, and no wave ROM."
