"""Sizes, durations, tunings, counts and lists as messages word them."""

from collections.abc import Sequence


def size_text(size: int) -> str:
    megabytes = size / (1 << 20)
    return f"{megabytes:.{0 if megabytes >= 10 else 1}f} MB" if megabytes >= 1 else f"{size / 1024:.0f} KB"


def duration_text(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.1 else f"{1000 * seconds:.0f} ms"


def cents_text(cents: float) -> str:
    return f"{cents:+.1f} cents" if cents else "0 cents"


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or f'{one}s'}"


def first_few(words: Sequence[object], most: int) -> str:
    """The first few of a list, as in "a, b and 12 more"."""
    rest = len(words) - most
    return ", ".join(map(str, words[:most])) + (f" and {rest:,} more" if rest > 0 else "")


def time_text(seconds: float) -> str:
    """The time of an envelope or an LFO, as text."""
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.3g} s"
