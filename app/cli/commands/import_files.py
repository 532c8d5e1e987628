"""`wavebank import` adds audio files and instruments to an image."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.additions import destination, report
from app.cli.images import opened, save
from app.cli.options import add_flags, add_image
from app.cli.terminal import progress_bar, say, warn
from app.formats.document import Document
from app.formats.errors import CancelledError, NoRoomError, WavebankError
from app.formats.exchange.table import readable_names
from app.formats.item import Item
from app.formats.medium import Added, Medium
from app.formats.progress import Progress, stage
from app.librarian.sampler_memory import MEGABYTES, MOST_MEGABYTES

if TYPE_CHECKING:
    from app.librarian.adding import Arrival
    from app.librarian.importing.choices import Choices
    from app.librarian.importing.gathering import Haul

_UNCHANGED = "This was a dry run, and nothing was changed."


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help=f"{readable_names()}, or a folder")
    add("--mapping", choices=("auto", "keys", "drums", "gm"), default="auto", help="how audio files get keys")
    add("--middle-c", choices=("C3", "C4", "C5"), help="what the file names call MIDI note 60")
    add(
        "--preset",
        type=_preset,
        action="append",
        default=[],
        metavar="BANK:PROGRAM",
        help="take only this preset of a SoundFont; may be repeated",
    )
    add("--id", metavar="ABC", help="begin the names on an S-7XX with this ID and a colon")
    add("--floppies", type=_count, metavar="N", help="fit an S-7XX set onto this many floppies")
    add("--memory", type=int, choices=MEGABYTES, metavar="MB", help="fit the audio into this much memory")
    add("--dry-run", action="store_true", help="print the plan, and change nothing")
    add("--replace", metavar="ITEM", help="replace this sample's audio, and keep its users")
    add_flags(parser, "--as-stored", "--fit", "--into", "-o")


def _preset(text: str) -> tuple[int, int]:
    bank, _, program = text.partition(":")
    if not (bank.isdecimal() and program.isdecimal()):
        raise ArgumentTypeError(f"{text!r} is not a bank and a program, such as 0:19")
    return int(bank), int(program)


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise ArgumentTypeError(f"{text!r} is not a number from 1 up")
    return int(text)


def run(args: Namespace) -> None:
    with opened(args) as document:
        added = _replace(document, args) if args.replace else _import(document, args)
        if args.dry_run:
            warn(added.losses)
            say(_UNCHANGED)
        else:
            save(document, args.output)
            report(added)


def _replace(document: Document, args: Namespace) -> Added:
    from app.librarian.importing import replace_audio

    if len(args.files) > 1:
        raise WavebankError("--replace takes one file.")
    item = document.medium.find(args.replace)
    return Added([item], replace_audio(item, args.files[0], args.as_stored))


def _import(document: Document, args: Namespace) -> Added:
    from app.librarian.adding import format_of, medium_of
    from app.librarian.importing.choices import Choices
    from app.librarian.importing.gathering import gather
    from app.librarian.importing.plan import Plan, Usage, frames_in_memory

    place = destination(document, args)
    format_of(medium := medium_of(place))
    before = Usage.of(document, medium)
    if args.floppies and not before.floppies:
        raise WavebankError("--floppies is for an S-7XX floppy, which can grow into a set. Use --fit here.")
    limits = [
        *([before.frames_within(args.floppies, medium)] if args.floppies else []),
        *([frames_in_memory(medium, args.memory)] if args.memory else []),
    ]
    choices = Choices(args.as_stored, args.fit or bool(limits), min(limits, default=None), args.id)
    with progress_bar("Importing") as progress:
        haul = gather(args.files, args.mapping, args.middle_c, args.preset, stage(progress, 0, 2))
        arrival = _store(place, haul, choices, stage(progress, 1, 2))
    plan = Plan(arrival, medium, before, Usage.of(document, medium), args.memory or MOST_MEGABYTES)
    if args.dry_run:
        for line in plan.lines():
            say(line)
    elif (load := plan.load) and load.memory.used > load.memory.total:
        arrival.losses.append(f"--memory {plan.megabytes} would make the audio fit the sampler.")
    return arrival


def _store(place: Medium | Item, haul: "Haul", choices: "Choices", progress: Progress) -> "Arrival":
    """The sounds go into an item that can take them, and else beside it."""
    from app.librarian.arranging import landing_or_place
    from app.librarian.importing import store_haul

    if (landing := landing_or_place(place)) is not place:
        try:
            return store_haul(landing, haul, choices, progress)
        except (CancelledError, NoRoomError):
            raise
        except WavebankError:
            pass  # if the item was not the cause, the next try says what is
    arrival = store_haul(place, haul, choices, progress)
    if isinstance(place, Item) and not place.kind.is_container:
        arrival.losses.append(f"{place.title} cannot hold what was imported, so that stands beside it.")
    return arrival
