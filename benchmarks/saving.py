"""Saving one edit in the full CD, beside copying that file."""

import itertools
import os
import shutil
import subprocess
from pathlib import Path

from app.formats.document import Document
from benchmarks import inputs
from benchmarks.harness import Row, best, ms

TARGET = 0.2


def run(work: Path) -> list[Row]:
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
    return [Row("Saving one edit in the full CD", measured, f"{TARGET} of `cp`'s time", ratio <= TARGET)]
