"""Saving one edit in the full CD, beside copying that file; and copying all of it to a hard disk."""

import itertools
import os
import shutil
import subprocess
from pathlib import Path

from app.formats.document import Document
from benchmarks import inputs
from benchmarks.harness import Row, Run, best, ms, process, script

TARGET = 0.2
_COPY_TIMES, _COPY_MEGABYTES = 5, 300
_ROUNDS = 3


def run(work: Path) -> list[Row]:
    return [_one_edit(work), _whole_cd(work)]


def _one_edit(work: Path) -> Row:
    source, copy = inputs.cd(work), work / "saved.iso"
    copying = best(
        lambda: (
            subprocess.run(["cp", source, copy], check=True)
            if shutil.which("cp")
            else shutil.copy(source, copy)
        ),
        before=lambda: copy.unlink(missing_ok=True),
    )
    with copy.open("r+b") as file:  # else the first save would pay for flushing the copy
        os.fsync(file.fileno())
    with Document.open(copy) as document:
        sample, numbers = document.medium.items("sample")[-1], itertools.count()
        saving = best(document.save, before=lambda: sample.set({"name": f"Take {next(numbers)}"}))
    with Document.open(copy) as saved:
        assert saved.medium.find(sample.id).name == f"Take {next(numbers) - 1}"
    copy.unlink()
    ratio = saving / copying
    measured = f"{ms(saving)}, synced to the disk; `cp` {ms(copying)}; ratio {ratio:.2f}"
    return Row("Saving one edit in the full CD", measured, f"{TARGET} of `cp`'s time", ratio <= TARGET)


def _whole_cd(work: Path) -> Row:
    """Whole processes, in turns. The copy is synced to the disk and can be undone; the export is neither."""
    source, disk, out, wavebank = inputs.cd(work), work / "copied.img", work / "wavs", script("wavebank")
    exports: list[Run] = []
    copies: list[Run] = []
    for _ in range(_ROUNDS):
        exports.append(process([wavebank, "export", source, "-o", out]))
        shutil.rmtree(out)
        process([wavebank, "new", "s770-disk", disk, "--size", "560"])
        copies.append(process([wavebank, "copy", source, "--to", disk]))
        with Document.open(source) as cd, Document.open(disk) as copied:
            assert len(copied.medium.slots("sample")) == len(cd.medium.slots("sample"))
        disk.unlink()
    exporting, copying = (min(each.seconds for each in runs) for runs in (exports, copies))
    ratio, peak = copying / exporting, max(each.peak_megabytes for each in copies)
    return Row(
        "The full CD copied to a hard disk, and saved",
        f"{ms(copying)}, in {peak:.0f} MB; our WAV export {ms(exporting)}; {ratio:.1f} ×",
        f"{_COPY_TIMES} ×, in {_COPY_MEGABYTES} MB",
        ratio <= _COPY_TIMES and peak <= _COPY_MEGABYTES,
    )
