"""Indexing 1,000 floppies and 20 CDs, and searching them; and how indexing grows with floppy sets."""

import os
import shutil
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from app.formats.containers.floppy_set import PARAMETERS
from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Sample
from app.librarian.adding import add_fitted
from app.librarian.library import Library
from benchmarks.harness import Row, best, ms
from benchmarks.inputs import cd

_FLOPPIES, _CDS = 1000, 20
# Everywhere; rare; nowhere; and the worst: two words that every CD has, though in no one name.
_SEARCHES = ("a", "wave 2599", "zither", "wave patch")
_SETS, _MOST_GROWTH = 600, 12
_SET_ID_AT = 0x102


def run(work: Path) -> list[Row]:
    return [*_mixed(work), _sets(work)]


def _mixed(work: Path) -> list[Row]:
    with TemporaryDirectory(dir=work) as scratch:
        folder = Path(scratch)
        _fill(folder, cd(work))
        with closing(Library(folder)) as library:
            start = time.perf_counter()
            summary = library.update()
            first = time.perf_counter() - start
            again = best(library.update, 3)
            search = max(best(lambda text=text: library.search(text)) for text in _SEARCHES)
            names = len(library.search("a", limit=10**6))
    is_whole = summary.images == _FLOPPIES + _CDS
    return [
        Row(
            "Index 1,000 floppies and 20 CDs",
            f"{ms(first)}; unchanged, {ms(again)}",
            "10 s",
            is_whole and first <= 10,
        ),
        Row(f"The slowest of four searches in {names:,} names", ms(search), "50 ms", search <= 0.05),
    ]


def _sets(work: Path) -> Row:
    with TemporaryDirectory(dir=work) as scratch:
        audio = Audio.of(np.sin(np.arange(800_000, dtype=np.float32) / 9) / 2)
        with Document.new("s760-floppy") as document:
            long = Instrument.of_sample(Sample("Long", audio, 44100, 60, 0, audio.frames))
            add_fitted(document.medium, [long], "Long")
            disks = document.write_copy(Path(scratch, "set.img"), "plain")
        tenth, whole = (
            _index_sets(Path(scratch, str(count)), disks, count) for count in (_SETS // 10, _SETS)
        )
    measured = f"{ms(whole)}; a tenth {ms(tenth)}; {whole / tenth:.1f} ×"
    return Row(f"Index {_SETS} floppy sets", measured, f"{_MOST_GROWTH} ×", whole <= _MOST_GROWTH * tenth)


def _index_sets(folder: Path, disks: list[Path], count: int) -> float:
    """The processor time for so many sets, each with an ID of its own and holes for its audio."""
    folder.mkdir()
    for disk in disks:
        data = disk.read_bytes()
        for number in range(1, count + 1):
            with (folder / f"{number} {disk.name}").open("wb") as file:
                file.write(
                    data[:_SET_ID_AT] + number.to_bytes(4, "little") + data[_SET_ID_AT + 4 : PARAMETERS]
                )
                file.truncate(len(data))
    with closing(Library(folder)) as library:
        start = time.process_time()
        assert library.update().images == count
        return time.process_time() - start


def _fill(folder: Path, disc: Path) -> None:
    """Links stand for the CDs, which would take 11 GB. The library reads each as a file of its own."""
    for number in range(_CDS):
        os.link(disc, folder / f"CD {number}.iso")
    models = [_floppy(kind, folder / f".{kind}") for kind in ("s550-floppy", "s760-floppy")]
    for number in range(_FLOPPIES):
        shutil.copyfile(models[number % 2], folder / f"Floppy {number}.img")


def _floppy(kind: str, path: Path) -> Path:
    """Sixteen patches and 32 samples, as on a full S-550 disk."""

    def zone(number: int) -> Zone:
        audio = Audio.of(np.sin(np.arange(4000, dtype=np.float32) / (number + 5)) / 2)
        return Zone(
            Sample(f"Wave {number}", audio, 30000, 60, 0, 4000), keys=Span(60) if number % 2 else Span(0, 59)
        )

    with Document.new(kind) as document:
        patches = [Instrument(f"Patch {n}", (zone(2 * n), zone(2 * n + 1))) for n in range(16)]
        add_fitted(document.medium, patches, "Bank")
        document.write_copy(path, "plain")
    return path
