"""A real sound device whose output can be recorded: a private PulseAudio server with a null sink."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

from app.audio.output.priority import hurry
from app.formats.sound.pcm import Floats

RATE = 48_000
AUDIBLE = 0.01

# A process of its own notes when each piece arrives, so that a busy window cannot delay the clock.
_STAMPER = """
import os, sys, time
with open(sys.argv[1], "wb", 0) as sound, open(sys.argv[2], "w", 1) as times:
    while piece := os.read(0, 1 << 16):
        now = time.monotonic()
        sound.write(piece)
        print(sound.tell() // 8, now, file=times)
"""


def is_available() -> bool:
    return sys.platform == "linux" and all(map(shutil.which, ("pulseaudio", "parec")))


class Loopback:
    """Processes started while it runs find it as their default output."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._processes: list[subprocess.Popen[bytes]] = []

    def plug_in(self) -> None:
        modules = (
            "module-native-protocol-unix",
            f"module-null-sink sink_name=loop rate={RATE} format=float32le",
        )
        server = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1"]
        started = self._start([*server, *(f"--load={module}" for module in modules)], HOME=str(self._folder))
        for _ in range(100):
            if not subprocess.run(["pactl", "info"], capture_output=True).returncode:
                break
            time.sleep(0.1)
        hurry(started.pid)  # again, as it sets its own priority when it starts
        form = ["--format=float32le", f"--rate={RATE}", "--channels=2", "--latency-msec=5"]
        recorder = self._start(["parec", "-d", "loop.monitor", *form])
        files = [str(self._folder / name) for name in ("sound", "times")]
        (self._folder / "sound").touch()
        self._start([sys.executable, "-S", "-c", _STAMPER, *files], recorder)

    def unplug(self) -> None:
        while self._processes:
            with self._processes.pop() as process:
                process.kill()

    def recording(self) -> Floats:
        data = (self._folder / "sound").read_bytes()
        return np.frombuffer(data, np.float32, len(data) // 8 * 2).reshape(-1, 2)

    def first_sound(self) -> int | None:
        """The first frame that can be heard, if there has been one."""
        loud = np.flatnonzero(np.abs(self.recording()).max(axis=1) > AUDIBLE)
        return int(loud[0]) if len(loud) else None

    def arrivals(self, frames: list[int]) -> list[float]:
        """When these frames reached the recorder, by `time.monotonic`."""
        ends, times = np.loadtxt(self._folder / "times", unpack=True)
        return [float(times[np.searchsorted(ends, frame, "right")]) for frame in frames]

    def _start(
        self, command: list[str], feeder: "subprocess.Popen[bytes] | None" = None, **variables: str
    ) -> "subprocess.Popen[bytes]":
        source, environment = feeder.stdout if feeder else subprocess.DEVNULL, os.environ | variables
        process = subprocess.Popen(
            command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        )
        hurry(process.pid)  # they stand for a sound card and an ear, which wait for no other program
        self._processes.append(process)
        return process


@contextmanager
def loopback() -> Iterator[Loopback]:
    with tempfile.TemporaryDirectory() as folder:
        private = {"XDG_RUNTIME_DIR": folder, "PULSE_SERVER": f"unix:{folder}/pulse/native"}
        with mock.patch.dict(os.environ, private, PULSE_COOKIE=f"{folder}/cookie"):
            device = Loopback(Path(folder))
            try:
                device.plug_in()
                yield device
            finally:
                device.unplug()
