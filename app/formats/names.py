"""Names of notes, and names cut to what a sampler can store."""

import re
import unicodedata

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


def distinct_name(name: str, length: int, taken: set[str]) -> str:
    """`fit_name`, numbered if it is taken. The result joins `taken`."""
    candidate = base = fit_name(name, length)
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{base[: length - len(str(number)) - 1].rstrip()} {number}"
    taken.add(candidate)
    return candidate
