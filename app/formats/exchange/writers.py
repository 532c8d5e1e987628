"""What the writer of an instrument format offers. A row of the table names one of these classes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol

from app.formats.exchange.approximation.abilities import Abilities
from app.formats.exchange.approximation.hearing import Hearing
from app.formats.exchange.approximation.nearest import Piece
from app.formats.exchange.approximation.pieces import Fitter
from app.formats.exchange.recording import Recording
from app.formats.sound.aspects import Aspect, Gap
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.sample import Sample


@dataclass(frozen=True)
class Content:
    size: int  # bytes, roughly
    write: Callable[[Path], object]

    @staticmethod
    def of(data: bytes) -> "Content":
        return Content(len(data), partial(Path.write_bytes, data=data))


# Has a WAV of a sample or a pair written, and gives its path from the instrument's file, and what it holds.
PlaceWav = Callable[[Sequence[Sample]], tuple[str, Recording]]


class InstrumentWriter:
    """Lives for one export. It takes instruments of plain zones, and gathers what it could not keep."""

    def __init__(self, as_stored: bool = False, mono: bool = False) -> None:
        self.as_stored, self.mono = as_stored, mono
        self.gaps: list[tuple[str, Gap]] = []  # each with its instrument's name
        self._hearing = Hearing()
        self._fitter = Fitter(self._hearing)

    def note(self, instrument: Instrument, gaps: Sequence[Gap]) -> None:
        self.gaps += [(instrument.name, gap) for gap in gaps]

    def pieces(
        self, instrument: Instrument, zone: Zone, abilities: Abilities, reduced: Callable[[Zone], Zone]
    ) -> list[Piece]:
        """A zone as a player with plain envelopes comes nearest to it."""
        pieces, gaps = self._fitter.pieces(zone, abilities, reduced)
        self.note(instrument, gaps)
        return pieces

    def note_channels(self, instrument: Instrument) -> None:
        """For a format that has no MIDI channels."""
        if len({zone.channel for zone in instrument.zones} - {None}) > 1:
            self.note(instrument, [Gap(Aspect.ADDED, 1, "the parts of all MIDI channels sound together")])


class FileWriter(InstrumentWriter, ABC):
    """Writes a file for each instrument."""

    is_flat = False  # its player looks for the WAVs beside the file, so there are no folders

    def wav_name(self, name: str) -> str:
        """A file name as the format can state it."""
        return name

    @abstractmethod
    def content(self, instrument: Instrument, place_wav: PlaceWav) -> Content: ...


class Bank(Protocol):
    def add(self, instrument: Instrument) -> bool:
        """Take an instrument, unless the bank would pass the format's limits."""

    def content(self, warn: Callable[[str], None]) -> Content: ...


class BankWriter(InstrumentWriter, ABC):
    """Writes many instruments and their audio into one file."""

    @abstractmethod
    def bank(self, name: str) -> Bank: ...
