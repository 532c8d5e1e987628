"""Importing the full CD's WAVs to a hard disk, beside the export that wrote them."""

import shutil
from pathlib import Path

from app.formats.document import Document
from benchmarks import inputs
from benchmarks.harness import Row, Run, ms, process, script

_TIMES, _MEGABYTES = 10, 300
_ROUNDS = 3


def run(work: Path) -> list[Row]:
    """Whole processes, in turns. The import is read back, compared, and synced to the disk."""
    source, disk, wavs, wavebank = inputs.cd(work), work / "imported.img", work / "wavs", script("wavebank")
    exports: list[Run] = []
    imports: list[Run] = []
    for _ in range(_ROUNDS):
        exports.append(process([wavebank, "export", source, "-o", wavs]))
        sizes = [path.stat().st_size for path in wavs.rglob("*.wav")]
        process([wavebank, "new", "s760-disk", disk, "--size", "600"])
        imports.append(process([wavebank, "import", disk, wavs]))
        with Document.open(disk) as imported:
            assert len(imported.medium.slots("sample")) == len(sizes)
        disk.unlink()
        shutil.rmtree(wavs)
    exporting, importing = (min(each.seconds for each in runs) for runs in (exports, imports))
    ratio, peak = importing / exporting, max(each.peak_megabytes for each in imports)
    row = Row(
        f"{sum(sizes) >> 20} MB of WAVs imported, and saved",
        f"{ms(importing)}, in {peak:.0f} MB; our WAV export {ms(exporting)}; {ratio:.1f} ×",
        f"{_TIMES} ×, in {_MEGABYTES} MB",
        ratio <= _TIMES and peak <= _MEGABYTES,
    )
    return [row]
