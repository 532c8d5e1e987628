"""Bringing audio files, folders of them and other programs' instruments onto a medium."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from app.formats.arranging import Landing
from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import read_audio
from app.formats.exchange.reading import Preset
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.progress import Progress, stage, unwatched
from app.librarian import rearrange
from app.librarian.adding import Arrival, add_fitted, format_of, medium_of
from app.librarian.conform import Conformer, Reduction
from app.librarian.importing.choices import Choices, chosen, numbered, reduced
from app.librarian.importing.gathering import Haul, gather, is_importable

__all__ = ["import_files", "is_importable", "replace_audio", "store_haul"]


def import_files(
    target: Medium | Item | Landing,
    paths: Iterable[Path],
    *,
    mapping: str = "auto",
    middle_c: str | None = None,
    presets: Sequence[Preset] = (),
    as_stored: bool = False,
    fit: bool = False,
    name_id: str | None = None,
    progress: Progress = unwatched,
) -> Arrival:
    """Gather the files and store them, in one go."""
    format_of(medium_of(target))
    haul = gather(paths, mapping, middle_c, presets, stage(progress, 0, 2))
    return store_haul(target, haul, Choices(as_stored, fit, name_id=name_id), stage(progress, 1, 2))


def store_haul(
    target: Medium | Item | Landing, haul: Haul, choices: Choices, progress: Progress = unwatched
) -> Arrival:
    """Store all of it or none. The losses begin with those that reading the files met."""
    medium, arrival = medium_of(target), Arrival()
    asked = chosen(numbered(haul.instruments), choices)
    if not (asked or haul.banks):
        raise WavebankError("No instrument is chosen.")
    with medium.image.editing():
        if asked:
            arrival = add_fitted(
                target if isinstance(target, Landing) else medium,
                reduced(asked, choices, format_of(medium), stage(progress, 0, 4)),
                asked[0].name if len(asked) == 1 else haul.name,
                as_stored=choices.as_stored,
                fit=choices.fit,
                most_frames=choices.most_frames,
                name_id=choices.name_id,
                originals=asked,
                progress=lambda done, total: progress(total + 3 * done, 4 * total),
            )
        for bank in haul.banks:
            if bank.family != medium.family:
                raise WavebankError(f"SysEx patches go only into a wave ROM, not this {medium.description}.")
            copied = rearrange.copy(bank.items(), target)
            arrival.items += copied.items
            arrival.losses += [*bank.warnings(), *copied.losses]
    return replace(arrival, losses=list(dict.fromkeys([*haul.notes, *arrival.losses])))


def replace_audio(item: Item, path: Path, as_stored: bool = False) -> list[str]:
    """Give a sample a file's audio and loop, and keep its users. Returns sentences on what was changed.

    Both halves of a pair follow. The root key stays unless the file states one.
    """
    if not (old := item.sample()):
        raise WavebankError(f"{item.title} has no audio that can be replaced.")
    file, targets = read_audio(Path(path)), item.halves()
    conformer = Conformer(format_of(item.medium), as_stored, Reduction(mono=len(targets) == 1))
    halves = conformer.samples(file.halves)
    notes = [*file.notes, *conformer.notes()]
    with item.medium.image.editing():
        for target, half in zip(targets, halves * 2, strict=False):
            notes += target.store_sample(half if file.has_root else replace(half, root_key=old.root_key))
    return list(dict.fromkeys(notes))
