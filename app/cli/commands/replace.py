"""`wavebank replace` puts an image in place of an area or a card's ROM."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import open_named, opened, save
from app.cli.options import add_flags, add_image


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("item", metavar="ITEM", help="an area or a ROM")
    parser.add_argument("source", type=Path, metavar="SOURCE", help="the floppy or ROM that takes its place")
    add_flags(parser, "-o")


def run(args: Namespace) -> None:
    with opened(args) as document:
        item = document.medium.find(args.item)
        with open_named(args.source) as source:
            item.replace_with(source.medium)
        save(document, args.output)
