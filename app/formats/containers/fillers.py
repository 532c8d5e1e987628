"""Floppy sectors that could not be read, and the texts that imaging programs write in their place."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

from app.formats.containers.base import Container, Gap, Layer, Write
from app.formats.containers.mfm import SECTOR
from app.formats.containers.views import Patched
from app.formats.words import first_few

# HxC's raw export writes nothing at all for a sector that it does not find.
SHIFTED = (
    "If its imaging program left out unreadable sectors, all that follows them has shifted: "
    "make the image again, as HFE."
)

_LARGEST_FLOPPY = 84 * 2 * 18 * SECTOR
_FILLERS = {
    text * (SECTOR // len(text)): program
    for text, program in (
        (b"-=[BAD SECTOR]=-", "Greaseweazle"),
        (b"!! BAD SECTOR !!", "HxC's converter"),
        (b"!!  MISSING   !!", "HxC's converter"),
    )
}


def wrap(disk: Container) -> Container:
    """A floppy with its filled sectors as gaps. Anything larger is given as it is."""
    return Filled(disk) if disk.size <= _LARGEST_FLOPPY else disk


class Filled(Layer):
    """Reads a filled sector as zeros. The file keeps the filler until an edit falls in that sector."""

    def __init__(self, inner: Container) -> None:
        self.inner = inner
        self.size, self.form, self.description = inner.size, inner.form, inner.description

    def read(self, offset: int, length: int) -> bytes:
        skip, end = offset % SECTOR, offset + length
        data = self.inner.read(offset - skip, min(end + -end % SECTOR, self.size) - (offset - skip))
        if b"!! " in data or b"-=[" in data:
            sectors = (data[at : at + SECTOR] for at in range(0, len(data), SECTOR))
            data = b"".join(bytes(SECTOR) if sector in _FILLERS else sector for sector in sectors)
        return data[skip : skip + length]

    def encode(self, writes: Sequence[Write]) -> list[Write]:
        """A filled sector is written whole, or the rest of its text would become audio."""
        patched = Patched(self, writes)
        runs: list[range] = []
        for offset, data in writes:
            start, end = offset, offset + len(data)
            start -= start % SECTOR if start // SECTOR in self._filled else 0
            end += -end % SECTOR if (end - 1) // SECTOR in self._filled else 0
            if runs and start < runs[-1].stop:
                start = runs.pop().start
            runs.append(range(start, end))
        return [Write(run.start, patched.read(run.start, len(run))) for run in runs]

    @cached_property
    def _filled(self) -> dict[int, str]:
        """The program that filled each such sector."""
        data = self.inner.head(self.size)
        found = (_FILLERS.get(data[at : at + SECTOR]) for at in range(0, len(data), SECTOR))
        return {number: program for number, program in enumerate(found) if program}

    @cached_property
    def gaps(self) -> Sequence[Gap]:  # type: ignore[override]
        return [*self.inner.gaps, *sector_gaps(list(self._filled))]

    @cached_property
    def warnings(self) -> Sequence[str]:  # type: ignore[override]
        if not self._filled:
            return self.inner.warnings
        programs = " and ".join(dict.fromkeys(self._filled.values()))
        report = sector_report(list(self._filled), self.size // SECTOR)
        return [*self.inner.warnings, f"{report}, as {programs} marked. Zeros stand in."]


def sector_gaps(numbers: Sequence[int]) -> list[Gap]:
    """One gap for each run of these unreadable sectors."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [Gap(run[0] * SECTOR, (run[-1] + 1) * SECTOR, "a sector is unreadable") for run in runs]


def sector_report(numbers: Sequence[int], total: int) -> str:
    """How many of a floppy's sectors are unreadable and where, as a sentence without its full stop."""
    per_track = 18 if total > 84 * 2 * 9 else 9
    tracks = sorted({number // per_track for number in numbers})
    places = first_few([f"{track // 2}/{track % 2}" for track in tracks], 8)
    verb = "is" if len(numbers) == 1 else "are"
    return f"{len(numbers):,} of {total:,} sectors {verb} unreadable (cylinder/side {places})"
