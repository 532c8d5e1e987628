"""The sound process: obeys the window and the MIDI input, and keeps a device open."""

import gc
import queue
import sys
import time
from collections.abc import Callable

import numpy as np

from app.audio.engine import Engine
from app.audio.output.device import Devices, Render, Stream
from app.audio.output.messages import (
    Call,
    Command,
    Delivery,
    Event,
    Load,
    Meters,
    Report,
    Settings,
    State,
    Taken,
)
from app.audio.output.midi_input import MidiInput
from app.audio.output.priority import hurry_this_process
from app.audio.output.transfer import Store
from app.formats.errors import WavebankError

Inbox = queue.SimpleQueue[Command | bytes]

_BUSY_TICK, _IDLE_TICK = 1 / 40, 0.25  # seconds between two reports of the meters
RETRY = 2  # seconds between two looks for a missing device
QUIET = 3  # seconds of silence, after which a working device may be closed and another opened
_LATENCY, _LONGEST_LATENCY = 0.016, 0.064  # seconds of sound that the device holds
_MAX_PLAYHEADS = 16


class Server:
    def __init__(self, inbox: Inbox, report: Callable[[Report], None], settings: Settings) -> None:
        self._inbox, self._report, self._settings = inbox, report, settings
        self._store = Store()
        self._engine = Engine(48_000, self._store.read)
        self._midi = MidiInput(inbox.put)
        self._stream: Stream | None = None
        self._latency = _LATENCY
        self._outputs: tuple[str, ...] = ()
        self._trouble = ""  # why there is no stream, or not the chosen one
        self._state: State | None = None
        self._next_tick = self._next_retry = self._last_sound = 0.0

    def run(self) -> None:
        self._engine.render(np.zeros((1, 2), np.float32))  # compiles the kernel, or loads it
        hurry_this_process()
        # The device's thread needs the interpreter's lock soon, and a full collection would hold it.
        sys.setswitchinterval(0.0002)
        gc.freeze()
        gc.disable()
        self._refresh_midi()
        self._connect()
        while True:
            if (wait := self._next_tick - time.monotonic()) <= 0:
                self._tick()
                continue
            try:
                command = self._inbox.get(timeout=wait)
            except queue.Empty:
                continue
            self._obey(command)
            self._next_tick = min(self._next_tick, time.monotonic() + _BUSY_TICK)

    def _obey(self, command: Command | bytes) -> None:
        match command:
            case Call(method, arguments):
                getattr(self._engine, method)(*arguments)
            case bytes():
                self._play_midi(command)
            case Delivery():
                self._report(Taken(self._store.take(command)))
            case Load():
                self._engine.load(self._store.unpack(command))
            case Settings():
                self._apply(command)

    def _play_midi(self, message: bytes) -> None:
        self._engine.receive(message)
        if message[0] < 0xA0:
            self._report(Event("note", key=message[1], velocity=message[2] if message[0] >= 0x90 else 0))

    def _apply(self, settings: Settings) -> None:
        before, self._settings = self._settings, settings
        self._engine.voices.set_volume(settings.volume)
        if (settings.midi_input, settings.scans) != (before.midi_input, before.scans):
            self._refresh_midi()
        if (settings.output, settings.scans) != (before.output, before.scans):
            self._latency = _LATENCY
            self._connect()
        self._publish()

    def _tick(self) -> None:
        now = time.monotonic()
        if self._stream and not self._stream.is_alive():
            self._connect(lost=True)
        meters = self._meters()
        self._report(meters)
        if busy := meters.voices or max(meters.levels) > 1e-6:
            self._last_sound = now
        self._next_tick = now + (_BUSY_TICK if busy else _IDLE_TICK)
        if now >= self._next_retry:
            self._refresh_midi()
            if not self._stream or now > self._last_sound + QUIET:
                self._improve_output()
            self._publish()
            self._next_retry = time.monotonic() + RETRY

    def _improve_output(self) -> None:
        if self._stream and self._stream.is_strained and self._latency < _LONGEST_LATENCY:
            self._latency *= 2
            self._connect()
            self._report(
                Event("state", f"The sound broke up, so its buffer is now {self._latency * 1000:.0f} ms.")
            )
        elif self._trouble:
            self._connect()

    def _meters(self) -> Meters:
        if not self._stream:
            return Meters()
        voices = self._engine.voices
        sounding = voices.sounding()
        newest = sorted(sounding, key=lambda voice: -voice.note.turn)[:_MAX_PLAYHEADS]
        playheads = tuple((voice.zone.sample.source, voices.playhead(voice)) for voice in newest)
        return Meters(voices.take_peaks(), playheads, len(sounding), self._stream.underruns)

    def _refresh_midi(self) -> None:
        before = self._midi.problem
        if self._midi.refresh(self._settings.midi_input):
            self._engine.stop_all()
        if self._settings.midi_input and self._midi.problem not in ("", before):
            self._report(Event("state", self._midi.problem))

    def _connect(self, lost: bool = False) -> None:
        """Open the chosen output, or else the default."""
        before, old = self._trouble, self._stream
        if old:
            if lost:  # said first, since closing a lost device can hang
                self._report(Event("state", f"The output “{old.name}” has stopped."))
            old.close()
        self._stream, self._trouble, self._outputs = None, "", ()
        gc.collect()
        for name in dict.fromkeys((self._settings.output, None)):
            try:
                devices = Devices()
                self._outputs = devices.names
                self._stream = devices.open(name, self._latency, self._renderer)
                break
            except WavebankError as error:
                self._trouble = str(error)
        self._publish()
        if self._stream and (lost or self._trouble != before or (before and not old)):
            self._report(Event("state", f"{self._trouble} Playing through “{self._stream.name}”.".lstrip()))
        elif self._trouble != before:
            self._report(Event("state", self._trouble))

    def _renderer(self, rate: int) -> Render:
        """Notes that were struck while there was no device do not sound once there is one."""
        if rate != self._engine.rate:
            instrument, self._engine = self._engine.instrument, Engine(rate, self._store.read)
            self._engine.load(instrument)
        self._engine.stop_all()
        self._engine.voices.set_volume(self._settings.volume)
        return self._engine.render

    def _publish(self) -> None:
        state = State(
            ready=self._stream is not None,
            problem="" if self._stream else self._trouble,
            outputs=self._outputs,
            midi_inputs=self._midi.names,
            output=self._settings.output,
            midi_input=self._settings.midi_input,
            midi_problem=self._midi.problem,
        )
        if state != self._state:
            self._state = state
            self._report(state)
