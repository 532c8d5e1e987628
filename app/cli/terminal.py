"""Printing: text stays text, and long work shows its progress on a terminal."""

import errno
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from app.formats.progress import Progress
from app.interruptions import safe_point

_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(0x7F, 0xA0))}
# Windows calls a closed pipe an invalid argument.
_NOBODY_READS = (errno.EPIPE, errno.EINVAL)


@contextmanager
def standard_streams() -> Iterator[None]:
    """A block that can print even in a program that was started without a console."""
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            if stream is None:
                stack.enter_context(redirect(stack.enter_context(Path(os.devnull).open("w"))))
        try:
            yield
        finally:
            flush()


def flush() -> None:
    for file in (sys.stdout, sys.stderr):
        with _writing_to(file):
            file.flush()


def _print(text: str, file: TextIO, flush: bool = False) -> None:
    with _writing_to(file):
        print(text, end="", file=file, flush=flush)


@contextmanager
def _writing_to(file: TextIO) -> Iterator[None]:
    """When the reader has gone, as `head` does, the command goes on in silence to its own exit status."""
    try:
        yield
    except OSError as error:
        with Path(os.devnull).open("w") as nowhere:  # or Python would try again as it exits
            os.dup2(nowhere.fileno(), file.fileno())
        if file is sys.stdout and error.errno not in _NOBODY_READS:
            raise OSError(error.errno, error.strerror, "Standard output") from error


def say(text: str, file: TextIO | None = None) -> None:
    """One line, with no control code that could steer the terminal, in whatever encoding that has."""
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    _print(text.translate(_CONTROLS).encode(encoding, "backslashreplace").decode(encoding) + "\n", file)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}", sys.stderr)


def say_json(value: object) -> None:
    _print(json.dumps(value, indent=1) + "\n", sys.stdout)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), 32) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Each report is also a point at which a signal can stop the work."""
    is_shown, due = sys.stderr.isatty(), time.monotonic() + 0.3

    def show(done: int, total: int) -> None:
        nonlocal due
        safe_point()
        if is_shown and time.monotonic() >= due:
            due = time.monotonic() + 0.1
            _print(f"\r{label} {done / max(total, 1):4.0%}", sys.stderr, flush=True)

    try:
        yield show
    finally:
        if is_shown:
            _print(f"\r{' ' * (len(label) + 5)}\r", sys.stderr, flush=True)
