"""The window: launch beside a bare pyqtgraph window, a full CD's tree, and a key in the search."""

import os
import subprocess
import sys
import time
from pathlib import Path

from benchmarks import inputs
from benchmarks.harness import Row, ms

# Each prints the clock at its first idle moment after painting, so that closing down is not timed.
_BARE = """
import time
import pyqtgraph
application = pyqtgraph.mkQApp()
window = pyqtgraph.PlotWidget()
window.resize(1280, 800)
window.show()
application.processEvents()
print(time.time())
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
print(time.time())
"""


def run(work: Path) -> list[Row]:
    launches = [[_launch(work, script) for script in (_OURS, _BARE)] for _ in range(7)]
    ours, bare = map(min, zip(*launches, strict=True))
    tree, audio = min(_measure(work, "tree", inputs.cd(work)) for _ in range(5))
    key, _ = min(_measure(work, "search", inputs.cd(work, samples=8192)) for _ in range(3))
    launch = f"{ms(ours)}; bare pyqtgraph {ms(bare)}; {ours / bare:.2f} times"
    opening = f"{ms(tree)}, {audio:.0f} reads of audio"
    return [
        Row("Launch to a usable window", launch, "1.3 times", ours <= 1.3 * bare),
        Row("Full CD: opening until its tree is drawn", opening, "100 ms, none", tree <= 0.1 and not audio),
        Row("The slowest key of a search in 8,192 samples, drawn", ms(key), "50 ms", key <= 0.05),
    ]


def _python(work: Path, *arguments: str | Path) -> list[float]:
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "WAVEBANK_HOME": str(work / "home")}
    output = subprocess.check_output([sys.executable, *arguments], env=environment)
    return [float(word) for word in output.split()]


def _launch(work: Path, script: str) -> float:
    start = time.time()
    return _python(work, "-c", script)[0] - start


def _measure(work: Path, what: str, path: Path) -> list[float]:
    """In a fresh process, where nothing has been opened or drawn before."""
    return _python(work, "-m", __name__, what, path)


def _main(what: str, path: Path) -> None:
    from unittest.mock import patch

    from PySide6.QtTest import QTest

    from app.formats.pcm import Audio
    from app.ui.jobs.opening import open_path
    from app.ui.startup import Application

    application = Application()
    application.start([])
    window, browser = application.window, application.window.browser

    def idle(seconds: float) -> None:
        until = time.perf_counter() + seconds
        while time.perf_counter() < until or browser.search.is_reading:
            application.processEvents()
            time.sleep(0.01)

    def drawn(work) -> float:
        start = time.perf_counter()
        work()
        application.sendPostedEvents()
        browser.view.viewport().repaint()
        return time.perf_counter() - start

    idle(1.5)  # the time that it takes to pick a file
    with patch.object(Audio, "read", autospec=True, side_effect=Audio.read) as read:
        seconds = drawn(lambda: open_path(window.workspace, path))
        idle(0.5)
    if what == "search":
        browser.search.prepare()
        idle(0.5)
        name = window.workspace.sessions[0].document.medium.items("sample")[-1].name
        seconds = max(drawn(lambda letter=letter: QTest.keyClicks(browser.field, letter)) for letter in name)
        assert browser.matches.rows.root.children[0].children[0].title() == name
    print(seconds, read.call_count)
    window.close()


if __name__ == "__main__":
    _main(sys.argv[1], Path(sys.argv[2]))
