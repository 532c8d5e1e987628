"""What every benchmark shares: a row of the table, and ways to time a call or a whole process."""

import importlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    work: str
    measured: str  # ours, the peer's, and the ratio
    target: str
    met: bool


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_megabytes: float


def run_module(name: str, work: Path) -> list[Row]:
    importlib.import_module("app.cli")  # sets the interpreter up as the `wavebank` command does
    rows: list[Row] = importlib.import_module(f"benchmarks.{name}").run(work)
    return rows


def best(work: Callable[[], object], repeats: int = 5, before: Callable[[], object] | None = None) -> float:
    """The shortest of several runs, in seconds. `before` is not timed."""
    times = []
    for _ in range(repeats):
        if before:
            before()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


# A child's peak counts its parent's memory at the fork, so a small process starts it and reports.
_MEASURE = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(os.waitstatus_to_exitcode(status))
"""


def process(command: Sequence[str | Path]) -> Run:
    """Run a command to its end, start-up included."""
    measuring = [sys.executable, "-S", "-c", _MEASURE, *map(os.fspath, command)]
    done = subprocess.run(measuring, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return Run(seconds, peak / 1e6)


def script(name: str) -> Path:
    """A command of the running environment."""
    return Path(sys.executable).parent / name


def ms(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.2f} s"
