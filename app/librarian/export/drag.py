"""Where dragged files live. They outlast the program, and one that was handed out never changes."""

import filecmp
import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.progress import Progress
from app.librarian.export.writing import Plan, write_plan
from app.librarian.filenames import Namer
from app.paths import data_folder


def keep_dragged(plan: Plan, progress: Progress) -> list[Path]:
    if not plan.outputs:
        raise WavebankError(" ".join(plan.warnings) or "There is no sound to export.")
    # They are dropped side by side, whichever images they come from.
    namer = Namer()
    flat = [replace(each, place=namer.claim((), Path(each.place[-1]).stem, ".wav")) for each in plan.outputs]
    home = data_folder() / "Dragged"
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=home) as fresh:
            return [_settle(path, home) for _, path in write_plan(Plan(flat), Path(fresh), False, progress)]
    except OSError as error:
        raise WavebankError(f"{home} cannot be written: {error.strerror}. Use Export instead.") from error


def _settle(fresh: Path, home: Path) -> Path:
    """Move it to the first numbered folder where its name is free, unless an equal file is there already."""
    for number in itertools.count(1):
        target = home / str(number) / fresh.name
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            return fresh.replace(target)
        if filecmp.cmp(fresh, target, shallow=False):
            break
    return target
