"""Expands `~`, `*` and `?` in the names of files, since the shells of Windows leave that to each program."""

import glob
import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.words import first_few


def expand_paths(args: Namespace) -> None:
    """Expand every path among a command's arguments. The output's name is never a pattern."""
    for key, value in vars(args).items():
        if isinstance(value, Path):
            setattr(args, key, _at_home(value) if key == "output" else _only_match(value))
        elif isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(args, key, expanded(value))


def expanded(paths: Iterable[Path]) -> list[Path]:
    """The files that the patterns match. A name that exists, or that matches nothing, stays as it is."""
    return [match for path in paths for match in _matches(_at_home(path))]


def _only_match(path: Path) -> Path:
    matches = expanded([path])
    if len(matches) > 1:
        names = first_few([match.name for match in matches], 3)
        raise WavebankError(f"{path} matches {len(matches):,} files, where one is wanted: {names}.")
    return matches[0]


def _matches(path: Path) -> list[Path]:
    text = str(path)
    if not ("*" in text or "?" in text) or os.path.lexists(path):
        return [path]
    # Brackets are common in the names of sounds, and mean nothing to Windows.
    found = glob.glob(text.replace("[", "[[]"))  # noqa: PTH207
    return [Path(name) for name in sorted(found, key=str.casefold)] or [path]


def _at_home(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) and not Path("~").exists() else path
