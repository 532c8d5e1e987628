"""What the user can add when a file alone does not say how to open it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Hints:
    member: str | None = None  # which image of an archive
    disks: tuple[Path, ...] = ()  # which files belong to a floppy set
    program_rom: Path | None = None  # where a wave ROM's tables are
    names: Path | None = None  # a text or CSV list of multisample names
    drive: int = 1  # which of the drives on a card, counted from its start
    drive_starts: tuple[int, ...] = field(default=(), compare=False)  # if known, they spare the search


@dataclass(frozen=True)
class WantedFile:
    """A second file that would make a medium more useful, and the hint that takes it."""

    hint: Literal["program_rom", "names"]
    label: str
