"""The text of an SFZ file, with its includes and definitions, as headers with their opcodes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from app.formats.errors import WavebankError
from app.formats.exchange.sfz.finder import Finder
from app.formats.files import read_whole, text_of

MOST_TEXT = 1 << 24  # characters, with includes and definitions written out
MOST_INCLUDES = 10_000
MOST_DEPTH = 16
MOST_REGIONS = 20_000

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(
    r'#include[ \t]*"(?P<file>[^"]{0,1024})"'
    r"|#define[ \t]+(?P<name>\$\w+)[ \t]+(?P<value>\S.{0,1024}?)(?=[ \t]#|[ \t][\w$]{1,64}=|<|$)"
)
_VARIABLE = re.compile(r"\$\w{1,64}")
_TOKEN = re.compile(r"<[ \t]*(\w+)[ \t]*>|(?<![^\s>])([\w$]+)[ \t]*=")
_LEVELS = ("global", "master", "group", "region")
_CONTROLS = ("default_path", "note_offset", "octave_offset")  # these stay in force after a new <control>
_NUMBERED = re.compile(r"(.*\D)([0-9]{1,3})")
# The other spellings of opcodes, each with the one that is used here.
_SPELLINGS = {
    re.compile(r"(?<=[a-z_])0+(?=\d)"): "",
    re.compile(r"^(loop|off|bend|fil)(mode|start|end|type|by|up|down)"): r"\1_\2",
    re.compile(r"^(?!(?:set|label|sustain|sostenuto)_)(\w*?(?:eg|lfo|eq\d)_[a-z]+|\w+?(?=_cc))_?cc(?=\d)"): (
        r"\1_oncc"
    ),
    re.compile(r"^gain(?=$|_\w*cc)"): "volume",
    re.compile(r"^pitch(?=$|_\w*cc)"): "tune",
    re.compile(r"^polyphony_group$"): "group",
    re.compile(r"^set_realcc"): "set_hdcc",
}


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class Setting(NamedTuple):
    name: str
    text: str
    place: Place


class Section:
    """A header's own opcodes, and through its parent those that it inherits."""

    def __init__(self, parent: "Section | None", place: Place) -> None:
        self.parent, self.place = parent, place
        self.settings: dict[str, Setting] = {}
        self._numbered: dict[str, dict[int, Setting]] = {}
        self._merged: dict[str, Mapping[int, Setting]] = {}

    def add(self, setting: Setting) -> None:
        self.settings[setting.name] = setting
        if parts := split_number(setting.name):
            self._numbered.setdefault(parts[0], {})[parts[1]] = setting

    def get(self, name: str) -> Setting | None:
        return self.settings.get(name) or (self.parent.get(name) if self.parent else None)

    def numbered(self, stem: str) -> Mapping[int, Setting]:
        """The opcodes that are named by `stem` and a number. Sections that add none share one mapping."""
        inherited = self.parent.numbered(stem) if self.parent else _NONE
        if stem not in self._numbered:
            return inherited
        if stem not in self._merged:
            self._merged[stem] = {**inherited, **self._numbered[stem]}
        return self._merged[stem]


_NONE: Mapping[int, Setting] = {}


@dataclass
class Score:
    """All that an SFZ file says."""

    regions: list[Section] = field(default_factory=list)
    controls: list[Section] = field(default_factory=list)
    curves: list[Section] = field(default_factory=list)
    names: set[str] = field(default_factory=set)  # of all its opcodes, with and without their numbers
    slips: dict[str, None] = field(default_factory=dict)  # sentences on what could not be made out

    def slip(self, place: Place, clause: str) -> None:
        self.slips[f"{place}: {clause}."] = None


