"""The real window playing through a real device: while the kernel compiles, and then under load."""

import math
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

from app.formats.progress import Progress
from app.formats.sound.instrument import Filter, FilterMode, Instrument, Span, Zone
from app.formats.sound.pcm import Audio, Floats
from app.formats.sound.sample import Loop, Sample
from app.librarian.export import export
from app.ui.common.tasks import Task
from app.ui.jobs.opening import open_path
from app.ui.startup import Application
from app.ui.widgets.wave_view import WaveView
from benchmarks import inputs
from benchmarks.harness import Row, ms
from benchmarks.loopback import RATE, Loopback, is_available, loopback
from benchmarks.stalls import Stalls

SECONDS = 60
CHORD, VOICES = 4, 64
LATENCY = 0.030
FREEZE = 0.1

_PROBE_KEY, _PROBE_GAP = 100, 0.25
_DRONE_HERTZ = 441
_COMPILING = 20  # seconds, which is more than twice what it takes


def run(work: Path) -> list[Row]:
    if not is_available():
        return [Row("Playing through a real device", "not run: it needs PulseAudio", "no underrun", False)]
    image = inputs.cd(work)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with (
        loopback() as device,
        tempfile.TemporaryDirectory(dir=work) as empty,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty),
    ):
        stage = _Stage(image)
        try:
            return [_while_compiling(stage, device), *_under_load(stage, device, Path(empty, "export"))]
        finally:
            stage.window.close()


