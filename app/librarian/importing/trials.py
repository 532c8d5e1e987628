"""Trying an import on a fork of its document, so that the user sees and hears it before anything changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from app.formats.arranging import Landing
from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.formats.image import Edit
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.progress import Progress, stage
from app.formats.sound.instrument import Instrument
from app.librarian.adding import format_of, medium_of
from app.librarian.importing import store_haul
from app.librarian.importing.choices import Choices
from app.librarian.importing.gathering import Haul, gather
from app.librarian.importing.plan import Plan, Usage
from app.librarian.reading_back import read_back


@dataclass(frozen=True)
class Request:
    paths: Sequence[Path]
    mapping: str = "auto"
    middle_c: str | None = None
    choices: Choices = field(default_factory=Choices)

    def maps_like(self, other: "Request") -> bool:
        return (self.mapping, self.middle_c) == (other.mapping, other.middle_c)


@dataclass(frozen=True)
class Trial:
    """Either the plan with the edit that carries it out, or the refusal."""

    request: Request
    haul: Haul
    before: Usage
    outcome: tuple[Plan, Edit] | WavebankError
    played: Sequence[Instrument] = ()  # each chosen instrument, as it will sound

    @property
    def plan(self) -> Plan | None:
        return None if isinstance(self.outcome, WavebankError) else self.outcome[0]


def try_import(
    fork: Document,
    target: Medium | Item | Landing,
    request: Request,
    earlier: Trial | None,
    megabytes: int,
    progress: Progress,
) -> Trial:
    """Unreadable files raise. What the medium refuses is an outcome, since other choices may help."""
    format_of(medium := medium_of(target))
    if earlier and request.maps_like(earlier.request):
        haul = earlier.haul
    else:
        haul = gather(request.paths, request.mapping, request.middle_c, progress=stage(progress, 0, 2))
    before = Usage.of(fork, medium)
    try:
        with fork.editing() as edit:
            arrival = store_haul(target, haul, request.choices, stage(progress, 1, 2))
    except CancelledError:
        raise
    except WavebankError as refusal:
        return Trial(request, haul, before, refusal)
    plan = Plan(arrival, medium, before, Usage.of(fork, medium), megabytes)
    played = read_back(arrival) if len(arrival.players) == len(arrival.stored) else arrival.stored
    return Trial(request, haul, before, (plan, edit), played)
