"""`wavebank undo` puts back what the last save of a file replaced."""

from argparse import ArgumentParser, Namespace
from datetime import datetime
from pathlib import Path

from app.cli.images import about
from app.cli.terminal import progress_bar, say, say_json, say_table, warn
from app.formats.errors import WavebankError
from app.formats.saving import history
from app.formats.saving.history import Save
from app.formats.saving.plans import files_of
from app.formats.saving.undo import Versions, put_back, versions
from app.formats.words import counted, size_text


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--list", action="store_true", help="list its saves, the latest first")
    instead.add_argument("--json", action="store_true", help="list them as JSON")
    instead.add_argument("--redo", action="store_true", help="make the last undone save again")
    instead.add_argument("--clear", action="store_true", help="forget its earlier versions")


def run(args: Namespace) -> None:
    with about(args.image):
        files = files_of(args.image)
        found = versions(files)
        if args.list or args.json:
            _print_saves(found, args.json)
        elif args.clear:
            history.clear(files)
            say(f"Forgot {counted(len(found.made) + len(found.undone), 'save')}.")
        else:
            _step(found, args)


def _step(found: Versions, args: Namespace) -> None:
    if not (found.made or found.undone or args.image.exists()):
        raise WavebankError("There is no such file.")
    save = found.next_save(-1 if args.redo else 1)
    with progress_bar("Redoing" if args.redo else "Undoing") as progress:
        notes = put_back(save, progress)
    warn(notes)
    say(f"{'Redid' if args.redo else 'Undid'} the save of {_time(save)}: {save.label.description}")


def _print_saves(found: Versions, as_json: bool) -> None:
    saves = [*reversed(found.undone), *found.made]
    if as_json:
        say_json([_save_json(save) for save in saves])
    elif saves:
        say_table([_row(save) for save in saves])
    else:
        say("No earlier version is kept.")


def _row(save: Save) -> list[str]:
    state = "undone" if save.label.is_undone else "saved"
    return [_time(save), state, size_text(max(save.size, 1024)), save.label.description]


def _save_json(save: Save) -> dict[str, object]:
    label = save.label
    time = datetime.fromtimestamp(label.when).astimezone().isoformat(timespec="seconds")
    return {"time": time, "description": label.description, "undone": label.is_undone, "bytes": save.size}


def _time(save: Save) -> str:
    return f"{datetime.fromtimestamp(save.label.when):%Y-%m-%d %H:%M:%S}"
