"""Finds the files that an SFZ names, though it was written on a system with other habits."""

import re
import unicodedata
from pathlib import Path


class Finder:
    """Remembers all that it has found."""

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
