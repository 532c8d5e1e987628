"""Where dragged files live. They outlast the program, and one that was handed out never changes."""

import filecmp
import itertools
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.exchange.table import Holds, writable
from app.formats.item import Item
from app.formats.progress import Progress, unwatched
from app.formats.sound.sample import Sample
from app.librarian.export.audio import audio_output, exported_sample, recording_name
from app.librarian.export.options import Options
from app.librarian.export.planning import plan_export
from app.librarian.export.writing import Plan, write_plan
from app.librarian.filenames import Namer
from app.paths import data_folder

Planner = Callable[[bool, Progress], Plan]  # it is told whether only the files' names are wanted

_AS_HEARD = Options(trim=True)


class DraggedFiles:
    """The files of one drag. They can be named at once, long before they are worked out and written."""

    def __init__(self, planner: Planner, suffix: str = ".wav") -> None:
        self.warnings: list[str] = []
        self._planner, self._suffix = planner, suffix
        self._promised: Path | None = None

    @staticmethod
    def of(items: Iterable[Item], format: str = "wav") -> "DraggedFiles":
        """Instruments leave in this format. Samples alone leave as WAVs, from their start to their end."""
        items, chosen = list(items), writable(format)

        def instruments(names_only: bool, progress: Progress) -> Plan:
            return plan_export(items, Options(chosen, patches_first=True, names_only=names_only), progress)

        def samples(_: bool, progress: Progress) -> Plan:
            """They are dropped side by side, whichever images they come from."""
            plan, namer = plan_export(items, _AS_HEARD, progress), Namer()
            places = (namer.claim((), Path(each.place[-1]).stem, ".wav") for each in plan.outputs)
            return Plan([replace(each, place=next(places)) for each in plan.outputs], plan.warnings)

        if chosen.holds is Holds.INSTRUMENTS and not all(item.kind.has_audio for item in items):
            return DraggedFiles(instruments, chosen.suffix)
        return DraggedFiles(samples)

    def promise(self) -> list[Path]:
        """The paths that `write` will fill, for a system that wants them before the drag begins."""
        plan = self._planned(True, unwatched)
        if self._promised is None:
            self._promised = next(folder for folder in _numbered_folders() if not folder.exists())
        return self._handed_out(self._promised.joinpath(*output.place) for output in plan.outputs)

    def write(self, progress: Progress = unwatched) -> list[Path]:
        """Write the files, and return those to drop: an instrument's WAVs stay where it finds them."""
        plan = self._planned(False, progress)
        self.warnings = plan.warnings
        with _scratch_folder() as fresh:
            paths = [path for _, path in write_plan(plan, fresh, False, progress)]
            if self._promised is None and len(self._handed_out(paths)) == len(paths):
                return [_settle(path) for path in paths]
            places = [path.relative_to(fresh) for path in paths]
            folder = self._promised or _folder_for(fresh, places)
            if self._promised or not folder.exists():
                fresh.rename(folder)
            return self._handed_out(folder / place for place in places)

    def _planned(self, names_only: bool, progress: Progress) -> Plan:
        plan = self._planner(names_only, progress)
        if not plan.outputs:
            raise WavebankError(" ".join(plan.warnings) or "There is no sound to export.")
        return plan

    def _handed_out(self, paths: Iterable[Path]) -> list[Path]:
        return [path for path in paths if path.suffix == self._suffix]


def keep_recording(halves: Sequence[Sample], progress: Progress = unwatched) -> Path:
    """A lasting WAV of a sample, or of a left and a right one, from its start point to its end."""
    place = Namer().claim((), recording_name(halves), ".wav")
    output = audio_output(place, [exported_sample(half, _AS_HEARD) for half in halves], _AS_HEARD)
    return DraggedFiles(lambda *_: Plan([output])).write(progress)[0]


def _home() -> Path:
    return data_folder() / "Dragged"


def _numbered_folders() -> Iterator[Path]:
    return (_home() / str(number) for number in itertools.count(1))


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    try:
        _home().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=_home()) as scratch:
            yield Path(scratch, "files")
    except OSError as error:
        raise WavebankError(f"{_home()} cannot be written: {error.strerror}. Use Export instead.") from error


def _is_equal(path: Path, other: Path) -> bool:
    return other.is_file() and filecmp.cmp(path, other, shallow=False)


def _folder_for(fresh: Path, places: Sequence[Path]) -> Path:
    """For files that belong together: a folder that has them all already, or else a new one."""
    return next(
        folder
        for folder in _numbered_folders()
        if not folder.exists() or all(_is_equal(fresh / place, folder / place) for place in places)
    )


def _settle(fresh: Path) -> Path:
    """Move a file to the first numbered folder where its name is free, unless an equal file is there."""
    targets = (folder / fresh.name for folder in _numbered_folders())
    target = next(target for target in targets if not target.exists() or _is_equal(fresh, target))
    if not target.exists():
        target.parent.mkdir(exist_ok=True)
        fresh.replace(target)
    return target
