"""Uses an installed Wavebank from outside, as a newcomer would: python -m tools.try_installed COMMAND

It opens the window on a screen and a sound device of its own, plays the demo, and exports it. Linux only:
it needs Xvfb, openbox, xdotool, xprop and PulseAudio.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.loopback import Loopback, loopback
from tools.screen import PATIENCE, output, press, running, until, virtual_screen, window_of


def main(command: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        os.environ.pop("PYTHONPATH", None)
        os.environ |= dict.fromkeys(("HOME", "WAVEBANK_HOME"), name)
        os.chdir(name)
        export_demo(command, Path(name, "exported"))
        with virtual_screen(), loopback() as device:
            play_demo(command, device)


def export_demo(command: Path, folder: Path) -> None:
    demos = sorted(command.parent.parent.glob("**/app/resources/demo/*.xz"))
    require(bool(demos), "the demo is installed")
    for number, demo in enumerate(demos):
        rows = json.loads(output(command, "export", demo, "-o", folder / str(number), "--json"))
        heads = [Path(row["path"]).read_bytes()[:4] for row in rows]
        require(set(heads) == {b"RIFF"}, f"{demo.name} exports as {len(rows)} WAV files")


def play_demo(command: Path, device: Loopback) -> None:
    with running(command) as program:
        window = window_of(program)
        require("Icon (" in output("xprop", "-id", window, "_NET_WM_ICON"), "the window opens with its icon")
        require(device.first_sound() is None, "it is silent until asked")
        press("Return")
        require(until(lambda: device.first_sound() is not None), "Return plays the demo")
        press("ctrl+q")
        require(program.wait(PATIENCE) == 0, "it quits cleanly")


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
