"""The text of an SFZ file, with its includes and definitions, as regions with all their opcodes."""

import re
import unicodedata
from collections import ChainMap
from collections.abc import Iterator, Mapping
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import read_whole, text_of

MOST_TEXT = 1 << 24  # characters, with includes and definitions written out
MOST_INCLUDES = 10_000
MOST_DEPTH = 16
MOST_REGIONS = 20_000

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(
    r'#include[ \t]*"(?P<file>[^"\n]{0,1024})"'
    r"|#define[ \t]+(?P<name>\$\w+)[ \t]+(?P<value>.{0,1024}?)(?=[ \t]#|<|$)",
    re.MULTILINE,
)
_VARIABLE = re.compile(r"\$\w{1,64}")
_TOKEN = re.compile(r"<[ \t]*(\w+)[ \t]*>|(?<![^\s>])(\w+)[ \t]*=")
_LEVELS = ("control", "global", "master", "group", "region")
_ALIASES = {
    "loopmode": "loop_mode",
    "loopstart": "loop_start",
    "loopend": "loop_end",
    "looptype": "loop_type",
    "filtype": "fil_type",
    "offby": "off_by",
    "bendup": "bend_up",
    "benddown": "bend_down",
    "pitch": "tune",
    "gain": "volume",
}
_PADDED = re.compile(r"(?<=[a-z_])0+(?=\d)")  # lfo01_freq is lfo1_freq


def is_sfz(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(1 << 16)
    except OSError:
        return False
    text = text_of(head).lower()
    return "\0" not in text and ("<region>" in text or (path.suffix.lower() == ".sfz" and bool(text.strip())))


def parse_sfz(path: Path, finder: "Finder") -> list[Mapping[str, str]]:
    levels: list[dict[str, str]] = [{} for _ in _LEVELS]
    regions: list[Mapping[str, str]] = []
    current: dict[str, str] = {}
    for header, key, value in _tokens("".join(_Preprocessor(finder).expand(path, 0))):
        if header in _LEVELS:
            depth = _LEVELS.index(header)
            if depth:
                levels[depth:] = [{} for _ in _LEVELS[depth:]]
            else:  # what a later <control> does not restate stays in force, but not for earlier regions
                levels[0] = {name: text for name, text in levels[0].items() if name in _CONTROLS}
            current = levels[depth]
            if header == "region":
                regions.append(ChainMap(*reversed(levels)))
            if len(regions) > MOST_REGIONS:
                raise WavebankError(f"It has more than {MOST_REGIONS:,} regions.")
        elif header:
            current = {}
        elif key == "key":
            current |= dict.fromkeys(("lokey", "hikey", "pitch_keycenter"), value)
        else:
            current[key] = value
    return regions


_CONTROLS = ("default_path", "note_offset", "octave_offset")


def _tokens(text: str) -> Iterator[tuple[str, str, str]]:
    """A header, or an opcode and its value, which may hold spaces."""
    for line in text.split("\n"):
        parts = _TOKEN.split(line)
        for header, key, value in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            name = _PADDED.sub("", (key or "").lower())
            yield (header or "").lower(), _ALIASES.get(name, name), value.strip().strip('"')


class Finder:
    """Finds the files that an SFZ names, though it was written on a system with other habits."""

    def __init__(self, folder: Path) -> None:
        self.found: set[Path] = set()
        self._folder = folder
        self._listings: dict[Path, dict[str, Path]] = {}

    def find(self, text: str, beside: Path | None = None) -> Path | None:
        """A path from its author's own disk is tried by its last steps."""
        steps = [step for step in re.split(r"[\\/]", text) if step not in ("", ".")][-64:]
        tries = [(folder, steps) for folder in (self._folder, beside) if folder]
        if re.match(r"[A-Za-z]:|[\\/]", text):
            tries = [(self._folder, steps[skip:]) for skip in range(len(steps))]
            if re.match(r"[A-Za-z]:[\\/]|/(?![\\/])", text):
                anchor = Path(text.replace("\\", "/")).anchor
                tries.insert(0, (Path(anchor or self._folder), steps[":" in anchor :]))
        for folder, path in tries:
            if found := self._follow(folder, path):
                self.found.add(found)
                return found
        return None

    def _follow(self, path: Path, steps: list[str]) -> Path | None:
        try:
            for step in steps:
                if step == "..":
                    path = path.resolve().parent
                elif found := self._listing(path).get(step) or self._listing(path).get(_blind(step)):
                    path = found
                else:
                    return None
            return path.resolve() if path.is_file() else None
        except OSError:
            return None

    def _listing(self, folder: Path) -> dict[str, Path]:
        if folder not in self._listings:
            paths = sorted(folder.iterdir())
            self._listings[folder] = {_blind(p.name): p for p in paths} | {p.name: p for p in paths}
        return self._listings[folder]


def _blind(name: str) -> str:
    """A name without letter case, the same whatever the system's locale and way of writing accents."""
    text = name.encode(errors="surrogateescape").decode(errors="replace")
    return unicodedata.normalize("NFC", text).casefold()


class _Preprocessor:
    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        self._defined: dict[str, str] = {}
        self._includes = self._characters = 0

    def expand(self, path: Path, depth: int) -> Iterator[str]:
        text = text_of(read_whole(path, MOST_TEXT)).replace("\r", "\n").replace("\x1a", "\n")
        self._count(text)
        text, at = _COMMENT.sub("\n", text), 0
        for match in _DIRECTIVE.finditer(text):
            yield self._substituted(text[at : match.start()]) + "\n"
            at = match.end()
            if match["name"]:
                self._defined[match["name"]] = self._substituted(match["value"].strip())
            else:
                yield from self.expand(
                    self._included(self._substituted(match["file"]), path, depth), depth + 1
                )
        yield self._substituted(text[at:]) + "\n"

    def _included(self, name: str, parent: Path, depth: int) -> Path:
        self._includes += 1
        if depth >= MOST_DEPTH:
            raise WavebankError(f"Its includes go more than {MOST_DEPTH} deep: does {name!r} include itself?")
        if self._includes > MOST_INCLUDES:
            raise WavebankError(f"It includes more than {MOST_INCLUDES:,} files.")
        if not (path := self._finder.find(name, parent.parent)):
            raise WavebankError(f"It includes {name!r}, which is missing.")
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
