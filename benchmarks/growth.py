"""The librarian's work on a disk with as many samples as the format allows, beside one with a tenth."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

from app.formats.document import Document
from app.librarian import checking, editing, rearrange
from benchmarks.harness import Row, ms
from benchmarks.inputs import cd

_MOST = 12  # ten times the work, and a fifth more for the processor's caches


def _list(document: Document) -> object:
    return [(item.title, item.detail(), item.uses(), item.users()) for item in document.medium.walk()]


def _copy(document: Document) -> object:
    with Document.new("s770-disk", 600) as target:
        return rearrange.copy(document.medium.items("volume"), target.medium)


def _rename(document: Document) -> None:
    editing.rename(document.medium.items("sample"), "New {n}")


def _delete(document: Document) -> None:
    rearrange.delete(rearrange.plan_deletion(document.medium.items("volume"), with_unused=True))
    assert not document.medium.items()


_JOBS: dict[str, Callable[[Document], object]] = {
    "Open and list": _list,
    "Check": checking.check,
    "Copy to another disk": _copy,
    "Rename": _rename,
    "Delete": _delete,
}


def run(work: Path) -> list[Row]:
    small, full = cd(work, 819, 55), cd(work, 8192)
    rows = []
    for label, job in _JOBS.items():
        # Ten small runs take as long as a full one, and so meet as much of the machine's noise.
        rounds = [(fmean(_seconds(job, small) for _ in range(10)), _seconds(job, full)) for _ in range(3)]
        tenth, whole = map(min, zip(*rounds, strict=True))
        measured = f"{ms(whole)}; a tenth {ms(tenth)}; {whole / tenth:.1f} ×"
        rows.append(Row(f"{label}: 8,192 samples and 554 MB", measured, f"{_MOST} ×", whole <= _MOST * tenth))
    return rows


def _seconds(job: Callable[[Document], object], image: Path) -> float:
    start = time.process_time()
    with Document.open(image) as document, document.editing():
        job(document)
        return time.process_time() - start
