"""`wavebank resample` changes the rate of samples, and keeps their pitch, length and loop."""

from argparse import ArgumentParser, Namespace

from app.cli.images import opened, save
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar, say, warn
from app.librarian import rate_change


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("items", nargs="+", metavar="ITEM", help=f"{ITEM}; a patch stands for its samples")
    parser.add_argument("--rate", type=int, metavar="HZ", help="one of the machine's rates")
    parser.add_argument("--mono", action="store_true", help="mix each stereo pair to one sample")
    add_flags(parser, "-o")
    parser.set_defaults(refuse=parser.error)


def run(args: Namespace) -> None:
    if args.rate is None and not args.mono:
        args.refuse("give --rate, --mono or both")
    with opened(args) as document:
        items = document.medium.find_all(args.items)
        with progress_bar("Resampling") as progress:
            change = rate_change.change(items, args.rate, args.mono, progress)
        save(document, args.output)
    warn(change.notes)
    say(change.summary)
