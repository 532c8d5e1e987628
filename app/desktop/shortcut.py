"""What a shortcut is on every system: the program that it starts, and the files that it offers to open."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

IDENTIFIER = "org.wavebank.Wavebank"  # the taskbar's identity on Windows, and the bundle's on macOS
FILE_TYPE = "Roland sampler image"

# Images are told by their content. These are the suffixes that they usually have.
OWN_SUFFIXES = ("hfe", "hda", "sdk", "w30", "s50", "s33", "s55")
SHARED_SUFFIXES = ("img", "ima", "iso", "hds", "dsk", "out", "bin", "cue", "nrg", "mdf", "mdx", "syx", "svd")
SUFFIXES = OWN_SUFFIXES + SHARED_SUFFIXES


class Shortcut(ABC):
    home: str  # where the user finds it, as it stands in a sentence
    icon_format: str  # the suffix of the icons that the system reads
    path: Path

    @abstractmethod
    def add(self, command: Sequence[str], icon: bytes) -> None:
        """Make the shortcut, or point an older one at this command."""

    @abstractmethod
    def remove(self) -> None:
        """Take away all that `add` made."""


def is_frozen() -> bool:
    return bool(getattr(sys, "frozen", False))


def window_command() -> list[str]:
    """The command that opens the window of this installation, without a console."""
    if is_frozen():
        return [sys.executable]
    python = Path(sys.executable)
    windowed = python.with_name("pythonw.exe")
    return [str(windowed if windowed.exists() else python), "-P", "-m", "app"]
