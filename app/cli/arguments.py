"""The commands' arguments. They are a public interface: add to them freely, and change none."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from app import __version__
from app.cli import changing, reading
from app.formats.notes import parse_note

_ITEM = "an id such as sample:3 or area:2/tone:5, or a name that only one item has"
_LONGEST_RENDER = 3600


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not FIELD=VALUE")
    return key, value


def _notes(text: str) -> list[int]:
    keys = [int(word) if word.strip().isdecimal() else parse_note(word) for word in text.split(",")]
    valid = [key for key in keys if key is not None and 0 <= key <= 127]
    if len(valid) < len(keys):
        raise ArgumentTypeError(f"{text!r} is not a list of notes from 0 to 127, such as 60,64 or C4,E4")
    return valid


def _velocity(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 127):
        raise ArgumentTypeError(f"{text!r} is not a velocity from 1 to 127")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= _LONGEST_RENDER:
        raise ArgumentTypeError(f"{text!r} is not a time from 0 to {_LONGEST_RENDER} seconds")
    return seconds


def _kind(text: str) -> str:
    from app.formats.families import blanks

    if text not in blanks():
        raise ArgumentTypeError(f"choose from {', '.join(blanks())}")
    return text


def _image(parser: ArgumentParser, name: str = "IMAGE") -> None:
    parser.add_argument("image", type=Path, metavar=name)
    hints = parser.add_argument_group("when the file alone is not enough")
    hints.add_argument("--member", metavar="NAME", help="which image of an archive")
    hints.add_argument(
        "--disk", type=Path, action="append", default=[], metavar="FILE", help="a disk of its set"
    )
    hints.add_argument("--program-rom", type=Path, metavar="FILE", help="where a wave ROM's tables are")
    hints.add_argument("--names", type=Path, metavar="FILE", help="a text or CSV list of multisample names")


def _flags(parser: ArgumentParser, *names: str) -> None:
    helps = {
        "--json": "print JSON",
        "--force": "overwrite existing files",
        "--as-stored": "pass the stored values bit for bit, with their pre-emphasis",
        "--mono": "keep the halves of a stereo pair apart",
        "--fit": "lower the rate or mix to mono if it does not fit",
        "--pair": "also set the other half of a stereo pair",
        "--unused": "also delete what only these items use",
        "--repair": "repair the faults",
        "--oddities": "with --repair, also tidy harmless oddities",
    }
    for name in names:
        if name == "-o":
            parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="save here, not in place")
        elif name == "--into":
            parser.add_argument(name, metavar="ITEM", help="an area or ROM of the image that takes them")
        else:
            parser.add_argument(name, action="store_true", help=helps[name])


def _list(parser: ArgumentParser) -> None:
    _image(parser)
    _flags(parser, "--json")


def _show(parser: ArgumentParser) -> None:
    _list(parser)
    parser.add_argument("item", metavar="ITEM", help=_ITEM)


def _set(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("item", metavar="ITEM", help=_ITEM)
    parser.add_argument("values", type=_assignment, nargs="+", metavar="FIELD=VALUE")
    _flags(parser, "-o", "--pair")


def _export(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("items", nargs="*", metavar="ITEM", help=f"{_ITEM}; none means everything")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--format", choices=("wav", "flac", "sfz", "sf2"), default="wav")
    _flags(parser, "--as-stored", "--mono", "--force", "--json")


def _render(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("item", metavar="ITEM", help=_ITEM)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.wav")
    music = parser.add_mutually_exclusive_group(required=True)
    music.add_argument("--notes", type=_notes, metavar="60,64", help="notes that sound together")
    music.add_argument("--midi", type=Path, metavar="FILE", help="a MIDI file to play")
    parser.add_argument("--velocity", type=_velocity, default=100)
    parser.add_argument("--hold", type=_seconds, default=1.0, help="seconds until note-off (1)")
    parser.add_argument("--length", type=_seconds, help="seconds in all (one more than --hold)")


def _new(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind", type=_kind, metavar="KIND", help="such as s760-disk, s760-floppy, s550-floppy or srx"
    )
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--size", type=int, metavar="MB", help="of a hard disk")
    _flags(parser, "--force")


def _import(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="WAV, AIFF, FLAC, SFZ or a folder"
    )
    parser.add_argument("--mapping", choices=("auto", "keys", "drums"), default="auto")
    parser.add_argument("--replace", metavar="ITEM", help="replace this sample's audio, and keep its users")
    _flags(parser, "--as-stored", "--fit", "--into", "-o")


def _copy(parser: ArgumentParser) -> None:
    _image(parser, "SOURCE")
    parser.add_argument("items", nargs="*", metavar="ITEM", help=f"{_ITEM}; none means everything")
    parser.add_argument("--to", type=Path, required=True, metavar="IMAGE")
    _flags(parser, "--fit", "--into", "-o")


def _delete(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("items", nargs="+", metavar="ITEM", help=_ITEM)
    _flags(parser, "--unused", "-o")


def _check(parser: ArgumentParser) -> None:
    _image(parser)
    _flags(parser, "--repair", "--oddities", "-o", "--json")


def _convert(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--form", help="plain or hfe; for a ROM also scrambled, swapped or reversed")
    parser.add_argument("--item", help="take out only this area or ROM")
    _flags(parser, "--force")


def _replace(parser: ArgumentParser) -> None:
    _image(parser)
    parser.add_argument("item", metavar="ITEM", help="an area or a ROM")
    parser.add_argument("source", type=Path, metavar="SOURCE", help="the floppy or ROM that takes its place")
    _flags(parser, "-o")


def _find(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("text", metavar="TEXT")
    parser.add_argument("--limit", type=int, default=1_000_000, metavar="N", help="print at most this many")
    _flags(parser, "--json")


class Command(NamedTuple):
    summary: str
    declare: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], None]


COMMANDS = {
    "list": Command("list an image's items", _list, reading.list_items),
    "show": Command("print an item's fields", _show, reading.show),
    "set": Command("change an item's fields", _set, changing.set_fields),
    "export": Command("write samples or instruments to a folder", _export, reading.export),
    "render": Command("play an item into a WAV file", _render, reading.render),
    "new": Command("format a new image", _new, changing.new),
    "import": Command("add audio files as a playable patch", _import, changing.import_files),
    "copy": Command("copy items to another image", _copy, changing.copy),
    "delete": Command("delete items", _delete, changing.delete),
    "check": Command("look for faults, and repair them if asked", _check, changing.check),
    "convert": Command("write an image in another form", _convert, changing.convert),
    "replace": Command("put an image in place of an area or a card's ROM", _replace, changing.replace),
    "find": Command("search the names in a folder of images", _find, reading.find),
}


def overview() -> ArgumentParser:
    """The parser of a call without a command, which opens the window."""
    commands = "\n".join(f"  {name:9}{command.summary}" for name, command in COMMANDS.items())
    parser = ArgumentParser(
        "wavebank",
        "wavebank [IMAGE...]\n       wavebank COMMAND ...",
        "A librarian and editor for Roland's samplers. Without a command, it opens the window.",
        f"commands:\n{commands}\n\n`wavebank COMMAND --help` says more.",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("images", type=Path, nargs="*", metavar="IMAGE")
    parser.add_argument("--version", action="version", version=f"Wavebank {__version__}")
    return parser


def command_parser(name: str) -> ArgumentParser:
    # Abbreviations are off: a new option would break the scripts that used one.
    parser = ArgumentParser(f"wavebank {name}", description=COMMANDS[name].summary, allow_abbrev=False)
    COMMANDS[name].declare(parser)
    return parser
