"""`wavebank slice` cuts a sample into slices, and makes a patch with one on each key."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from app.cli.additions import report
from app.cli.images import opened, save
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar
from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.words import first_few
from app.librarian import slicing
from app.librarian.audio_tools import waves_of


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("item", metavar="ITEM", help=f"{ITEM}; a patch with one sample stands for that")
    parser.add_argument("--count", type=_count, metavar="N", help="so many equal parts, not one for each hit")
    parser.add_argument(
        "--separate", action="store_true", help="give each slice audio of its own, in place of sharing it"
    )
    add_flags(parser, "-o")


def run(args: Namespace) -> None:
    with opened(args) as document:
        item = _only_wave(document.medium.find(args.item))
        cuts, notes = (slicing.even_cuts(item, args.count), []) if args.count else _cuts_at_hits(item)
        with progress_bar("Slicing") as progress:
            added = slicing.add_slices(item, cuts, progress, separate=args.separate)
        save(document, args.output)
        added.losses[:0] = notes
        report(added)


def _only_wave(item: Item) -> Item:
    waves = waves_of([item]) or [item]
    if len(waves) > 1:
        ids = first_few([wave.id for wave in waves], 8)
        raise WavebankError(f"{item.title} plays {len(waves)} samples. Give the one to slice: {ids}.")
    return waves[0]


def _cuts_at_hits(item: Item) -> tuple[list[int], list[str]]:
    """The cuts, and a sentence if some hits had to go without one."""
    hits, most = slicing.hits_of(item), slicing.most_slices(item)
    if not (wanted := slicing.cuts_at(hits)):
        raise WavebankError(f"{item.title} has no hits after its first. --count divides it evenly.")
    note = f"There is room for {most} slices, so only the clearest of its {len(wanted) + 1} hits begin one."
    return slicing.cuts_at(hits, most=most), [note] if len(wanted) >= most else []


def _count(text: str) -> int:
    if not (text.isdecimal() and 2 <= int(text) <= slicing.MOST_SLICES):
        raise ArgumentTypeError(f"{text!r} is not a number of slices from 2 to {slicing.MOST_SLICES}")
    return int(text)