class _Stage:
    """The window on a full CD, with a sample's page on show."""

    def __init__(self, image: Path) -> None:
        self._application = Application()
        self._application.start([])
        self.window, self.audition = self._application.window, self._application.window.audition
        open_path(self.window.workspace, image)
        self.document = self.window.workspace.sessions[0].document
        self.window.workspace.reveal.emit([self.document.medium.items("sample")[1000]])
        self._application.processEvents()
        self._waves = next(view for view in self.window.findChildren(WaveView) if view.isVisible())

    def every_frame(self, act: Callable[[], object], until: Callable[[], object]) -> list[float]:
        """Run the event loop, and return the times at which it came round."""
        times, loop = [time.monotonic()], QEventLoop()

        def frame() -> None:
            times.append(time.monotonic())
            act()
            if until() or times[-1] - times[0] > 2 * SECONDS:
                loop.quit()

        timer = QTimer(interval=16, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(frame)
        timer.start()
        loop.exec()
        timer.stop()
        return times

    def scroll_and_zoom(self) -> None:
        bar = self.window.browser.view.verticalScrollBar()
        assert bar.maximum() > 0
        bar.setValue(round(bar.maximum() * (1 + math.sin(time.monotonic())) / 2))
        self._waves.zoom(0.85 if time.monotonic() % 2 < 1 else 1 / 0.85)


def _while_compiling(stage: _Stage, device: Loopback) -> Row:
    """numba's cache is empty, so a chord is held from the interpreted kernel into the compiled one."""
    audition, player = stage.audition, stage.audition.player
    audition.preview(_drone_and_probe(CHORD))
    began = time.monotonic()
    for key in range(CHORD):
        audition.note_on(key, 127)
    times = stage.every_frame(lambda: None, until=lambda: time.monotonic() > began + _COMPILING)
    gaps = _gaps(device.recording()[(device.first_sound() or 0) + RATE // 10 :, 0])
    audition.stop()
    stage.every_frame(lambda: None, until=lambda: player.state.is_warm)  # which takes a silence
    stall = float(np.diff([began, *times]).max())
    return Row(
        f"{CHORD} voices while the kernel is compiled, after a fresh install",
        f"{gaps} gaps in the recording of {ms(times[-1] - began)}; the window's longest frame {ms(stall)}",
        f"no gap, and no frame over {ms(FREEZE)}",
        not gaps and stall <= FREEZE,
    )


def _under_load(stage: _Stage, device: Loopback, folder: Path) -> list[Row]:
    audition, player = stage.audition, stage.audition.player
    audition.preview(_drone_and_probe(VOICES))
    for key in range(VOICES):
        audition.note_on(key, 127)
    _wait(stage, 1)
    first, underruns, end = len(device.recording()), player.underruns(), time.monotonic() + SECONDS
    struck, exports = [0.0], []

    def export_again_and_again(progress: Progress) -> None:
        items = stage.document.fork().medium.items("sample")
        while time.monotonic() < end:
            exports.append(len(export(items, folder, progress=progress).files))
            shutil.rmtree(folder)

    def act() -> None:
        stage.scroll_and_zoom()
        if time.monotonic() - struck[-1] > _PROBE_GAP:
            struck.append(time.monotonic())
            audition.note_on(_PROBE_KEY, 127)

    stalls, exporting = Stalls(), Task(export_again_and_again)
    frames = len(stage.every_frame(act, until=lambda: time.monotonic() > end))
    stall = stalls.longest()
    _wait(stage, 0.5)
    heard, underruns = device.recording()[first:], player.underruns() - underruns
    stage.every_frame(lambda: None, until=lambda: exporting.is_done)
    exporting.result()
    assert player.voices() == VOICES
    assert len(heard) >= SECONDS * RATE

    gaps, onsets = _gaps(heard[:, 0]), first + _onsets(heard[:, 1])
    arrivals = np.array(device.arrivals(onsets.tolist()))
    delays = arrivals - np.array(struck)[np.searchsorted(struck, arrivals) - 1]
    load = f"{frames:,} frames drawn and {sum(exports):,} files exported meanwhile"
    return [
        Row(
            f"{VOICES} voices for {SECONDS} s while the window scrolls, zooms and exports",
            f"{underruns} underruns; {gaps} gaps in the recording; {load}; "
            f"the machine itself stood still for up to {ms(stall)}",
            "no underrun",
            not underruns and not gaps,
        ),
        Row(
            "From note to recorded sound, meanwhile",
            f"median {ms(float(np.median(delays)))}, worst {ms(delays.max())}; "
            f"{len(delays)} of {len(struck) - 1} notes heard",
            ms(LATENCY),
            bool(delays.max() <= LATENCY) and len(delays) == len(struck) - 1,
        ),
    ]


def _wait(stage: _Stage, seconds: float) -> None:
    end = time.monotonic() + seconds
    stage.every_frame(lambda: None, until=lambda: time.monotonic() > end)


def _drone_and_probe(voices: int) -> Instrument:
    """On the left, filtered voices that add up to one sine, in which any gap shows. On the right, a click."""
    wave = np.sin(2 * np.pi * _DRONE_HERTZ * np.arange(44_100) / 44_100).astype(np.float32)
    sine = Sample("Drone", Audio.of(wave), 44_100, 60, 0, len(wave), Loop(100, len(wave)))
    low_pass = Filter(FilterMode.LOW_PASS, 2000, 2)
    drone = Zone(
        sine, "drone", keys=Span(0, voices - 1), key_follow=0, gain=1 / voices, pan=-1, filter=low_pass
    )
    click = replace(sine, audio=Audio.of(np.ones(64, np.float32)), end=64, loop=None, root_key=_PROBE_KEY)
    return Instrument(
        "Drone", (drone, Zone(click, "probe", keys=Span(_PROBE_KEY, _PROBE_KEY), pan=1)), "drone"
    )


def _gaps(sine: Floats) -> int:
    """The tenths of a second in which a frame does not follow from the two before it."""
    assert sine.std() > 0.01
    errors = np.abs(sine[2:] + sine[:-2] - 2 * np.cos(2 * np.pi * _DRONE_HERTZ / RATE) * sine[1:-1])
    return len(np.unique(np.flatnonzero(errors > sine.std() / 100) // (RATE // 10)))


def _onsets(clicks: Floats) -> np.ndarray:
    loud = clicks > 0.1
    return np.flatnonzero(loud[1:] & ~loud[:-1]) + 1
