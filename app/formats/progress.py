"""How long work reports to whoever waits for it."""

from collections.abc import Callable

# Called with (done, total), perhaps from another thread. It may raise CancelledError.
Progress = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """The progress callback of work that nobody watches."""
