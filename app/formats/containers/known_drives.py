"""Remembers where the drives of a large card's dump begin, since finding them means reading gigabytes.

A note holds only while its file keeps its size and its date, and can be deleted at any time.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from app.formats.containers.base import Container
from app.formats.containers.file import StoredFile
from app.paths import data_folder

VERSION = 1
_LARGE = 1 << 30  # more than any one drive of these samplers


def recall(card: Container) -> list[int]:
    """The offsets at which this file's drives were found, or none if it has to be searched."""
    if isinstance(card, StoredFile) and card.size > _LARGE:
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads(_note_path(card).read_bytes())
            if note["version"] == VERSION and note["stamp"] == list(card.stamp):
                return [int(start) for start in note["starts"]]
    return []


def remember(card: Container, starts: Sequence[int]) -> None:
    if isinstance(card, StoredFile) and card.size > _LARGE and list(starts) != recall(card):
        with suppress(OSError):  # then the file is searched again next time
            (path := _note_path(card)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps({"version": VERSION, "stamp": card.stamp, "starts": starts}), "ascii")


def _note_path(card: StoredFile) -> Path:
    return data_folder() / "Cards" / f"{hashlib.sha256(bytes(card.path.resolve())).hexdigest()[:16]}.json"
