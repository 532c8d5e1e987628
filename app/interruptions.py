"""Ctrl-C, a request to terminate and a closed terminal all stop a command alike: with KeyboardInterrupt.

It is raised at once, except inside `uninterrupted` and `writing_files`, where it waits for a `safe_point`.
This module imports only the standard library, so that a command can use it before anything slow has loaded.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if name in dir(signal)
]


class _State:
    is_asked = False  # a signal has come
    is_stopping = False  # KeyboardInterrupt is on its way up, and a second one would cut the cleaning short
    has_written = False  # files have changed, so the command had better end as usual and tell of them
    shields = 0


def _on_signal(*_: object) -> None:
    may_finish = _State.has_written and not _State.is_asked
    _State.is_asked = True
    if not (_State.shields or _State.is_stopping or may_finish):
        safe_point()


def _forget() -> None:
    _State.is_asked = _State.is_stopping = _State.has_written = False


def safe_point() -> None:
    """Raise KeyboardInterrupt if a signal has come. Every progress report of a command calls this."""
    if _State.is_asked:
        _State.is_stopping = True
        raise KeyboardInterrupt


@contextmanager
def stopping_on_signals(until_exit: bool = False) -> Iterator[None]:
    """Handle the signals during a command. With `until_exit`, they are ignored once it has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A signal that is ignored stays so, as `nohup` asks.
    before = {n: signal.signal(n, _on_signal) for n in _SIGNALS if signal.getsignal(n) != signal.SIG_IGN}
    report = sys.unraisablehook

    def on_unraisable(event: "sys.UnraisableHookArgs") -> None:
        """Python drops what a destructor or a C library's callback raises. The next safe point raises it."""
        if event.exc_type is KeyboardInterrupt:
            _State.is_stopping = False
        else:
            report(event)

    sys.unraisablehook = on_unraisable
    try:
        yield
    except Exception:  # a library may have turned the interruption into an error of its own
        safe_point()
        raise
    finally:
        _State.is_stopping = True
        for number, handler in before.items():
            signal.signal(number, signal.SIG_IGN if until_exit else handler)
        sys.unraisablehook = report
        _forget()


def end_on_signals() -> None:
    """Let the signals end the program at once. The window has journals and recovery files for that."""
    for number in _SIGNALS:
        if signal.getsignal(number) in (_on_signal, signal.default_int_handler):
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A block that a signal stops only at a `safe_point`, or at its end."""
    with _shielded():
        yield
    if not _State.shields:
        safe_point()


@contextmanager
def writing_files() -> Iterator[None]:
    """A block that a signal stops only at a `safe_point`. Past the last one, the command runs to its end."""
    with _shielded():
        safe_point()
        yield
        _State.has_written = True


@contextmanager
def _shielded() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # only that one gets signals
        yield
        return
    is_script = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    _State.shields += 1
    if is_script:
        signal.signal(signal.SIGINT, _on_signal)
    try:
        yield
        if is_script:  # it has no later safe point
            safe_point()
    finally:
        _State.shields -= 1
        if is_script:
            _forget()
            signal.signal(signal.SIGINT, signal.default_int_handler)
