"""What a user can choose about an export."""

from dataclasses import dataclass

from app.formats.exchange.table import WRITABLE, FileFormat


@dataclass(frozen=True)
class Options:
    format: FileFormat = WRITABLE["wav"]
    as_stored: bool = False
    mono: bool = False
    trim: bool = False  # only what is played is written
    patches_first: bool = False  # a bank's presets are the patches in their own order, and then the rest
    names_only: bool = False  # the plan is only to tell the instruments' file names, and quickly
