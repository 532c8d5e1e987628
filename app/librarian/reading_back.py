"""Reading back what a medium has just stored, and comparing it with what was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from app.formats.arranging import Landing
from app.formats.errors import NoRoomError, WavebankError
from app.formats.image import Edit, Image
from app.formats.medium import Added, Medium
from app.formats.progress import Progress, watched
from app.formats.sound.aspects import Aspect
from app.formats.sound.comparison import Difference, differences, is_silent, silence
from app.formats.sound.excerpts import Excerpts
from app.formats.sound.instrument import LINEAR, Envelope, Instrument
from app.librarian.mapping.recordings import GATE


def read_back(added: Added) -> list[Instrument]:
    """Each instrument as the medium now plays it. One that was left out has no zones."""
    found = []
    for items in added.players or [added.items]:
        played = filter(None, (item.instrument() for item in items))
        zones = tuple(zone for instrument in played for zone in instrument.zones)
        found.append(Instrument(items[0].name if items else "", zones))
    return found


def compared(
    asked: Sequence[Instrument], added: Added, excerpts: Excerpts, progress: Progress
) -> list[Difference] | None:
    """How the stored instruments differ. None means that the medium does not say which item plays which."""
    got = read_back(added)
    if all(map(is_silent, got)):
        raise WavebankError(f"{asked[0].name} would make no sound on this machine, so nothing was added.")
    if len(got) != len(asked):
        return None
    pairs = list(zip(asked, got, strict=True))
    return [each for one, other in watched(pairs, progress) for each in _compare(one, other, excerpts)]


def _compare(asked: Instrument, got: Instrument, excerpts: Excerpts) -> list[Difference]:
    """Plain audio asks for no velocity curve and no release, so the machine's own are no loss."""
    if not all(zone.velocity is LINEAR and zone.amplitude in (Envelope(), GATE) for zone in asked.zones):
        return differences(asked, got, excerpts)
    if len(curves := {zone.velocity for zone in got.zones}) == 1:
        curve = curves.pop()
        asked = replace(asked, zones=tuple(replace(zone, velocity=curve) for zone in asked.zones))
    has_release = any(zone.one_shot or zone.sample.leaves_loop for zone in asked.zones)
    return [
        each for each in differences(asked, got, excerpts) if has_release or each.aspect is not Aspect.RELEASE
    ]


def compared_on_trial(
    asked: Sequence[Instrument],
    conformed: Sequence[Instrument],
    medium: Medium,
    edit: Edit,
    excerpts: Excerpts,
    progress: Progress,
) -> list[Difference] | None:
    """Sounds that `edit` put into an item have moved to its keys and mingled with its own.

    So they are stored once more by themselves, compared, and taken back. None means that there is no room.
    """
    try:
        with _without(medium.image, edit):
            with medium.image.editing() as trial:
                found = compared(asked, medium.add(conformed, "Trial"), excerpts, progress)
            medium.image.apply(trial.reversed())
    except NoRoomError:
        return None
    return found


def on_its_keys(
    found: Sequence[Difference], asked: Sequence[Instrument], landing: Landing
) -> list[Difference]:
    """A sound across the keyboard takes only some keys of an item, so silence counts only on those."""
    if any(len({zone.keys for zone in instrument.zones}) > 1 for instrument in asked):
        return list(found)
    played = landing.item.instrument()
    zones = played.zones if played else ()
    silent = [key for key in landing.keys or () if not any(key in zone.keys for zone in zones)]
    kept = [each for each in found if each.aspect is not Aspect.SILENCE]
    return [silence(asked[0].name, silent), *kept] if silent else kept


@contextmanager
def _without(image: Image, edit: Edit) -> Iterator[None]:
    image.apply(edit.reversed())
    try:
        yield
    finally:
        image.apply(edit)
