"""The librarian's work on a disk and a ROM with as many samples as the format allows, beside a tenth."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean

from app.formats.document import Document
from app.formats.schema.fields import NO_LINK
from app.librarian import audio_tools, checking, editing, rearrange
from benchmarks.harness import Row, ms
from benchmarks.inputs import cd, rom

Job = Callable[[Document], object]

_MOST = 12  # ten times the work, and a fifth more for the processor's caches


def _list(document: Document) -> object:
    return [(item.title, item.detail(), item.uses(), item.users()) for item in document.medium.walk()]


def _copy(kind: str, blank: str, megabytes: int | None, document: Document) -> object:
    with Document.new(blank, megabytes) as target:
        return rearrange.copy(document.medium.items(kind), target.medium)


def _duplicate(kind: str, document: Document) -> object:
    return rearrange.duplicate(document.medium.items(kind))


def _rename(kind: str, document: Document) -> None:
    editing.rename(document.medium.items(kind), "New {n}")


def _unlink(kind: str, document: Document) -> None:
    items = document.medium.items(kind)
    with editing.in_bulk(items):
        for item in items:
            editing.edit(item, {item.links()[0][0].key: NO_LINK})


def _trim(document: Document) -> None:
    items = document.medium.items("sample")[::8]
    with editing.in_bulk(items):
        for item in items:
            item.set({"start": 5000})
            audio_tools.trim(item)
    assert items[-1].sample().start == 0


def _delete(kinds: tuple[str, ...], document: Document) -> None:
    items = [item for kind in kinds for item in document.medium.items(kind)]
    rearrange.delete(rearrange.plan_deletion(items, with_unused=True).items)
    assert not document.medium.items()


_ON_DISK: dict[str, Job] = {
    "open and list": _list,
    "check": checking.check,
    "copy to another disk": partial(_copy, "volume", "s770-disk", 600),
    "duplicate the patches": partial(_duplicate, "patch"),
    "rename the samples": partial(_rename, "sample"),
    "change a link of each partial": partial(_unlink, "partial"),
    "trim every eighth sample": _trim,
    "delete": partial(_delete, ("volume",)),
}
_IN_ROM: dict[str, Job] = {
    "open and list": _list,
    "check": checking.check,
    "copy to another ROM": partial(_copy, "multisample", "srx", None),
    "duplicate the multisamples": partial(_duplicate, "multisample"),
    "rename them": partial(_rename, "multisample"),
    "change a link of each": partial(_unlink, "multisample"),
    "delete": partial(_delete, ("kit", "patch", "multisample")),
}


def run(work: Path) -> list[Row]:
    disks, roms = (cd(work, 819, 55), cd(work, 8192)), (rom(work, 3276), rom(work, 32760))
    return [
        *(_row(f"Disk of 8,192 samples: {label}", job, *disks) for label, job in _ON_DISK.items()),
        *(_row(f"ROM of 32,760 samples: {label}", job, *roms) for label, job in _IN_ROM.items()),
    ]


def _row(work: str, job: Job, small: Path, full: Path) -> Row:
    # Ten small runs take as long as a full one, and so meet as much of the machine's noise.
    rounds = [(fmean(_seconds(job, small) for _ in range(10)), _seconds(job, full)) for _ in range(3)]
    tenth, whole = map(min, zip(*rounds, strict=True))
    measured = f"{ms(whole)}; a tenth {ms(tenth)}; {whole / tenth:.1f} ×"
    return Row(work, measured, f"{_MOST} ×", whole <= _MOST * tenth)


def _seconds(job: Job, image: Path) -> float:
    start = time.process_time()
    with Document.open(image) as document, document.editing():
        job(document)
        return time.process_time() - start
