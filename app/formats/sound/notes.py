"""The names of MIDI notes."""

import re

_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_NOTE = re.compile(r"([A-G])([#b]?)(-?\d)", re.IGNORECASE)


def note_name(key: int) -> str:
    """A note's name in Roland's octaves: MIDI note 60 is C4."""
    return f"{_NOTES[key % 12]}{key // 12 - 1}"


def parse_note(text: str) -> int | None:
    if not (match := _NOTE.fullmatch(text.strip())):
        return None
    letter, accidental, octave = match.groups()
    step = {"#": 1, "b": -1, "": 0}[accidental.lower()]
    return _NOTES.index(letter.upper()) + step + 12 * (int(octave) + 1)
