"""A sampler's system program, read from one of the user's own disks on its way to another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.formats.errors import WavebankError
from app.formats.image import Extent, Image
from app.formats.stored_audio import why_missing

_VERSION = re.compile(rb"Ver(?:sion|\.)? *(\d+\.\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class SystemProgram:
    machine: str  # "S-760"
    is_for_floppy: bool  # False if it is laid out for a hard disk
    header: bytes = field(repr=False)  # the text or the directory that announces the program
    code: bytes = field(repr=False)

    @property
    def title(self) -> str:
        return system_title(self.machine, self.header)

    def refusal(self, description: str, reason: str) -> WavebankError:
        """The error for a medium that cannot take this program."""
        return WavebankError(f"The {self.title} cannot go onto this {description}: {reason}")


def system_title(machine: str, header: bytes) -> str:
    """A program's name, as in "S-760 system 2.24", with the version if its header gives one."""
    version = _VERSION.search(header)
    return f"{machine} system {version[1].decode()}" if version else f"{machine} system"


def is_filler(data: bytes) -> bool:
    """Whether these bytes only repeat one word, as formatting leaves them."""
    return data[2:] == data[:-2]


def read_code(image: Image, extents: Sequence[Extent]) -> bytes:
    """A program's bytes. With any of them missing, the sampler would crash, so that is refused."""
    if any(offset + length > image.size for offset, length in extents):
        raise WavebankError("The file ends inside its system program.")
    if reason := why_missing(image, extents):
        raise WavebankError(f"Part of its system program is missing: {reason}.")
    return image.gather(extents)
