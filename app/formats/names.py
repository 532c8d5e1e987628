"""Names of notes, sizes and tunings, and names cut to what a sampler can store."""

import itertools
import re
import unicodedata
from collections.abc import Iterator

_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_NOTE = re.compile(r"([A-G])([#b]?)(-?\d)", re.IGNORECASE)


def note_name(key: int) -> str:
    """In Roland's octaves: MIDI note 60 is C4."""
    return f"{_NOTES[key % 12]}{key // 12 - 1}"


def parse_note(text: str) -> int | None:
    if not (match := _NOTE.fullmatch(text.strip())):
        return None
    letter, accidental, octave = match.groups()
    step = {"#": 1, "b": -1, "": 0}[accidental.lower()]
    return _NOTES.index(letter.upper()) + step + 12 * (int(octave) + 1)


def fit_name(name: str, length: int) -> str:
    """ASCII of at most `length` characters. The last word stays, as it tells a set's samples apart."""
    letters = (char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    plain = "".join(char if " " <= char <= "~" else "_" for char in letters).strip() or "Unnamed"
    if len(plain) > length and (tail := re.search(r"[ _-]([^ _-]{1,4})$", plain)):
        return f"{plain[: length - len(tail[0])].rstrip(' _-')}{tail[0]}"
    return plain[:length].rstrip()


def numbered_names(name: str, length: int) -> Iterator[str]:
    """`fit_name`, then the same with 2, 3 and so on."""
    base = fit_name(name, length)
    yield base
    for number in itertools.count(2):
        yield f"{base[: length - len(str(number)) - 1].rstrip()} {number}"


def distinct_name(name: str, length: int, taken: set[str]) -> str:
    """The first of `numbered_names` that is not taken. The result joins `taken`."""
    free = next(candidate for candidate in numbered_names(name, length) if candidate not in taken)
    taken.add(free)
    return free


def size_text(size: int) -> str:
    megabytes = size / (1 << 20)
    return f"{megabytes:.{0 if megabytes >= 10 else 1}f} MB" if megabytes >= 1 else f"{size / 1024:.0f} KB"


def duration_text(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 0.1 else f"{1000 * seconds:.0f} ms"


def cents_text(cents: float) -> str:
    return f"{cents:+.1f} cents" if cents else "0 cents"
