"""Reading the files and folders of an import into instruments. No audio is kept, and no image is touched."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from app.formats.errors import CancelledError, WavebankError
from app.formats.exchange.audio_files import AudioFile, is_audio, notes_of, read_audio
from app.formats.exchange.reading import Preset, ReadInstruments
from app.formats.exchange.table import Holds, format_of_file, readable_names, readable_suffixes
from app.formats.medium import Medium
from app.formats.progress import Progress, stage, unwatched
from app.formats.sound.instrument import Instrument
from app.librarian.folders import files_under
from app.librarian.mapping import MAPPINGS, map_files
from app.librarian.mapping.roots import MIDDLE_CS

MOST_FRAMES = 1 << 29  # of one import: more than the largest disk holds

_UNREADABLE_AUDIO = (".mp3", ".m4a")  # worth a warning where they lie in a folder


@dataclass
class Haul:
    """All that the files of an import hold."""

    name: str = ""
    instruments: list[Instrument] = field(default_factory=list)
    banks: list[Medium] = field(default_factory=list)  # a machine's own records, such as SysEx patches
    notes: list[str] = field(default_factory=list)  # sentences on what was guessed or left out
    is_mapped: bool = False  # some were plain audio files, whose keys the mapping chose


def gather(
    paths: Iterable[Path],
    mapping: str = "auto",
    middle_c: str | None = None,
    presets: Sequence[Preset] = (),
    progress: Progress = unwatched,
) -> Haul:
    """The named audio files together become one instrument, and so does the audio of each folder.

    A bad file that was named refuses the import. One that lies in a folder is only left out.
    """
    if mapping not in MAPPINGS:
        raise WavebankError(f"There is no mapping {mapping!r}. Choose from {', '.join(MAPPINGS)}.")
    if middle_c not in (None, *MIDDLE_CS):
        raise WavebankError(f"Middle C is one of {', '.join(MIDDLE_CS)}, and not {middle_c!r}.")
    given = list(dict.fromkeys(map(Path, paths)))
    reader = _Reader(given, presets)
    reader.read(stage(progress, 0, 2))
    haul = reader.haul
    for index, (folder, group) in enumerate(reader.groups.items()):
        name, files = _common_name([folder] if folder else list(group)), list(group.values())
        listening = stage(stage(progress, 1, 2), index, len(reader.groups))
        mapped = map_files(files, name, mapping, middle_c, listening)
        haul.instruments += mapped.instruments
        haul.notes += [*notes_of(files), *mapped.notes]
        haul.is_mapped = True
    if not (haul.instruments or haul.banks):
        raise WavebankError(" ".join([f"There is no {readable_names()} file to import.", *haul.notes]))
    if presets and not reader.has_presets:
        haul.notes.append("None of the files has presets to choose from.")
    audios = {zone.sample.audio for instrument in haul.instruments for zone in instrument.zones}
    if sum(audio.frames for audio in audios) > MOST_FRAMES:
        raise WavebankError("That is more audio than any of the machines' disks holds. Import less of it.")
    haul.name = haul.instruments[0].name if len(haul.instruments) == 1 else _common_name(given)
    return haul


def is_importable(path: Path) -> bool:
    """Whether it is a file that can be imported, by its content, or a folder that holds one."""
    files = files_under(path) if path.is_dir() else [path] if path.is_file() else []
    return any(map(format_of_file, files))


class _Reader:
    def __init__(self, given: Sequence[Path], presets: Sequence[Preset]) -> None:
        self.haul = Haul()
        self.groups: dict[Path | None, dict[Path, AudioFile]] = {}  # by folder, or None if they were named
        self.has_presets = False
        self._presets = presets
        self._named = dict.fromkeys(path for path in given if not path.is_dir())
        found = (path for folder in given if folder.is_dir() for path in files_under(folder))
        self._paths = list(self._named | dict.fromkeys(filter(_is_sound, found)))
        self._read: dict[Path, ReadInstruments] = {}
        self._failures: dict[Path, str] = {}
        self._parts: set[Path] = set()  # the files that an instrument file includes or plays

    def read(self, progress: Progress) -> None:
        """Instrument files come first, so that their parts are not imported a second time."""
        formats = {path: format_of_file(path) if path.is_file() else None for path in self._paths}
        readers = {path: each for path, each in formats.items() if each and each.holds is not Holds.AUDIO}
        for index, path in enumerate([*readers, *(path for path in formats if path not in readers)]):
            progress(index, len(formats))
            try:
                if self._is_part(path):
                    continue
                if path not in readers:
                    file = read_audio(path)
                    self.groups.setdefault(None if path in self._named else path.parent, {})[path] = file
                elif readers[path].holds is Holds.ITEMS:
                    self.haul.banks.append(readers[path].load_reader()(path))
                else:
                    part = stage(progress, index, len(formats))
                    self._read[path] = readers[path].load_reader()(path, part, self._presets)
                    self.has_presets |= readers[path].key == "sf2"
                    self._parts |= self._read[path].files - {path.resolve()}
            except WavebankError as error:
                if path in self._named or isinstance(error, CancelledError):
                    raise
                self._failures[path] = f"Left out {error}"
        for read in (each for path, each in self._read.items() if not self._is_part(path)):
            self.haul.instruments += read.instruments
            self.haul.notes += read.notes
        self.haul.notes += [note for path, note in self._failures.items() if not self._is_part(path)]

    def _is_part(self, path: Path) -> bool:
        return bool(self._parts) and path.resolve() in self._parts


def _is_sound(path: Path) -> bool:
    """Whether a file that merely lies in a folder is worth a try, and a warning if that fails."""
    return path.suffix.lower() in (*readable_suffixes(), *_UNREADABLE_AUDIO) or is_audio(path)


def _common_name(paths: Sequence[Path]) -> str:
    """The words that their names begin with, or else the name of their folder."""
    if len(paths) == 1:
        return paths[0].resolve().name if paths[0].is_dir() else paths[0].stem
    shared = os.path.commonprefix([path.stem for path in paths])  # noqa: RUF071
    words = shared[: max(*map(shared.rfind, " _-"), 0)].strip(" _-")
    return words if len(words) > 1 else paths[0].resolve().parent.name or "Imported"
