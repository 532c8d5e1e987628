"""From "Play the Demo" to recorded sound, at the first start of each kind of installation."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import loopback
from benchmarks.harness import Row, ms
from tools import screen

TARGET = 1.0
REACTION = 1.0  # seconds between the window's appearing and the user's pressing its button

_ROOT = Path(__file__).parent.parent
_FROZEN = _ROOT / "dist/wavebank/wavebank"
_WORK = "From “Play the Demo” to sound, at the first start of {}"


def run(work: Path) -> list[Row]:
    if not (loopback.is_available() and screen.is_available()):
        return [Row(_WORK.format("Wavebank"), "not run: it needs Xvfb and PulseAudio", ms(TARGET), False)]
    rows = []
    with tempfile.TemporaryDirectory(dir=work) as folder, screen.virtual_screen():
        for name, command, variables in _installations(Path(folder)):
            seconds = _first_sound(command, variables, Path(folder))
            rows.append(Row(_WORK.format(name), ms(seconds), ms(TARGET), seconds <= TARGET))
    if not _FROZEN.exists():
        rows.append(Row(_WORK.format("the frozen program"), "not run: build it first", ms(TARGET), False))
    return rows


def _installations(folder: Path) -> Iterator[tuple[str, list[str | Path], dict[str, str]]]:
    """`./run` starts from sources without bytecode, and pip compiles them as it installs."""
    source, wheel, python = folder / "source", folder / "wheel", [sys.executable, "-P", "-m", "app"]
    for name in ("app", "resources"):
        shutil.copytree(_ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    yield "a copy of the source", python, {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", wheel, _ROOT]
    subprocess.run(pip, check=True, capture_output=True)
    yield "a pip install", python, {"PYTHONPATH": str(wheel)}
    if _FROZEN.exists():
        yield "the frozen program", [_FROZEN], {}


def _first_sound(command: list[str | Path], variables: dict[str, str], folder: Path) -> float:
    with tempfile.TemporaryDirectory(dir=folder) as home, loopback.loopback() as device:
        fresh = dict.fromkeys(("WAVEBANK_HOME", "NUMBA_CACHE_DIR"), home)
        with screen.running(*command, env=os.environ | variables | fresh, cwd=home) as program:
            screen.window_of(program)
            time.sleep(REACTION)
            pressed = time.monotonic()
            screen.press("Return")
            heard = device.arrivals([screen.until(device.first_sound)])[0]
            screen.press("ctrl+q")
            program.wait(screen.PATIENCE)
    return heard - pressed
