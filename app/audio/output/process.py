"""Starts the sound process, and ends it with the window whatever it is doing."""

import logging
import multiprocessing
import os
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from app.audio.output.complaints import Complaints, complain_to
from app.audio.output.messages import Command, Event, Report, Settings

Serve = Callable[[Any, Any, Settings], None]

_log = logging.getLogger(__name__)


class SoundProcess:
    """The window's end. Once the process is gone, `send` and `receive` raise OSError or EOFError."""

    def __init__(self, serve: Serve, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        its_commands, self._commands = context.Pipe(duplex=False)
        self._reports, its_reports = context.Pipe(duplex=False)
        self._complaints = Complaints()
        with its_commands, its_reports:
            arguments = (serve, self._complaints.path, its_commands, its_reports, settings)
            self._process = context.Process(target=_begin, args=arguments, name="Wavebank sound", daemon=True)
            self._process.start()
        self.pid = self._process.pid

    def send(self, command: Command) -> None:
        self._commands.send(command)

    def receive(self, timeout: float) -> Report | None:
        self._log_complaints()
        return self._reports.recv() if self._reports.poll(timeout) else None

    def kill(self) -> None:
        """Kill the process. It holds nothing to lose, and a stuck driver would ignore a request."""
        with suppress(OSError):
            self._process.kill()

    def close(self) -> None:
        self._process.join(2)
        self._commands.close()
        self._reports.close()
        self._log_complaints()
        self._complaints.close()

    def _log_complaints(self) -> None:
        for line in self._complaints.new_lines():
            _log.warning("The sound process says: %s", line)


def _begin(serve: Serve, complaints: str, commands: Any, reports: Any, settings: Settings) -> None:
    complain_to(complaints)
    serve(commands, reports, settings)


def serve(commands: Any, reports: Any, settings: Settings) -> None:
    """The process's main function."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal's Ctrl+C is for the window
    inbox: queue.SimpleQueue[Command | bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(commands, inbox), daemon=True).start()
    try:
        from app.audio.output.server import Server

        Server(inbox, reports.send, settings).run()
    except Exception as error:
        traceback.print_exc()
        reports.send(Event("state", f"The sound engine failed: {type(error).__name__}: {error}"))
    finally:
        os._exit(1)  # PortAudio's own clean-up can wait for ever on a lost device


def _listen(commands: Any, inbox: queue.SimpleQueue[Command | bytes]) -> None:
    """The pipe closes when the window's process ends, however it ends."""
    try:
        while True:
            inbox.put(commands.recv())
    finally:
        os._exit(0)
