"""What the window wants the sound process to know, in the order that it should hear it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.audio.output.messages import Call, Command, Load, Settings
from app.formats.sound.instrument import Instrument

SILENCE = Instrument("", ())

_STALE = 0.5  # seconds; a note that came and went longer ago than this is not played late
_DIRECT = 32  # calls: so few fit in any pipe, even if nothing reads it
_MAX_WAITING = 4096

Send = Callable[[Command], None]
Ship = Callable[[Instrument], Iterator[Load | None]]


class Outbox:
    """The window's thread puts, and another thread sends.

    Notes wait for the instrument that was asked for before them. Settings and a stop overtake it.
    With nothing to wait for, the window's thread sends a note itself: beside an export, the other thread
    can wait tens of milliseconds for the interpreter.
    """

    def __init__(self) -> None:
        self.settings = Settings()
        self._instrument = SILENCE
        self._calls: list[tuple[float, Instrument, Call]] = []
        self._stops = False
        self._send_directly: Send | None = None  # while the other thread is idle
        self._allowance = 0
        self._changed = threading.Condition()

    def set(self, **values: Any) -> None:
        with self._changed:
            self.settings = replace(self.settings, **values)
            self._rouse()

    def load(self, instrument: Instrument) -> None:
        with self._changed:
            if instrument.source != self._instrument.source:
                self._calls = [entry for entry in self._calls if entry[2].method != "note_on"]
            self._instrument = instrument
            self._rouse()

    def call(self, call: Call) -> None:
        with self._changed:
            if self._send_directly and self._allowance > 0:
                self._allowance -= 1
                with suppress(OSError):
                    self._send_directly(call)
                    return
            self._calls.append((time.monotonic(), self._instrument, call))
            del self._calls[:-_MAX_WAITING]
            self._rouse()

    def note_sign_of_life(self) -> None:
        self._allowance = _DIRECT

    def stop(self) -> None:
        with self._changed:
            self._calls = [entry for entry in self._calls if entry[2].method != "note_on"]
            self._stops = True
            self._rouse()

    def wake(self) -> None:
        with self._changed:
            self._rouse()

    def _rouse(self) -> None:
        self._send_directly = None
        self._changed.notify_all()

    def commands(self, ship: Ship, ended: threading.Event, send: Send | None = None) -> Iterator[Command]:
        """All that a new process needs, and then each change, until `ended` is set and it is woken."""
        settings: Settings | None = None
        loaded = loading = SILENCE
        steps: Iterator[Load | None] | None = None
        while not ended.is_set():
            with self._changed:
                wanted, ready = self._instrument, self._take_ready(loaded, busy=steps is not None)
                if settings != self.settings:
                    ready.insert(0, settings := self.settings)
                if not (ready or steps or wanted is not loaded or ended.is_set()):
                    self._send_directly = send
                    self._changed.wait()
                    continue
            yield from ready
            # An edit waits for the load under way, or else a drag would keep any from finishing.
            if (wanted.source != loading.source) if steps else (wanted is not loaded):
                loading, steps = wanted, ship(wanted)
            if steps and (load := next(steps)):
                yield load
                loaded, steps = loading, None
                self._let_through(loaded)

    def _let_through(self, loaded: Instrument) -> None:
        """A note need not wait for edits that came while this one was loading."""
        with self._changed:
            if loaded.source == self._instrument.source:
                self._calls = [(when, loaded, call) for when, _, call in self._calls]

    def _take_ready(self, loaded: Instrument, busy: bool) -> list[Command]:
        ready: list[Command] = [Call("stop_all")] if self._stops else []
        self._stops = False
        waiting = (at for at, (_, needs, _) in enumerate(self._calls) if needs is not loaded)
        count = (
            next(waiting, len(self._calls)) if busy or self._instrument is not loaded else len(self._calls)
        )
        calls, self._calls = self._calls[:count], self._calls[count:]
        return ready + _without_stale_notes([(when, call) for when, _, call in calls])


def _without_stale_notes(calls: list[tuple[float, Call]]) -> list[Call]:
    kept: list[Call] = []
    for when, call in calls:
        if call.method == "note_off" and time.monotonic() - when > _STALE:
            kept = [c for c in kept if c.method != "note_on" or c.arguments[::2] != call.arguments]
        kept.append(call)
    return kept
