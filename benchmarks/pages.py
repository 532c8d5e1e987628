"""The pages, in the whole window: selecting, shaping a patch of 88 zones, and editing a long sample."""

import os
import statistics
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import Loop, Sample
from app.ui.jobs.opening import open_path
from app.ui.startup import Application
from app.ui.widgets.envelope import EnvelopeView
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.mixer import MixerTable
from app.ui.widgets.piano import PIANO_KEYS
from benchmarks import inputs
from benchmarks.harness import Row, ms
from benchmarks.idling import idle

W = TypeVar("W", bound=QWidget)

_FRAMES = 16_000_000
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def run(work: Path) -> list[Row]:
    full, long = inputs.cd(work, samples=8192), _long_sample(work)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = Application()
    application.start([])
    application.window.resize(1280, 720)
    idle(1, lambda: not application.window.audition.player.state.is_warm)  # the kernel may need compiling
    rows = [
        *_selecting(application, full),
        *_shaping(application, _large_patches(work)),
        *_browsing_a_rom(application, _rom_patches(work)),
        *_zooming_and_dragging(application, long),
    ]
    for session in application.window.workspace.sessions:
        session.undo_stack.setIndex(0)
    application.window.close()
    return rows


def _long_sample(work: Path) -> Path:
    """Noise, which is the most work to draw."""
    path = work / "long-sample.img"
    if not path.exists():
        pcm = np.random.default_rng(0).integers(-30000, 30000, _FRAMES, np.int16)
        sample = Sample(
            "Long", Audio.of(pcm, 16, True), 44100, 60, 0, _FRAMES, Loop(_FRAMES // 4, _FRAMES - 99)
        )
        with Document.new("s760-disk") as document:
            document.medium.add([Instrument.of_sample(sample)], "Long")
            document.write_copy(path, "plain")
    return path


def _large_patches(work: Path) -> Path:
    """A performance of eight patches, each with a partial and a sample of its own on every key."""
    path = work / "large-patches.img"
    if not path.exists():
        random = np.random.default_rng(0)

        def zone(key: int) -> Zone:
            audio = Audio.of(random.integers(-30000, 30000, 20_000, np.int16), 16, True)
            return Zone(Sample(f"Key {key}", audio, 44100, key, 0, audio.frames, None), keys=Span(key, key))

        with Document.new("s760-disk") as document:
            patches = [Instrument(f"Grand {n}", tuple(map(zone, PIANO_KEYS))) for n in range(8)]
            document.medium.add(patches, "Grands")
            document.write_copy(path, "plain")
    return path


def _rom_patches(work: Path) -> Path:
    """An SRX ROM whose XV patches have one to four tones."""
    path = work / "rom-patches.bin"
    if not path.exists():
        sounds = inputs.multisamples(96, 8, 800)
        with Document.new("srx") as document:
            document.medium.add(sounds, "")
            for number, patch in enumerate(document.medium.items("patch")):
                with document.editing():
                    patch.set({f"tone_{tone}_on": 1 for tone in range(1, number % 4 + 2)})
            document.write_copy(path, "plain")
    return path


def _drawn(acts: Iterable[Callable[[], object]], pause: float) -> list[float]:
    """For each, the time until the window has painted what came of it."""
    times = []
    for act in acts:
        start = time.perf_counter()
        act()
        Application.processEvents()
        Application.sendPostedEvents()
        times.append(time.perf_counter() - start)
        idle(pause)
    return times


def _dragged(widget: QWidget, start: QPointF, step: QPoint, steps: int = 60) -> list[float]:
    """The frames of a drag. What the window does between two moves, such as reloading the sound, counts."""

    def move(to: QPoint) -> None:
        Application.processEvents()
        QTest.mouseMove(window, to)

    window, at, times = widget.window().windowHandle(), widget.mapTo(widget.window(), start.toPoint()), []
    QTest.mousePress(window, _LEFT, _PLAIN, at)
    for number in range(1, steps + 1):
        time.sleep(0.01)
        times += _drawn([partial(move, at + step * number)], 0)
    QTest.mouseRelease(window, _LEFT, _PLAIN, at + step * steps)
    idle(0.5)
    return times


def _shown(application: Application, kind: type[W]) -> W:
    return next(widget for widget in application.window.findChildren(kind) if widget.isVisible())


def _row(work: str, times: list[float], target: float) -> Row:
    most = statistics.quantiles(times, n=20, method="inclusive")[-1]
    measured = f"median {ms(statistics.median(times))}; 19 in 20 within {ms(most)}; slowest {ms(max(times))}"
    return Row(work, measured, ms(target), most <= target)


def _selecting(application: Application, path: Path) -> list[Row]:
    workspace = application.window.workspace
    idle(1.5)  # the time that it takes to pick a file
    medium = open_path(workspace, path).document.medium
    idle(1.5)  # and to look at its tree
    kinds = [kind.key for kind in medium.kinds if not kind.is_settings]
    first = max(_drawn((partial(workspace.reveal.emit, medium.items(kind)[:1]) for kind in kinds), 0.3))
    samples, view, times = medium.items("sample"), application.window.browser.view, []
    for sample in samples[len(samples) // 24 :: len(samples) // 12]:
        workspace.reveal.emit([sample])
        rows = [view.currentIndex()]
        while len(rows) < len(kinds):
            rows.insert(0, rows[0].parent())
        idle(0.3)
        times += _drawn((partial(view.setCurrentIndex, row) for row in rows), 0.3)
        assert application.window.pages.binding.items == [sample]
    return [
        _row("Selecting an item among 8,192 samples, until its page is drawn", times, 0.05),
        Row("The same for the first item of a kind, the slowest", ms(first), ms(0.05), first <= 0.05),
    ]


def _shaping(application: Application, path: Path) -> list[Row]:
    workspace = application.window.workspace
    session = open_path(workspace, path)
    medium = session.document.medium
    idle(1.5)
    selecting = _drawn((partial(workspace.reveal.emit, [patch]) for patch in medium.items("patch") * 3), 0.5)
    envelope, keys = _shown(application, EnvelopeView), _shown(application, KeyMapEditor)
    idle(0.5, lambda: bool(keys.backlog.jobs))
    whole = _dragged(envelope, envelope.handles()[0].at, QPoint(1, 0))
    zone = _dragged(keys, keys.lane_rect(0, range(40, 41)).center(), QPoint(5, 0))
    one = _dragged(envelope, envelope.handles()[0].at, QPoint(1, 0))
    application.window.audition.play()
    heard = _dragged(envelope, envelope.handles()[0].at, QPoint(-1, 0))
    workspace.reveal.emit(medium.items("performance"))
    idle(1.5)
    mixer = _shown(application, MixerTable)
    level = mixer.track(mixer.fields.index(0, list(mixer.fields.columns).index("Level")))
    fader = _dragged(mixer.viewport(), level.center(), QPoint(-1, 0))
    assert session.undo_stack.count() == 5
    return [
        _row("Selecting a patch of 88 zones, until its page is drawn", selecting, 0.05),
        _row("Dragging one of its zones, a frame", zone, 0.016),
        _row("Dragging that zone's envelope, a frame", one, 0.016),
        _row("The same while a note is held", heard, 0.016),
        _row("Dragging the envelopes of all 88 zones at once, a frame", whole, 0.016),
        _row("Dragging a fader in a performance of eight such patches, a frame", fader, 0.016),
    ]


def _browsing_a_rom(application: Application, path: Path) -> list[Row]:
    workspace = application.window.workspace
    patches = open_path(workspace, path).document.medium.items("patch")
    idle(1.5)
    times = _drawn((partial(workspace.reveal.emit, [patch]) for patch in patches * 2), 0.3)
    return [_row("Selecting an XV patch, until its page is drawn", times, 0.05)]


def _zooming_and_dragging(application: Application, path: Path) -> list[Row]:
    from app.ui.widgets.wave_view import WaveView  # late, so that selecting pays for loading pyqtgraph

    window = application.window
    session = open_path(window.workspace, path)
    window.workspace.reveal.emit(session.document.medium.items("sample"))
    window.pages.release()
    idle(0.5)
    view = _shown(application, WaveView)
    port, at = view.viewport(), QPointF(view.trace.x_of(_FRAMES // 4), 60)

    def turn(angle: int) -> None:
        still = Qt.MouseButton.NoButton, _PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        application.sendEvent(port, QWheelEvent(at, at, QPoint(), QPoint(0, angle), *still))

    zooms = _drawn([partial(turn, 60)] * 72, 0.01)
    assert view.span[1] - view.span[0] < 20
    zooms += _drawn([partial(turn, -60)] * 72, 0.01)
    drags = _dragged(port, at, QPoint(2, 0), 149)
    assert session.undo_stack.count() == 1 and view.trace.points["loop_start"] > _FRAMES // 2
    return [
        _row("Zooming a sample of 16 million frames, a frame", zooms, 0.016),
        _row("Dragging its loop marker, a frame", drags, 0.016),
    ]
