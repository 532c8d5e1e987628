"""What the name of an audio file says: its note, its velocity layer, its side, and which take it is."""

import re

from app.formats.sound.notes import parse_note
from app.formats.sound.sample import Side

_NOTE = re.compile(r"(?:(?<![A-Za-z])[A-Ga-g]|(?<=[a-z])[A-G])(?:[#bs♯♭]|_?sharp)?(?:-1|\d)(?!\d)")
_BARE_NOTE = re.compile(r"(?<![A-Za-z\d])[A-G][#b♯♭]?(?![A-Za-z\d#♯♭])")
_KEY_NUMBER = re.compile(r"(?<![\dvV])\d{2,3}(?!\d)")
_SIDES = (
    re.compile(r"[ _.-]*(?:[ _.(-]|(?<=\d))(l|r|left|right)\)?$", re.IGNORECASE),
    re.compile(r"^(l|r|left|right)[ _.-]+(?=.)", re.IGNORECASE),
    re.compile(r"[ _.-](l|r|left|right)(?=[ _.-])", re.IGNORECASE),
)
_DYNAMICS = (
    *("pppp", "ppp", "softest", "pp", "p", "quiet", "soft", "mp", "med", "medium", "mf"),
    *("f", "forte", "hard", "loud", "ff", "hardest", "loudest", "fff", "ffff"),
)
_LAYER = re.compile(
    r"(?<![a-z])(?:(?:velocity|vel|vl|v|layer|dyn)[ _-]?(\d{1,3})"
    rf"|({'|'.join(_DYNAMICS)})(?![a-z#♯♭\d]))",
    re.IGNORECASE,
)
_TAKE = re.compile(r"[ _-]*(?<![a-z])(?:rr|round[ _-]?robin|take|seq)[ _-]?\d{1,2}(?!\d)", re.IGNORECASE)
_RELEASE = re.compile(r"(?<![a-z])(?:rel|release|releases|rls|(?:key|note)[ _-]?(?:off|up))(?![a-z])")


def natural_order(text: str) -> list[str | int]:
    """A sort key by which "Tom 2" comes before "Tom 10"."""
    parts = re.split(r"(\d{1,9})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def words_of(name: str) -> str:
    """The name in lower case with spaces between its words: "hi hat open 2" for "HiHat_Open2"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def notes_in(name: str) -> list[int]:
    """The keys that it may name, with C4 as 60. Those that are whole words come first, and then the last."""

    def likelihood(match: re.Match[str]) -> tuple[bool, int]:
        neighbours = name[max(match.start() - 1, 0) : match.start()] + name[match.end() : match.end() + 1]
        return not any(map(str.isalnum, neighbours)), match.start()

    keys = (_key(match[0]) for match in sorted(_NOTE.finditer(name), key=likelihood, reverse=True))
    return [key for key in keys if key is not None and 0 <= key < 128]


def bare_note_in(name: str) -> int | None:
    """The step within the octave of a note that is named without one, as in "Bass F#"."""
    keys = [_key(f"{note}-1") for note in _BARE_NOTE.findall(name)]
    return next((key % 12 for key in reversed(keys) if key is not None), None)


def key_numbers_in(name: str) -> list[int]:
    """The numbers that could be a key of a piano, or one above it."""
    numbers = map(int, _KEY_NUMBER.findall(_LAYER.sub(" ", without_take(name))))
    return [number for number in numbers if 21 <= number < 128]


def side_of(name: str) -> tuple[str, Side] | None:
    """The name without its mark of left or right, and that side."""
    for pattern in _SIDES:
        if (match := pattern.search(name)) and (stem := name[: match.start()] + name[match.end() :]):
            return stem, "L" if match[1][0] in "lL" else "R"
    return None


def layer_of(name: str) -> int | None:
    """A file's place among the velocity layers of its key. A number counts before a word."""
    if not (layers := _LAYER.findall(name)):
        return None
    numbers = [int(number) for number, _ in layers if number]
    return numbers[-1] if numbers else _DYNAMICS.index(layers[-1][1].lower())


def without_take(name: str) -> str:
    return _TAKE.sub("", name)


def without_layer(name: str) -> str:
    """The name without the mark that `layer_of` reads."""
    matches = list(_LAYER.finditer(name))
    if not (marks := [match for match in matches if match[1]] or matches):
        return name
    return name[: marks[-1].start()] + name[marks[-1].end() :]


def is_release(name: str) -> bool:
    """Whether it names the noise of a key that is let go."""
    return bool(_RELEASE.search(words_of(name)))


def articulation_of(name: str) -> list[str]:
    """The words that remain without its note, layer, take and numbers, such as "violin" and "pizz"."""
    words = words_of(_BARE_NOTE.sub(" ", _NOTE.sub(" ", without_layer(without_take(name))))).split()
    return [word for word in words if not word.isdecimal()]


def _key(note: str) -> int | None:
    return parse_note(re.sub(r"_?sharp|s|♯", "#", note).replace("♭", "b"))
