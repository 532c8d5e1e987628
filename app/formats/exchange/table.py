"""The table of other programs' file formats, which the dialogs, the commands and the manual read.

A new format is a module and a row. A row names its code as "module:name", below `app.formats`, and that is
imported only when it is first used.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from app.formats.errors import WavebankError

if TYPE_CHECKING:
    from app.formats.item import Item


class Holds(Enum):
    """What a format's files hold, which decides how its reader and its writer are called."""

    # reader(path) -> AudioFile; writer(path, Recording)
    AUDIO = auto()
    # reader(path, progress, presets) -> ReadInstruments; the writer is an `InstrumentWriter`
    INSTRUMENTS = auto()
    # A machine's own records, which never become zones. The writer is an `ItemWriter`.
    ITEMS = auto()


@dataclass(frozen=True)
class ItemFile:
    name: str  # any text, from which the file's name is made
    items: tuple[str, ...]  # the ids of the items in it
    data: bytes


# Called with the picked items of one medium, and a function that takes a warning.
ItemWriter: TypeAlias = Callable[[Sequence["Item"], Callable[[str], None]], Iterable[ItemFile]]


@dataclass(frozen=True)
class FileFormat:
    key: str  # as `--format` and the settings give it
    name: str
    suffixes: tuple[str, ...]  # the first is the one that is written
    holds: Holds
    summary: str  # what an export gives, as the window and the manual say it
    recogniser: str = ""  # (path) -> bool, by the file's content
    reader: str = ""
    writer: str = ""

    @property
    def suffix(self) -> str:
        return self.suffixes[0]

    def recognises(self, path: Path) -> bool:
        return bool(self.recogniser and _loaded(self.recogniser)(path))

    def load_reader(self) -> Any:
        return _loaded(self.reader)

    def load_writer(self) -> Any:
        return _loaded(self.writer)


_AUDIO = {"recogniser": "exchange.audio_files:is_audio", "reader": "exchange.audio_files:read_audio"}

FORMATS = (
    FileFormat(
        "wav",
        "WAV",
        (".wav", ".wave"),
        Holds.AUDIO,
        "one file a sample",
        **_AUDIO,
        writer="exchange.wav:write_wav",
    ),
    FileFormat(
        "flac",
        "FLAC",
        (".flac",),
        Holds.AUDIO,
        "one compressed file a sample",
        **_AUDIO,
        writer="exchange.flac:write_flac",
    ),
    FileFormat("aiff", "AIFF", (".aif", ".aiff", ".aifc"), Holds.AUDIO, "", **_AUDIO),
    FileFormat(
        "sfz",
        "SFZ",
        (".sfz",),
        Holds.INSTRUMENTS,
        "playable instruments with their WAVs",
        recogniser="exchange.sfz.parser:is_sfz",
        reader="exchange.sfz.reader:read_sfz",
        writer="exchange.sfz.writer:SfzWriter",
    ),
    FileFormat(
        "sf2",
        "SF2",
        (".sf2",),
        Holds.INSTRUMENTS,
        "playable instruments as a SoundFont",
        recogniser="exchange.sf2.reader:is_sf2",
        reader="exchange.sf2.reader:read_sf2",
        writer="exchange.sf2.writer:Sf2Writer",
    ),
    FileFormat(
        "decent",
        "DecentSampler",
        (".dspreset",),
        Holds.INSTRUMENTS,
        "presets for that plug-in, with their WAVs",
        writer="exchange.decent:DecentWriter",
    ),
    FileFormat(
        "multisample",
        "Multisample",
        (".multisample",),
        Holds.INSTRUMENTS,
        "key maps for Bitwig Studio and Studio One",
        writer="exchange.multisample:MultisampleWriter",
    ),
    FileFormat(
        "exs",
        "EXS24",
        (".exs",),
        Holds.INSTRUMENTS,
        "instruments for Logic, with their WAVs",
        writer="exchange.exs:ExsWriter",
    ),
    FileFormat(
        "syx",
        "SysEx",
        (".syx",),
        Holds.ITEMS,
        "one file for each JV, JD-990 or XV patch or kit; sending it overwrites nothing",
        recogniser="rom.sysex.messages:is_sysex",
        reader="rom.sysex.medium:read_sysex",
        writer="rom.sysex.writing:write_each",
    ),
    FileFormat(
        "syx-bank",
        "SysEx bank",
        (".syx",),
        Holds.ITEMS,
        "the same patches as banks, which overwrite a synthesizer's user memory",
        writer="rom.sysex.writing:write_banks",
    ),
)

READABLE = tuple(format for format in FORMATS if format.reader)
WRITABLE = {format.key: format for format in FORMATS if format.writer}


def writable(key: str) -> FileFormat:
    if key not in WRITABLE:
        raise WavebankError(f"There is no format {key!r}. Choose from {', '.join(WRITABLE)}.")
    return WRITABLE[key]


def format_of_file(path: Path) -> FileFormat | None:
    """The format that can read this file. The audio formats share a reader, so the first stands for all."""
    return next((format for format in READABLE if format.recognises(path)), None)


def readable_suffixes() -> tuple[str, ...]:
    return tuple(suffix for format in READABLE for suffix in format.suffixes)


def readable_names() -> str:
    """The formats that can be imported, as a sentence lists them: "WAV, FLAC or SFZ"."""
    *others, last = (format.name for format in READABLE)
    return f"{', '.join(others)} or {last}"


def _loaded(reference: str) -> Any:
    module, name = reference.split(":")
    return getattr(import_module(f"app.formats.{module}"), name)
