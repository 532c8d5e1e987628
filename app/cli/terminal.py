"""Printing: text stays text, and long work shows its progress on a terminal."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from app.formats.progress import Progress, unwatched

_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(0x7F, 0xA0))}


def say(text: str, file: TextIO | None = None) -> None:
    """One line, with no control code that could steer the terminal, in whatever encoding that has."""
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    print(text.translate(_CONTROLS).encode(encoding, "backslashreplace").decode(encoding), file=file)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}", sys.stderr)


def say_json(value: object) -> None:
    print(json.dumps(value, indent=1))


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), 32) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield unwatched
        return
    due = time.monotonic() + 0.3

    def show(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.1
            print(f"\r{label} {done / max(total, 1):4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(f"\r{' ' * (len(label) + 5)}\r", end="", file=sys.stderr, flush=True)
