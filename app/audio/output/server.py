"""The sound process: obeys the window and the MIDI input, and keeps a device open while there is sound."""

import gc
import queue
import sys
import time
from collections.abc import Callable

from app.audio.engine import Engine
from app.audio.kernel import interpreter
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
from app.audio.output.warm_up import WarmUp
from app.formats.errors import WavebankError

Inbox = queue.SimpleQueue[Command | bytes]

_BUSY_TICK, _IDLE_TICK = 1 / 40, 0.25  # seconds between two reports of the meters
RETRY = 2  # seconds between two looks for a missing device
QUIET = 3  # seconds of silence, after which a working device may be closed and another opened
# An open stream can keep the computer awake, so it is closed after so many seconds of silence. Opening it
# again delays one note, which someone at a MIDI keyboard would mind.
REST, REST_WITH_MIDI = 10, 300
_LATENCY, _LONGEST_LATENCY = 0.016, 0.064  # seconds of sound that the device holds
_MAX_PLAYHEADS = 16


class Server:
    def __init__(self, inbox: Inbox, report: Callable[[Report], None], settings: Settings) -> None:
        self._inbox, self._report, self._settings = inbox, report, settings
        self._store = Store()
        self._engine = Engine(48_000, self._store.read)
        self._midi = MidiInput(inbox.put)
        self._stream: Stream | None = None
        self._is_resting = False
        self._warm_up = WarmUp()
        self._is_warm = False
        self._latency = _LONGEST_LATENCY
        self._outputs: tuple[str, ...] = ()
        self._trouble = ""  # why there is no stream, or not the chosen one
        self._state: State | None = None
        self._next_tick = self._next_retry = 0.0
        self._last_sound = time.monotonic() - QUIET

    def run(self) -> None:
        # The device's thread needs the interpreter's lock soon, and a full collection would hold it.
        sys.setswitchinterval(0.0002)
        gc.disable()
        self._refresh_midi()
        self._connect()
        self._warm_up.start()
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
        if _announces_sound(command):
            self._last_sound = time.monotonic()
            if self._is_resting:
                self._connect()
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
            self._refresh_midi(reopen=settings.scans != before.scans)
        if (settings.output, settings.scans) != (before.output, before.scans):
            self._latency = _LATENCY if self._is_warm else _LONGEST_LATENCY
            self._connect()
        elif settings.returns != before.returns and self._may_leave_default():
            self._connect()
        self._publish()

    def _may_leave_default(self) -> bool:
        """PortAudio learns of a new default only when it starts again, which would cut a note off."""
        return bool(self._stream) and self._settings.output is None and self._engine.voices.is_silent()

    def _tick(self) -> None:
        now = time.monotonic()
        if self._stream and not self._stream.is_alive():
            self._connect(lost=True)
        meters = self._meters()
        self._report(meters)
        if busy := meters.voices or max(meters.levels) > 1e-6:
            self._last_sound = now
        self._next_tick = now + (_BUSY_TICK if busy else _IDLE_TICK)
        if not self._is_warm and not self._warm_up.is_alive():
            self._leave_interpreter(may_reopen=not busy)
        if now >= self._next_retry:
            self._refresh_midi()
            if self._stream and now > self._last_sound + (REST_WITH_MIDI if self._midi.is_open else REST):
                self._rest(self._stream)
            elif not self._is_resting and (not self._stream or now > self._last_sound + QUIET):
                self._improve_output()
            self._publish()
            self._next_retry = time.monotonic() + RETRY

    def _leave_interpreter(self, may_reopen: bool) -> None:
        """The compiled kernel takes over at once, and the short buffer at the next silence."""
        self._choose_kernel()
        if not may_reopen or not self._engine.voices.is_silent():
            return
        self._is_warm = True
        if self._warm_up.mix is None:
            voices = interpreter.POLYPHONY
            self._report(Event("state", f"The sound engine could not be compiled, so {voices} voices play."))
        else:
            self._latency = _LATENCY
            hurry_this_process()
        gc.collect()
        gc.freeze()
        if self._stream:
            self._connect()
        self._publish()

    def _choose_kernel(self) -> None:
        if mix := self._warm_up.mix:
            self._engine.voices.use_kernel(mix)
        else:
            self._engine.voices.use_kernel(interpreter.mix, interpreter.POLYPHONY)

    def _rest(self, stream: Stream) -> None:
        stream.close()
        self._stream, self._is_resting = None, True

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

    def _refresh_midi(self, reopen: bool = False) -> None:
        before = self._midi.problem
        if self._midi.refresh(self._settings.midi_input, reopen):
            self._engine.stop_all()
        if self._settings.midi_input and self._midi.problem not in ("", before):
            self._report(Event("state", self._midi.problem))

    def _connect(self, lost: bool = False) -> None:
        """Open the chosen output, or else the default."""
        before, old, was_resting = self._trouble, self._stream, self._is_resting
        self._is_resting = False
        if old:
            if lost:  # said first, since closing a lost device can hang
                self._report(Event("state", f"The output “{old.name}” has stopped."))
            old.close()
        self._stream, self._trouble, self._outputs = None, "", ()
        if self._is_warm:  # before that, a collection would hold up the first sound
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
        if self._stream and (lost or self._trouble != before or (before and not old and not was_resting)):
            self._report(Event("state", f"{self._trouble} Playing through “{self._stream.name}”.".lstrip()))
        elif self._trouble != before:
            self._report(Event("state", self._trouble))

    def _renderer(self, rate: int) -> Render:
        """Notes that were struck while there was no device do not sound once there is one."""
        if rate != self._engine.rate:
            instrument, self._engine = self._engine.instrument, Engine(rate, self._store.read)
            self._engine.load(instrument)
        self._engine.stop_all()
        self._choose_kernel()
        self._engine.voices.set_volume(self._settings.volume)
        return self._engine.render

    def _publish(self) -> None:
        is_ready = self._stream is not None or self._is_resting
        state = State(
            ready=is_ready,
            problem="" if is_ready else self._trouble,
            outputs=self._outputs,
            midi_inputs=self._midi.names,
            output=self._settings.output,
            midi_input=self._settings.midi_input,
            midi_problem=self._midi.problem,
            is_warm=self._is_warm,
        )
        if state != self._state:
            self._state = state
            self._report(state)


def _announces_sound(command: Command | bytes) -> bool:
    """A new instrument counts too, so that the device is open by the time that its first note comes."""
    return isinstance(command, bytes | Load) or (isinstance(command, Call) and command.method == "note_on")
