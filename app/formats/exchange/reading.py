"""What every reader of an instrument format returns."""

from dataclasses import dataclass
from pathlib import Path

from app.formats.sound.instrument import Instrument

Preset = tuple[int, int]  # a bank and a program


@dataclass(frozen=True)
class ReadInstruments:
    instruments: tuple[Instrument, ...]
    files: frozenset[Path]  # all that the file includes or names, whether or not it is played
    notes: tuple[str, ...]  # sentences on what of the file is not in the instruments
