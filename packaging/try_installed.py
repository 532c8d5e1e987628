"""Use an installed Wavebank from outside, as a newcomer would: python packaging/try_installed.py COMMAND

It opens the window on a screen and a sound device of its own, plays the demo, and exports it. Linux only:
it needs Xvfb, openbox, xdotool, xprop and PulseAudio.
"""

import array
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

PATIENCE = 120  # the first note after an install waits for the engine to be compiled
AUDIBLE = 0.01


def main(command: Path) -> None:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        for variable in ("PYTHONPATH", "QT_QPA_PLATFORM", "WAYLAND_DISPLAY", "PULSE_SERVER"):
            os.environ.pop(variable, None)
        os.environ |= dict.fromkeys(("HOME", "WAVEBANK_HOME", "XDG_RUNTIME_DIR"), name)
        os.chdir(folder)
        export_demo(command, folder / "exported")
        start_screen(stack)
        play_demo(command, start_recording(stack, folder))


def export_demo(command: Path, folder: Path) -> None:
    demos = sorted(command.parent.parent.glob("**/app/resources/demo/*.xz"))
    require(bool(demos), "the demo is installed")
    for number, demo in enumerate(demos):
        rows = json.loads(output(command, "export", demo, "-o", folder / str(number), "--json"))
        heads = [Path(row["path"]).read_bytes()[:4] for row in rows]
        require(set(heads) == {b"RIFF"}, f"{demo.name} exports as {len(rows)} WAV files")


def play_demo(command: Path, recording: Path) -> None:
    with running(command) as program:
        search = ("xdotool", "search", "--onlyvisible", "--name", "Wavebank$")
        until(lambda: program.poll() is not None or attempt(*search))
        require(program.poll() is None, "it starts")
        window = output(*search).split()[0]
        require("Icon (" in output("xprop", "-id", window, "_NET_WM_ICON"), "the window opens with its icon")
        require(peak(recording) < AUDIBLE, "it is silent until asked")
        output("xdotool", "windowactivate", "--sync", window, "key", "Return")
        require(until(lambda: peak(recording) > AUDIBLE), "Return plays the demo")
        output("xdotool", "key", "ctrl+q")
        require(program.wait(PATIENCE) == 0, "it quits cleanly")


def start_screen(stack: ExitStack) -> None:
    screen = stack.enter_context(
        running("Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset", stdout=subprocess.PIPE)
    )
    assert screen.stdout
    os.environ["DISPLAY"] = f":{int(screen.stdout.readline())}"
    stack.enter_context(running("openbox", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
    until(lambda: "window id" in attempt("xprop", "-root", "_NET_SUPPORTING_WM_CHECK"))


def start_recording(stack: ExitStack, folder: Path) -> Path:
    modules = ("-L", "module-native-protocol-unix", "-L", "module-null-sink sink_name=loop rate=48000")
    server = ("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", *modules)
    stack.enter_context(running(*server, stderr=subprocess.DEVNULL))
    until(lambda: (folder / "pulse/native").exists() and "loop" in attempt("pactl", "list", "short", "sinks"))
    recording = folder / "heard.raw"
    file = stack.enter_context(recording.open("wb"))
    recorder = ("parec", "-d", "loop.monitor", "--format=float32le", "--rate=8000", "--latency-msec=50")
    stack.enter_context(running(*recorder, stdout=file))
    return recording


def peak(recording: Path) -> float:
    data = recording.read_bytes()
    return max(array.array("f", data[: len(data) // 4 * 4]), default=0)


@contextmanager
def running(*command: str | Path, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True, timeout=PATIENCE)


def attempt(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout


def until(look: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (seen := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"nothing happened for {PATIENCE} s")
        time.sleep(0.2)
    return seen


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
