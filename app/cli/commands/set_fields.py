"""`wavebank set` changes an item's fields."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from app.cli.images import opened, save
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import warn
from app.librarian import editing


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("item", metavar="ITEM", help=ITEM)
    parser.add_argument("values", type=_assignment, nargs="+", metavar="FIELD=VALUE")
    add_flags(parser, "-o", "--pair")


def run(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        before = item.marks()
        editing.edit(item, dict(args.values), paired=args.pair)
        warn(f"{item.id}: {mark.message}" for mark in item.marks() if mark not in before)
        save(document, args.output)


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not FIELD=VALUE")
    return key, value
