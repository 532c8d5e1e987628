"""The command that is running: its words for the list of saves, and the files that it was given to read."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

_MOST_WORDS = 8


class Invocation(NamedTuple):
    description: str = ""
    inputs: Sequence[Path] = ()
    imports: bool = False


_running: ContextVar[Invocation] = ContextVar("invocation")


def invocation() -> Invocation:
    return _running.get(Invocation())


@contextmanager
def invoked(words: Sequence[str], args: Namespace) -> Iterator[None]:
    values = (value for key, value in vars(args).items() if key != "output")
    singles = (each for value in values for each in (value if isinstance(value, list) else [value]))
    # Folders would crowd out what was done.
    names = {str(each): each.name for each in vars(args).values() if isinstance(each, Path)}
    shown = " ".join(names.get(word, word) for word in words[:_MOST_WORDS]) + " …" * (
        len(words) > _MOST_WORDS
    )
    inputs = [each for each in singles if isinstance(each, Path)]
    token = _running.set(Invocation(f"wavebank {shown}", inputs, imports=words[0] == "import"))
    try:
        yield
    finally:
        _running.reset(token)
