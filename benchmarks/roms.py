"""Wave ROMs: opening and decoding a full scrambled board, opening a 24-ROM card, and encoding a full ROM."""

import sys
from pathlib import Path

from app.formats.containers import rom_forms
from app.formats.document import Document
from app.formats.sound.instrument import Instrument
from benchmarks.harness import Row, best, ms, process
from benchmarks.inputs import multisamples

SAMPLES, ZONES, FRAMES = 4690, 5, 6800  # as many samples as the largest board has, filling 32 MB
_CARD_START, _CARD_ROMS = 0xB77000, 24

# Prints the seconds that a file's tree takes in a process that has opened nothing yet. It asks each of the
# rows for what the window shows, where the window asks only the few that are in view.
_TREE = """
import sys, time
from pathlib import Path
from app.formats.document import Document
start = time.perf_counter()
for path in sys.argv[2:]:
    document = Document.open(Path(path))
    document.warnings()
    medium = document.medium
    top = next(items for kind in medium.kinds if (items := medium.items(kind.key)))
    rows = [(item.title, item.detail(), item.marks()) for item in top[:60]]
    titles = [item.title for item in top]
    unused = [item for item in medium.items() if not item.users()]
Path(sys.argv[1]).write_text(str(time.perf_counter() - start))
"""


def run(work: Path) -> list[Row]:
    instruments = multisamples(SAMPLES, ZONES, FRAMES)
    document = Document.new("srx")
    document.medium.add(instruments[:1], "")  # loads the encoder
    encoding = best(lambda: _filled(instruments), repeats=3)
    full = _filled(instruments)
    plain = full.image.read(0, full.image.size)
    board = work / "scrambled.bin"
    board.write_bytes(rom_forms.encode(plain, "scrambled"))
    tree, decoding = _tree(work, board)[0], best(lambda: _decode(board), repeats=3)
    card = _card(work, plain)
    card_tree, memory = _tree(work, card)
    memory -= _tree(work)[1]
    card.unlink()
    audio = full.medium.room()[0]
    return [
        Row(f"Scrambled 32 MB ROM of {SAMPLES:,} samples: tree", ms(tree), "300 ms", tree <= 0.3),
        Row("The same: open and decode every sample", ms(decoding), "1 s", decoding <= 1),
        Row("Card of 24 ROMs: tree", ms(card_tree), "500 ms", card_tree <= 0.5),
        Row("The same: more memory", f"{memory:.0f} MB", "100 MB", memory <= 100),
        Row(f"Encode a ROM, {audio.used / audio.total:.0%} full", ms(encoding), "5 s", encoding <= 5),
    ]


def _filled(instruments: list[Instrument]) -> Document:
    document = Document.new("srx")
    with document.editing():
        document.medium.add(instruments, "")
    return document


def _decode(path: Path) -> None:
    with Document.open(path) as document:
        samples = (item.sample() for item in document.medium.items("sample"))
        assert sum(len(sample.audio.read()) for sample in samples if sample) == SAMPLES * FRAMES


def _card(work: Path, plain: bytes) -> Path:
    path, rom = work / "card.img", rom_forms.encode(plain, "reversed")
    with path.open("wb") as file:
        file.seek(_CARD_START)
        for _ in range(_CARD_ROMS):
            file.write(rom)
        file.truncate(2 << 30)
    return path


def _tree(work: Path, *paths: Path) -> tuple[float, float]:
    """The least of four runs: seconds, and megabytes at the peak."""
    report, runs = work / "seconds.txt", []
    # Like an installed copy it runs from compiled modules, whatever the environment says.
    python = [sys.executable, "-E", "-X", f"pycache_prefix={work / 'compiled'}"]
    for _ in range(4):
        peak = process([*python, "-c", _TREE, report, *paths]).peak_megabytes
        runs.append((float(report.read_text()), peak))
    return min(runs)
