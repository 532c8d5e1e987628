"""Bringing audio files, folders of them and SFZ instruments onto a medium."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from app.formats.arranging import Landing
from app.formats.errors import CancelledError, WavebankError
from app.formats.exchange.audio_files import AudioFile, is_audio, read_audio
from app.formats.exchange.sfz.parser import is_sfz
from app.formats.exchange.sfz.reader import read_sfz
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.progress import Progress, stage, unwatched
from app.formats.sound.instrument import Instrument
from app.librarian.adding import add_fitted, format_of, medium_of
from app.librarian.conform import Conformer, Reduction
from app.librarian.folders import files_under
from app.librarian.mapping import MAPPINGS, map_files

MOST_FRAMES = 1 << 29  # of one import: more than the largest disk holds

_SUFFIXES = (".wav", ".aif", ".aiff", ".flac", ".mp3", ".m4a", ".sfz")


def import_files(
    target: Medium | Item | Landing,
    paths: Iterable[Path],
    *,
    mapping: str = "auto",
    as_stored: bool = False,
    fit: bool = False,
    progress: Progress = unwatched,
) -> Added:
    """The audio files together become one instrument; so does each folder's audio, and each SFZ."""
    if mapping not in MAPPINGS:
        raise WavebankError(f"There is no mapping {mapping!r}. Choose from {', '.join(MAPPINGS)}.")
    medium = medium_of(target)
    format_of(medium)
    given = list(dict.fromkeys(map(Path, paths)))
    haul = _Haul(mapping)
    haul.gather(given, stage(progress, 0, 2))
    if not haul.instruments:
        raise WavebankError(" ".join(["There is no WAV, AIFF, FLAC or SFZ file to import.", *haul.notes]))
    name = haul.instruments[0].name if len(haul.instruments) == 1 else _common_name(given)
    added = add_fitted(
        target if isinstance(target, Landing) else medium,
        haul.instruments,
        name,
        as_stored=as_stored,
        fit=fit,
        progress=stage(progress, 1, 2),
    )
    return Added(added.items, list(dict.fromkeys([*haul.notes, *added.losses])))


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


def is_importable(path: Path) -> bool:
    """An audio file or an SFZ, by its content; or a folder that holds one."""
    files = files_under(path) if path.is_dir() else [path] if path.is_file() else []
    return any(is_audio(file) or is_sfz(file) for file in files)


@dataclass
class _Haul:
    """What has been read so far."""

    mapping: str
    instruments: list[Instrument] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    frames: int = 0

    def gather(self, given: Sequence[Path], progress: Progress) -> None:
        """A bad file that was named refuses the import. One that lies in a folder is only left out."""
        named = dict.fromkeys(path for path in given if not path.is_dir())
        found = (path for folder in given if folder.is_dir() for path in files_under(folder))
        files = [*named, *(path for path in dict.fromkeys(found) if path not in named and _is_sound(path))]
        scores = dict.fromkeys(path for path in files if path.is_file() and is_sfz(path))
        paths = [*scores, *(path for path in files if path not in scores)]
        groups: dict[Path | None, dict[Path, AudioFile]] = {}
        in_scores: set[Path] = set()
        for index, path in enumerate(paths):
            progress(index, len(paths))
            if path.resolve() in in_scores:
                continue
            try:
                if path in scores:
                    in_scores |= self._add_sfz(path, stage(progress, index, len(paths)))
                else:
                    file = self._read(path)
                    groups.setdefault(None if path in named else path.parent, {})[path] = file
            except WavebankError as error:
                if path in named or isinstance(error, CancelledError):
                    raise
                self.notes.append(f"Left out {error}")
            if self.frames > MOST_FRAMES:
                raise WavebankError(
                    "That is more audio than any of the machines' disks holds. Import less of it."
                )
        for folder, group in groups.items():
            self._add_mapped(list(group.values()), _common_name([folder] if folder else list(group)))

    def _add_mapped(self, files: Sequence[AudioFile], name: str) -> None:
        mapped = map_files(files, name, self.mapping)
        self.instruments += mapped.instruments
        self.notes += mapped.notes

    def _add_sfz(self, path: Path, progress: Progress) -> frozenset[Path]:
        sfz = read_sfz(path, progress)
        self.instruments += sfz.instruments
        self.notes += sfz.notes
        self.frames += sum(audio.frames for audio in {zone.sample.audio for zone in sfz.instruments[0].zones})
        return sfz.files

    def _read(self, path: Path) -> AudioFile:
        file = read_audio(path)
        self.notes += file.notes
        self.frames += sum(half.audio.frames for half in file.halves)
        return file


def _is_sound(path: Path) -> bool:
    """Whether a file that merely lies in a folder is worth a try, and a warning if that fails."""
    return path.suffix.lower() in _SUFFIXES or is_audio(path)


def _common_name(paths: Sequence[Path]) -> str:
    """The words that their names begin with, or else the name of their folder."""
    if len(paths) == 1:
        return paths[0].resolve().name if paths[0].is_dir() else paths[0].stem
    shared = os.path.commonprefix([path.stem for path in paths])  # noqa: RUF071
    words = shared[: max(*map(shared.rfind, " _-"), 0)].strip(" _-")
    return words if len(words) > 1 else paths[0].resolve().parent.name or "Imported"
