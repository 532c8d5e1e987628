"""The table of commands. They and their arguments are a public interface: add freely, and change nothing."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from app import __version__


class Command(NamedTuple):
    summary: str
    module: str  # in `app.cli.commands`; only the command that runs is imported

    def declare(self, parser: ArgumentParser) -> None:
        import_module(f"app.cli.commands.{self.module}").declare(parser)

    def run(self, args: Namespace) -> None:
        import_module(f"app.cli.commands.{self.module}").run(args)


COMMANDS = {
    "list": Command("list an image's items", "list_items"),
    "show": Command("print an item's fields", "show"),
    "set": Command("change an item's fields", "set_fields"),
    "export": Command("write samples or instruments to a folder", "export"),
    "render": Command("play an item into a WAV file", "render"),
    "new": Command("format a new image", "new"),
    "import": Command("add audio files as a playable patch", "import_files"),
    "copy": Command("copy items to another image", "copy"),
    "delete": Command("delete items", "delete"),
    "check": Command("look for faults, and repair them if asked", "check"),
    "convert": Command("write an image in another form", "convert"),
    "replace": Command("put an image in place of an area or a card's ROM", "replace"),
    "find": Command("search the names in a folder of images", "find"),
    "undo": Command("put back what the last save replaced", "undo"),
    "system": Command("copy the system program from another of your disks", "system"),
    "create": Command("add an empty volume, performance, patch or partial", "create"),
    "slice": Command("cut a sample into slices, one on each key", "slice_sample"),
    "resample": Command("change the rate of samples, and keep their pitch", "resample"),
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
