"""How long work reports to whoever waits for it."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

T = TypeVar("T")

# Called with (done, total), perhaps from another thread. It may raise CancelledError.
Progress = Callable[[int, int], None]

_STEPS = 1000


def unwatched(done: int, total: int) -> None:
    """The progress callback of work that nobody watches."""


def watched(things: Collection[T], progress: Progress) -> Iterator[T]:
    """The same things, with a report before each."""
    for done, thing in enumerate(things):
        progress(done, len(things))
        yield thing


def stage(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal stages of the work that `progress` watches."""
    return lambda done, total: progress(index * _STEPS + done * _STEPS // max(total, 1), count * _STEPS)
