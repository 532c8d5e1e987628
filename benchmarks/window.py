"""The window: launch beside a bare pyqtgraph window, a full CD's tree, and a key in the search."""

import os
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QStyleOptionViewItem

from app.formats.sound.pcm import Audio
from app.ui.jobs.opening import open_path
from app.ui.startup import Application
from app.ui.tree.delegate import RowDelegate
from benchmarks import inputs
from benchmarks.harness import Row, ms
from benchmarks.idling import idle

# Each prints the clock at its first idle moment after painting, so that closing down is not timed.
_BARE = """
import time
import pyqtgraph
application = pyqtgraph.mkQApp()
window = pyqtgraph.PlotWidget()
window.resize(1280, 800)
window.show()
application.processEvents()
print(time.time(), flush=True)
import os; os._exit(0)
"""
_OURS = """
import time
import app.cli.main
from app.system import missing_libraries
missing_libraries()
from app.ui.startup import Application
application = Application()
application.start([])
application.processEvents()
print(time.time(), flush=True)
import os; os._exit(0)
"""


def run(work: Path) -> list[Row]:
    launches = [[_launch(work, script) for script in (_OURS, _BARE)] for _ in range(7)]
    ours, bare = map(min, zip(*launches, strict=True))
    tree, whole, audio = min(_measure(work, "tree", inputs.cd(work)) for _ in range(5))
    (key,) = min(_measure(work, "search", inputs.cd(work, samples=8192)) for _ in range(3))
    launch = f"{ms(ours)}; bare pyqtgraph {ms(bare)}; {ours / bare:.2f} times"
    opening = f"{ms(tree)} ({ms(whole)} with its page), {audio:.0f} reads of audio"
    return [
        Row("Launch to a usable window", launch, "1.3 times", ours <= 1.3 * bare),
        Row("Full CD: opening until its tree is drawn", opening, "100 ms, none", tree <= 0.1 and not audio),
        Row("The slowest key of a search in 8,192 samples, drawn", ms(key), "50 ms", key <= 0.05),
    ]


def _python(work: Path, *arguments: str | Path) -> list[float]:
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "WAVEBANK_HOME": str(work / "home")}
    # Both programs start from compiled modules, as they do once installed.
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(work / "bytecode")}
    output = subprocess.check_output([sys.executable, *arguments], env=environment, timeout=120)
    return [float(word) for word in output.split()]


def _launch(work: Path, script: str) -> float:
    start = time.time()
    return _python(work, "-c", script)[0] - start


def _measure(work: Path, what: str, path: Path) -> list[float]:
    """In a fresh process, where nothing has been opened or drawn before."""
    return _python(work, "-m", __name__, what, path)


def _tree(application: Application, path: Path) -> tuple[float, ...]:
    """Seconds until the tree's last row is painted, and until the page is too; and the reads of audio."""
    painted, paint = {}, RowDelegate.paint

    def note(
        delegate: RowDelegate, painter: QPainter, option: QStyleOptionViewItem, row: QModelIndex
    ) -> None:
        paint(delegate, painter, option, row)
        painted.setdefault(row.internalPointer(), time.perf_counter())

    counting = patch.object(Audio, "read", autospec=True, side_effect=Audio.read)
    with counting as read, patch.object(RowDelegate, "paint", note):
        start = time.perf_counter()
        open_path(application.window.workspace, path)
        application.sendPostedEvents()
        whole = time.perf_counter() - start
        idle(0.1)  # for the details beside the names
    assert len(painted) > 20
    return max(painted.values()) - start, whole, read.call_count


def _search(application: Application, path: Path) -> tuple[float, ...]:
    """Seconds for the slowest key of a sample's name, until the matches are painted."""
    browser, session = application.window.browser, open_path(application.window.workspace, path)
    assert session
    browser.search.prepare()  # as when the field gets the focus
    idle(2, lambda: browser.search.is_reading)
    name, times = session.document.medium.items("sample")[-1].name, []
    for letter in name:
        start = time.perf_counter()
        QTest.keyClicks(browser.field, letter)
        application.sendPostedEvents()
        times.append(time.perf_counter() - start)
        idle(0.05)
    assert browser.matches.rows.root.children[0].children[-1].title() == name
    return (max(times),)


if __name__ == "__main__":
    program = Application()
    program.start([])
    idle(3)  # the time that it takes to pick a file
    print(*{"tree": _tree, "search": _search}[sys.argv[1]](program, Path(sys.argv[2])))
    program.window.close()
