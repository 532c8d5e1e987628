"""One progress bar for work that has several stages."""

from app.formats.progress import Progress

_STEPS = 1000


def stage(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal stages of the work that `progress` watches."""
    return lambda done, total: progress(index * _STEPS + done * _STEPS // max(total, 1), count * _STEPS)