def is_sfz(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(1 << 16)
    except OSError:
        return False
    text = text_of(head).lower()
    return "\0" not in text and ("<region>" in text or (path.suffix.lower() == ".sfz" and bool(text.strip())))


@lru_cache(maxsize=4096)
def split_number(name: str) -> tuple[str, int] | None:
    """An opcode's stem, and the number of a controller, a velocity or a point that ends it."""
    return (match[1], int(match[2])) if (match := _NUMBERED.fullmatch(name)) else None


def parse_sfz(path: Path, finder: Finder) -> Score:
    score = Score()
    builder = _Builder(score, Place(path.name, 1))
    for place, text in _Preprocessor(finder, score).expand([path]):
        stray, *parts = _TOKEN.split(text)
        if stray.strip():
            score.slip(place, f"{stray.strip()[:40]!r} is no opcode, and was passed over")
        for header, name, value in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if header:
                builder.open(header.lower(), place)
            else:
                builder.add(Setting(_spelled(name), value.strip().strip('"'), place))
    return score


@lru_cache(maxsize=4096)
def _spelled(name: str) -> str:
    name = name[:64].lower()
    for pattern, usual in _SPELLINGS.items():
        name = pattern.sub(usual, name)
    return name


class _Builder:
    """Puts each opcode under the header that it belongs to."""

    def __init__(self, score: Score, start: Place) -> None:
        self._score = score
        self._control = Section(None, start)
        self._open: list[Section | None] = [None] * len(_LEVELS)
        self._current: Section | None = None
        self._has_header = False

    def open(self, header: str, place: Place) -> None:
        score, self._has_header = self._score, True
        if header in _LEVELS:
            depth = _LEVELS.index(header)
            self._current = Section(next(filter(None, self._open[:depth][::-1]), None), place)
            self._open[depth:] = [self._current, *[None] * (len(_LEVELS) - depth - 1)]
            if header == "region":
                self._add_region(self._current)
        elif header in ("control", "curve"):
            self._current = Section(None, place)
            (score.controls if header == "control" else score.curves).append(self._current)
        else:
            self._current = None
            score.slip(place, f"<{header[:40]}> and its opcodes were left out")

    def add(self, setting: Setting) -> None:
        if self._current is None:
            if not self._has_header:
                self._score.slip(setting.place, "opcodes before the first header were passed over")
            return
        names = ("lokey", "hikey", "pitch_keycenter") if setting.name == "key" else (setting.name,)
        is_control = setting.name in _CONTROLS and self._current in self._score.controls[-1:]
        for name in names:
            (self._control if is_control else self._current).add(setting._replace(name=name))
            self._score.names.update((name, *(split_number(name) or (name,))[:1]))

    def _add_region(self, region: Section) -> None:
        if len(self._score.regions) >= MOST_REGIONS:
            raise WavebankError(f"It has more than {MOST_REGIONS:,} regions.")
        self._score.regions.append(region)
        for setting in self._control.settings.values():
            if not region.get(setting.name):
                region.add(setting)


class _Preprocessor:
    def __init__(self, finder: Finder, score: Score) -> None:
        self._finder, self._score = finder, score
        self._defined: dict[str, str] = {}
        self._includes = self._characters = 0

    def expand(self, chain: list[Path]) -> Iterator[tuple[Place, str]]:
        """The lines of the last of a chain of files, each of which includes the next."""
        text = re.sub(r"\r\n?|\x1a", "\n", self._count(text_of(read_whole(chain[-1], MOST_TEXT))))
        text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
        for number, line in enumerate(text.split("\n"), 1):
            place, at = Place(chain[-1].name, number), 0
            for match in _DIRECTIVE.finditer(line):
                yield place, self._substituted(line[at : match.start()])
                at = match.end()
                if match["name"]:
                    self._defined[match["name"]] = self._substituted(match["value"].strip())
                elif path := self._included(self._substituted(match["file"]), chain, place):
                    yield from self.expand([*chain, path])
            yield place, self._substituted(line[at:])

    def _included(self, name: str, chain: list[Path], place: Place) -> Path | None:
        self._includes += 1
        if len(chain) > MOST_DEPTH:
            raise WavebankError(f"{place}: its includes go more than {MOST_DEPTH} deep.")
        if self._includes > MOST_INCLUDES:
            raise WavebankError(f"It includes more than {MOST_INCLUDES:,} files.")
        if not (path := self._finder.find(name, chain[-1].parent)):
            self._score.slip(place, f"it includes {name!r}, which is missing")
        elif path in chain[1:] or path == chain[0].resolve():
            self._score.slip(place, f"{name!r} would include itself, and was read only once")
            return None
        return path

    def _substituted(self, text: str) -> str:
        return _VARIABLE.sub(self._value, text)

    def _value(self, match: re.Match[str]) -> str:
        """The longest defined name that the word begins with, as in `$NOTE_soft.wav`."""
        word = match[0]
        for length in range(len(word), 1, -1):
            if word[:length] in self._defined:
                return self._count(self._defined[word[:length]]) + word[length:]
        return word

    def _count(self, text: str) -> str:
        self._characters += len(text)
        if self._characters > MOST_TEXT:
            raise WavebankError(
                f"With its includes and definitions it has more than {MOST_TEXT >> 20} MB of text."
            )
        return text
