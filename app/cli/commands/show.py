"""`wavebank show` prints an item's fields."""

from argparse import ArgumentParser, Namespace

from app.cli.images import opened
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import say, say_json, warn


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    add_flags(parser, "--json")
    parser.add_argument("item", metavar="ITEM", help=ITEM)


def run(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        warn(f"{item.id}: {mark.message}" for mark in item.marks())
        if args.json:
            say_json({"id": item.id, "fields": item.record.plain()})
        else:
            for key, value in item.record.plain().items():
                say(f"{key}={value}")
