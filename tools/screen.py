"""A Linux screen with a window manager, on which another program's window can be found and typed into."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

PATIENCE = 120  # seconds, for a machine that is busy with other work


def is_available() -> bool:
    return sys.platform == "linux" and all(map(shutil.which, ("Xvfb", "openbox", "xdotool", "xprop")))


@contextmanager
def virtual_screen() -> Iterator[None]:
    """Programs that are started meanwhile show their windows on it."""
    server = ("Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset")
    with running(*server, stdout=subprocess.PIPE) as screen:
        assert screen.stdout
        with (
            mock.patch.dict(os.environ, DISPLAY=f":{int(screen.stdout.readline())}", QT_QPA_PLATFORM="xcb"),
            running("openbox", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL),
        ):
            until(lambda: "window id" in _attempt("xprop", "-root", "_NET_SUPPORTING_WM_CHECK"))
            yield


def window_of(program: subprocess.Popen[bytes]) -> str:
    """Wait for Wavebank's window, give it the focus, and return its X11 id."""
    search = ("xdotool", "search", "--onlyvisible", "--name", "Wavebank$")
    until(lambda: program.poll() is not None or _attempt(*search))
    if program.poll() is not None:
        raise RuntimeError(f"Wavebank ended with status {program.returncode} before it showed a window.")
    window = output(*search).split()[0]
    output("xdotool", "windowactivate", "--sync", window)
    return window


def press(key: str) -> None:
    output("xdotool", "key", key)


@contextmanager
def running(*command: str | Path, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True, timeout=PATIENCE)


def until(look: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (seen := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Nothing happened for {PATIENCE} s.")
        time.sleep(0.1)
    return seen


def _attempt(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout
