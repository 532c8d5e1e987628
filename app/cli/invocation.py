"""The command that is running: its words for the list of saves, and the files that it was given to read."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple


class Invocation(NamedTuple):
    description: str = ""
    inputs: Sequence[Path] = ()


_running: ContextVar[Invocation] = ContextVar("invocation")


def invocation() -> Invocation:
    return _running.get(Invocation())


@contextmanager
def invoked(words: Sequence[str], args: Namespace) -> Iterator[None]:
    values = (value for key, value in vars(args).items() if key != "output")
    singles = (each for value in values for each in (value if isinstance(value, list) else [value]))
    shown = " ".join(words[:8]) + (" …" if words[8:] else "")
    token = _running.set(
        Invocation(f"wavebank {shown}", [each for each in singles if isinstance(each, Path)])
    )
    try:
        yield
    finally:
        _running.reset(token)
