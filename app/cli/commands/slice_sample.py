"""`wavebank slice` cuts a sample into slices, and makes a patch with one on each key."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from app.cli.additions import report
from app.cli.images import opened, save
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar
from app.formats.errors import WavebankError
from app.librarian import slicing


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("item", metavar="ITEM", help=ITEM)
    parser.add_argument("--count", type=_count, metavar="N", help="so many equal parts, not one for each hit")
    add_flags(parser, "-o")


def run(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        cuts = slicing.even_cuts(item, args.count) if args.count else slicing.cuts_at(slicing.hits_of(item))
        if not cuts:
            raise WavebankError(f"{item.title} has no hits after its first. --count divides it evenly.")
        with progress_bar("Slicing") as progress:
            added = slicing.add_slices(item, cuts, progress)
        save(document, args.output)
        report(added)


def _count(text: str) -> int:
    if not (text.isdecimal() and 2 <= int(text) <= slicing.MOST_SLICES):
        raise ArgumentTypeError(f"{text!r} is not a number of slices from 2 to {slicing.MOST_SLICES}")
    return int(text)
