"""Adding instruments to a medium: fitting them to it, storing them, and telling how they sound there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from app.formats.arranging import Landing
from app.formats.errors import NoRoomError, Shortfall, WavebankError, require_room
from app.formats.item import Item
from app.formats.medium import Added, AudioFormat, Medium, Vacancy, ZoneLimits
from app.formats.progress import Progress, stage, unwatched
from app.formats.sound.aspects import Aspect
from app.formats.sound.comparison import Difference, is_silent, report
from app.formats.sound.excerpts import Excerpts
from app.formats.sound.instrument import Instrument
from app.formats.sound.notes import note_name
from app.librarian.conform import Reduction, conform
from app.librarian.fitting.economy import NO_LIMITS, Economy, Fitted, stored_frames, within_layers
from app.librarian.name_ids import identified
from app.librarian.reading_back import compared, compared_on_trial, on_its_keys

_ATTEMPTS = 8
_AMPLE = Vacancy(1 << 40, 1 << 20)
_NOT_COMPARED = "What arrived could not be compared with its source, and may sound different."


@dataclass
class Arrival(Added):
    stored: Sequence[Instrument] = ()  # as they were handed to the medium
    differences: Sequence[Difference] = ()  # between what was asked for and what the medium now plays


def add_fitted(
    target: Medium | Item | Landing,
    instruments: Sequence[Instrument],
    name: str,
    *,
    as_stored: bool = False,
    fit: bool = False,
    most_frames: int | None = None,
    name_id: str | None = None,
    originals: Sequence[Instrument] | None = None,
    progress: Progress = unwatched,
) -> Arrival:
    """Store the instruments, read them back, and report how they differ from what was asked for.

    With `fit`, what is too much for the medium, or for `most_frames`, is made smaller. If the user has had
    the instruments changed already, the report compares with their `originals`.
    """
    medium, excerpts, asked = medium_of(target), Excerpts(), originals or instruments
    taker = target if isinstance(target, Landing) else medium
    form, limits = format_of(medium), medium.zone_limits or NO_LIMITS
    if all(map(is_silent, instruments)):
        raise WavebankError(f"{name} makes no sound, so nothing was added.")

    def store(playable: Sequence[Instrument], reduction: Reduction, notes: Sequence[str]) -> Arrival:
        conformed, changes = conform(
            playable, form, as_stored=as_stored, reduction=reduction, progress=stage(progress, 1, 4)
        )
        conformed, title = identified(medium, conformed, name, name_id)
        with medium.image.editing():
            with medium.image.editing() as edit:
                added = taker.add(conformed, title, stage(progress, 2, 4))
            if most_frames is not None:  # the medium may have stored some audio twice
                taken = room.frames - (medium.vacancy() or room).frames
                require_room(Shortfall("frames of audio", taken, most_frames, is_audio=True))
            if added.players or taker is medium:
                found = compared(asked, added, excerpts, stage(progress, 3, 4))
            else:
                found = compared_on_trial(asked, conformed, medium, edit, excerpts, stage(progress, 3, 4))
        if found and isinstance(target, Landing):
            found = on_its_keys(found, asked, target)
        told = [_NOT_COMPARED] if found is None else report(found)
        reasons = _reasons_for_silence(found or (), conformed, limits)
        losses = [*notes, *changes, *told, *reasons, *added.losses]
        return Arrival(added.items, losses, added.players, conformed, found or ())

    playable = [within_layers(instrument, form, limits, excerpts) for instrument in instruments]
    room = medium.vacancy() or _AMPLE
    budget = room if most_frames is None else replace(room, frames=min(room.frames, most_frames))
    try:
        # Audio that is on the medium already takes no room, so only what is far too much goes untried.
        frames = stored_frames(playable, form, limits) if fit else 0
        if fit and (most_frames is not None or frames > 4 * room.frames):
            require_room(Shortfall("frames of audio", frames, budget.frames, is_audio=True))
        return store(playable, Reduction(), [])
    except NoRoomError as error:
        if not fit:
            raise
        economy = Economy(instruments, form, limits, excerpts, stage(progress, 0, 4))
        return _first_that_fits(economy, budget, store, error)


def _reasons_for_silence(
    found: Sequence[Difference], stored: Sequence[Instrument], limits: ZoneLimits
) -> Iterator[str]:
    silent = {key for each in found if each.aspect is Aspect.SILENCE for key in each.keys}
    if silent.difference(limits.keys):
        yield f"This machine's keys go from {note_name(limits.keys[0])} to {note_name(limits.keys[-1])}."
    tops = (zone.cents(zone.keys.high) for instrument in stored for zone in instrument.zones)
    if silent and (most := limits.highest_interval) and any(cents > 100 * most for cents in tops):
        yield f"This machine plays a sample at most {most} semitones above its root key."


def _first_that_fits(
    economy: Economy,
    budget: Vacancy,
    store: Callable[[Sequence[Instrument], Reduction, Sequence[str]], Arrival],
    refusal: NoRoomError,
) -> Arrival:
    """Only the medium knows exactly what it takes, so each refusal tightens the budget."""
    for _ in range(_ATTEMPTS):
        if not (fitted := economy.fitted(budget)):
            break
        try:
            notes = [f"To make it fit, {'; '.join(fitted.clauses)}."] if fitted.clauses else []
            return store(fitted.instruments, fitted.reduction, notes)
        except NoRoomError as error:
            refusal, budget = error, _tightened(budget, fitted, error.shortfalls)
    raise refusal


def _tightened(budget: Vacancy, tried: Fitted, shortfalls: Sequence[Shortfall]) -> Vacancy:
    for short in shortfalls:
        share = min(short.free / short.needed, 0.98)
        if short.is_audio:
            budget = replace(budget, frames=min(budget.frames, int(tried.size.frames * share)))
        else:
            budget = replace(budget, samples=min(budget.samples, int(tried.size.samples * share)))
    return budget


def format_of(medium: Medium) -> AudioFormat:
    if medium.audio_format is None:
        raise WavebankError(f"Sounds cannot be added to this {medium.description}.")
    return medium.audio_format


def medium_of(target: Medium | Item | Landing) -> Medium:
    """Where sounds go that are dropped on it: into an area or a ROM, and else beside the item."""
    if isinstance(target, Landing):
        return target.medium
    return target if isinstance(target, Medium) else target.contents() or target.medium
