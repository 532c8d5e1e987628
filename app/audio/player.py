"""The window's handle on the sound process, which it watches and starts again if it dies or hangs."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from app.audio.output import process
from app.audio.output.messages import Call, Delivery, Event, Load, Meters, State, Taken
from app.audio.output.outbox import SILENCE, Outbox
from app.audio.output.process import Serve, SoundProcess
from app.audio.output.transfer import Shipper
from app.formats.sound.instrument import Instrument

__all__ = ["Event", "Player", "State"]

STARTING = "The sound engine is starting…"
PATIENCE = 5.0  # seconds without a sign of life
FIRST_PATIENCE = 60.0  # a virus scanner may first read every library that the process loads

_POLL = 0.25
_LONGEST_PAUSE = 30  # seconds between two starts of a process that keeps failing

_log = logging.getLogger(__name__)


class Player:
    """No call blocks or raises. Events arrive on any thread."""

    def __init__(self, on_event: Callable[[Event], None], serve: Serve = process.serve) -> None:
        self.state = State(problem=STARTING)
        self._on_event, self._serve = on_event, serve
        self._outbox = Outbox()
        self._meters = Meters()
        self._process: SoundProcess | None = None
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._keep_running, name="Sound watcher", daemon=True)

    def start(self) -> None:
        if self._watcher.ident is None:
            self._watcher.start()

    def close(self) -> None:
        self._closed.set()
        if self._process:
            self._process.kill()

    def load(self, instrument: Instrument | None) -> None:
        """Sounding notes of the same `source` follow the edit. Notes sent from now on wait for its audio."""
        self._outbox.load(instrument or SILENCE)

    def note_on(self, key: int, velocity: int = 100, channel: int | None = None) -> None:
        """A channel of None sounds every part."""
        self._outbox.call(Call("note_on", (int(key), int(velocity), _valid(channel))))

    def note_off(self, key: int, channel: int | None = None) -> None:
        self._outbox.call(Call("note_off", (int(key), _valid(channel))))

    def stop_all(self) -> None:
        self._outbox.stop()

    def set_volume(self, volume: float) -> None:
        """A gain from 0 to 1."""
        self._outbox.set(volume=min(max(volume, 0), 1))

    def set_output(self, name: str | None) -> None:
        self._outbox.set(output=name)

    def set_midi_input(self, name: str | None) -> None:
        self._outbox.set(midi_input=name)

    def rescan(self) -> None:
        """Look for new outputs, and open the MIDI input again. It stops the sound."""
        self._outbox.set(scans=self._outbox.settings.scans + 1)

    def follow_default(self) -> None:
        """Move to the system's default output, in case that is another by now, unless a note sounds."""
        self._outbox.set(returns=self._outbox.settings.returns + 1)

    def levels(self) -> tuple[float, float]:
        return self._meters.levels

    def playheads(self) -> list[tuple[str, float]]:
        """The playheads of the newest voices: each sample's `source`, and the frame of its stored audio."""
        return list(self._meters.playheads)

    def voices(self) -> int:
        return self._meters.voices

    def underruns(self) -> int:
        """How often the present device has run dry."""
        return self._meters.underruns

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def _keep_running(self) -> None:
        pause = 0.0
        while not self._closed.wait(pause):
            began = time.monotonic()
            try:
                problem = self._run_once()
            except OSError as error:
                problem = f"The sound engine cannot be started: {error}."
            self._meters, self.state = Meters(), replace(self.state, ready=False, problem=problem)
            self._tell(Event("state", problem))
            pause = 0 if time.monotonic() - began > _LONGEST_PAUSE else min(2 * pause + 0.1, _LONGEST_PAUSE)

    def _run_once(self) -> str:
        """The life of one process. Returns what ended it."""
        self._process = sound = SoundProcess(self._serve, self._outbox.settings)
        receipts: queue.SimpleQueue[Taken | None] = queue.SimpleQueue()
        ended = threading.Event()
        sender = threading.Thread(target=self._send, args=(sound, receipts, ended), daemon=True)
        try:
            self._listen(sound, receipts, sender)
            return "The sound engine hung, and is being started again."
        except (EOFError, OSError):
            return "The sound engine stopped, and is being started again."
        finally:
            sound.kill()
            ended.set()
            receipts.put(None)
            self._outbox.wake()
            if sender.ident is not None:
                sender.join(PATIENCE)
            sound.close()

    def _listen(
        self, sound: SoundProcess, receipts: queue.SimpleQueue[Taken | None], sender: threading.Thread
    ) -> None:
        """Silence is counted in polls and not by the clock, which runs on while a laptop sleeps."""
        silence, patience = 0.0, FIRST_PATIENCE
        while silence < patience and not self._closed.is_set():
            report = sound.receive(_POLL)
            silence = 0 if report else silence + _POLL
            match report:
                case Meters():
                    self._meters = report
                    self._outbox.note_sign_of_life()
                case Taken():
                    receipts.put(report)
                case Event():
                    self._tell(report)
                case State():
                    self.state, patience = report, PATIENCE if report.is_warm else FIRST_PATIENCE
                    if sender.ident is None:
                        sender.start()
                    self._tell(Event("state"))

    def _send(
        self, sound: SoundProcess, receipts: queue.SimpleQueue[Taken | None], ended: threading.Event
    ) -> None:
        def deliver(delivery: Delivery) -> bool:
            sound.send(delivery)
            if (receipt := receipts.get()) is None:
                raise BrokenPipeError
            return receipt.succeeded

        def ship(instrument: Instrument) -> Iterator[Load | None]:
            try:
                yield from shipper.ship(instrument)
            except ConnectionError:
                raise
            except Exception as error:  # a card was pulled, or the image closed or changed under the read
                self._tell(Event("state", f"“{instrument.name}” cannot be played. {error}"))
                yield from shipper.ship(SILENCE)

        shipper = Shipper(deliver)
        with suppress(OSError):
            for command in self._outbox.commands(ship, ended, sound.send):
                sound.send(command)

    def _tell(self, event: Event) -> None:
        if not self._closed.is_set():
            if event.message:
                _log.warning("%s", event.message)
            self._on_event(event)


def _valid(channel: int | None) -> int | None:
    return None if channel is None else int(channel) % 16
