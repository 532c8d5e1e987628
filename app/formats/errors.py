"""The one error type that bad input raises, and the few cases that a caller can act on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.formats.hints import Hints

_PLURAL = re.compile(r"^(place|segment|[\w ]+ slot)s\b")


class WavebankError(Exception):
    """A refusal whose message names the cause and is fit to show as it is."""


class CancelledError(WavebankError):
    """Raised by a progress callback to stop the work."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")


class FieldError(WavebankError):
    """A value that a field does not take. A form puts the field's label in place of its key."""

    def __init__(self, key: str, complaint: str) -> None:
        super().__init__(f"{key} {complaint}")
        self.key, self.complaint = key, complaint


class ChangedOnDiskError(WavebankError):
    """Something else wrote the file after we read it."""


class NotWritableError(WavebankError):
    """The container cannot be written back; the edits can still be saved as a plain image."""


class ChoiceNeededError(WavebankError):
    """The file can be opened in several ways. Open it again with the hints of one option."""

    def __init__(self, question: str, options: Mapping[str, Hints]) -> None:
        super().__init__(question)
        self.options = options


@dataclass(frozen=True)
class Shortfall:
    what: str
    needed: int
    free: int
    is_audio: bool = False  # then a lower rate or mono may help

    def __str__(self) -> str:
        what = _PLURAL.sub(r"\1", self.what) if self.needed == 1 else self.what
        return f"{self.needed:,} {what} needed, {self.free:,} free ({self.needed - self.free:,} short)"


class NoRoomError(WavebankError):
    def __init__(self, shortfalls: Sequence[Shortfall]) -> None:
        super().__init__(f"It does not fit: {'; '.join(map(str, shortfalls))}.")
        self.shortfalls = tuple(shortfalls)


def require_room(*demands: Shortfall) -> None:
    """Refuse, naming every demand that exceeds what is free."""
    if short := [demand for demand in demands if demand.needed > demand.free]:
        raise NoRoomError(short)
