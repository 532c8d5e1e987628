"""What the window wants the sound process to know, in the order that it should hear it.

The window's thread puts things in, and a sending thread takes them out. Four rules give the order:

1. Settings and "stop all sound" go at once.
2. An instrument is loaded in steps, since its audio may be large. Choosing another item abandons the load.
   An edit of the same item waits for it, or else a drag would keep any load from finishing.
3. A note waits until the instrument that was chosen when it was struck has been loaded.
4. While the sending thread has nothing to do, the window's thread sends notes itself. Beside an export, the
   sending thread can wait tens of milliseconds for the interpreter.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple

from app.audio.output.messages import Call, Command, Load, Settings
from app.formats.sound.instrument import Instrument

SILENCE = Instrument("", ())

_STALE = 0.5  # seconds; a note that came and went longer ago than this is not played late
_DIRECT_CALLS = 32  # so few fit in any pipe, even if nothing reads it
_MAX_WAITING = 4096

Send = Callable[[Command], None]
Ship = Callable[[Instrument], Iterator[Load | None]]  # None after each step, and at last the load


class _WaitingCall(NamedTuple):
    call: Call
    since: float
    needs: Instrument


class _Loading:
    """The instrument that one sound process has, and the one that is on its way there."""

    def __init__(self, ship: Ship) -> None:
        self.loaded = SILENCE
        self._ship = ship
        self._coming = SILENCE
        self._steps: Iterator[Load | None] | None = None

    def has_work(self, wanted: Instrument) -> bool:
        return self._steps is not None or wanted is not self.loaded

    def step_toward(self, wanted: Instrument) -> Load | None:
        """Send a little more audio. The step that completes an instrument gives the command to load it."""
        if self._steps is None or wanted.source != self._coming.source:
            self._coming, self._steps = wanted, self._ship(wanted)
        if load := next(self._steps):
            self.loaded, self._steps = self._coming, None
        return load


class Outbox:
    def __init__(self) -> None:
        self.settings = Settings()
        self._wanted = SILENCE
        self._waiting: list[_WaitingCall] = []
        self._must_stop = False
        self._send_directly: Send | None = None  # set only while the sending thread is idle
        self._direct_calls_left = 0
        self._changed = threading.Condition()

    # The window's side

    def set(self, **values: Any) -> None:
        with self._changed:
            self.settings = replace(self.settings, **values)
            self._wake_sender()

    def load(self, instrument: Instrument) -> None:
        with self._changed:
            if instrument.source != self._wanted.source:
                self._drop_waiting_notes()
            self._wanted = instrument
            self._wake_sender()

    def call(self, call: Call) -> None:
        with self._changed:
            if self._send_directly and self._direct_calls_left > 0:
                self._direct_calls_left -= 1
                with suppress(OSError):
                    self._send_directly(call)
                    return
            self._waiting.append(_WaitingCall(call, time.monotonic(), needs=self._wanted))
            del self._waiting[:-_MAX_WAITING]
            self._wake_sender()

    def stop(self) -> None:
        with self._changed:
            self._drop_waiting_notes()
            self._must_stop = True
            self._wake_sender()

    def note_sign_of_life(self) -> None:
        """The process is reading its pipe, so more direct calls cannot block the window."""
        self._direct_calls_left = _DIRECT_CALLS

    def wake(self) -> None:
        with self._changed:
            self._wake_sender()

    def _wake_sender(self) -> None:
        self._send_directly = None
        self._changed.notify_all()

    def _drop_waiting_notes(self) -> None:
        self._waiting = [each for each in self._waiting if each.call.method != "note_on"]

    # The sending thread's side

    def commands(self, ship: Ship, ended: threading.Event, send: Send | None = None) -> Iterator[Command]:
        """All that a new process needs, and then each change, until `ended` is set and `wake` is called."""
        sent_settings: Settings | None = None
        loading = _Loading(ship)
        while not ended.is_set():
            with self._changed:
                wanted, ready = self._wanted, self._take_ready(loading)
                if sent_settings != self.settings:
                    sent_settings = self.settings
                    ready.insert(0, sent_settings)
                if not (ready or loading.has_work(wanted) or ended.is_set()):
                    self._send_directly = send
                    self._changed.wait()
                    continue
            yield from ready
            if loading.has_work(wanted) and (load := loading.step_toward(wanted)):
                yield load
                self._let_through(loading.loaded)

    def _take_ready(self, loading: _Loading) -> list[Command]:
        stop: list[Command] = [Call("stop_all")] if self._must_stop else []
        self._must_stop = False
        ready = self._waiting
        if loading.has_work(self._wanted):
            ready = list(takewhile(lambda each: each.needs is loading.loaded, ready))
        self._waiting = self._waiting[len(ready) :]
        return stop + _without_stale_notes(ready)

    def _let_through(self, loaded: Instrument) -> None:
        """A note need not wait for edits that came while its instrument was loading."""
        with self._changed:
            if loaded.source == self._wanted.source:
                self._waiting = [each._replace(needs=loaded) for each in self._waiting]


def _without_stale_notes(waiting: Sequence[_WaitingCall]) -> list[Call]:
    kept: list[Call] = []
    for call, since, _ in waiting:
        if call.method == "note_off" and time.monotonic() - since > _STALE:
            kept = [earlier for earlier in kept if not _is_ended_by(earlier, call)]
        kept.append(call)
    return kept


def _is_ended_by(call: Call, note_off: Call) -> bool:
    if call.method != "note_on":
        return False
    key, _velocity, channel = call.arguments
    return (key, channel) == note_off.arguments
