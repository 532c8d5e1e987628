"""Adding instruments to a medium, at a lower rate or in mono where that makes them fit."""

from collections.abc import Callable, Iterable, Sequence

from app.formats.arranging import Landing
from app.formats.errors import NoRoomError, WavebankError
from app.formats.exchange.stereo import paired
from app.formats.item import Item
from app.formats.medium import Added, AudioFormat, Medium
from app.formats.progress import Progress, stage, unwatched
from app.formats.sound.instrument import Instrument
from app.librarian.conform import Conformer, Reduction, conform


def add_fitted(
    target: Medium | Landing,
    instruments: Sequence[Instrument],
    name: str,
    *,
    as_stored: bool = False,
    fit: bool = False,
    progress: Progress = unwatched,
) -> Added:
    """Conform and add. With `fit`, audio that is too much is tried at lower rates and in mono."""
    medium = medium_of(target)
    audio_format = format_of(medium)

    def attempt(reduction: Reduction) -> Added:
        conformed, notes = conform(
            instruments,
            audio_format,
            as_stored=as_stored,
            reduction=reduction,
            progress=stage(progress, 0, 2),
        )
        with medium.image.editing():
            added = target.add(conformed, name, stage(progress, 1, 2))
        fitted = [f"To make it fit, {reduction}."] if reduction != Reduction() else []
        return Added(added.items, [*fitted, *notes, *added.losses])

    try:
        return attempt(Reduction())
    except NoRoomError as error:
        if not fit:
            raise
        return _first_that_fits(_reductions(instruments, audio_format), attempt, error)


def _first_that_fits(
    reductions: Sequence[tuple[Reduction, float]], attempt: Callable[[Reduction], Added], refusal: NoRoomError
) -> Added:
    # Rounding up to whole segments at most doubles a need, so a smaller cut than this cannot be enough.
    enough = min((2 * short.free / short.needed for short in refusal.shortfalls if short.is_audio), default=1)
    for reduction, _ in [step for step in reductions if step[1] <= enough] or reductions[-1:]:
        try:
            return attempt(reduction)
        except NoRoomError as error:
            refusal = error
    raise refusal


def _reductions(
    instruments: Iterable[Instrument], audio_format: AudioFormat
) -> list[tuple[Reduction, float]]:
    """Each way to save room with the share of the audio that it keeps, the gentlest first."""
    sounds = {tuple(zone.sample for zone in pair) for each in instruments for pair in paired(each.zones)}

    def frames(reduction: Reduction) -> int:
        conformer = Conformer(audio_format, reduction=reduction)
        return sum(conformer.frames(halves) for halves in sounds)

    by_size: dict[int, Reduction] = {}
    for mono in (False, True):
        for rate in (None, *sorted(audio_format.rates, reverse=True)):
            by_size.setdefault(frames(Reduction(rate, mono)), Reduction(rate, mono))
    whole = frames(Reduction())
    return [(by_size[size], size / whole) for size in sorted(by_size, reverse=True) if size < whole]


def format_of(medium: Medium) -> AudioFormat:
    if medium.audio_format is None:
        raise WavebankError(f"Sounds cannot be added to this {medium.description}.")
    return medium.audio_format


def medium_of(target: Medium | Item | Landing) -> Medium:
    """Where sounds go that are dropped on it: into an area or a ROM, and else beside the item."""
    if isinstance(target, Landing):
        return target.medium
    return target if isinstance(target, Medium) else target.contents() or target.medium
