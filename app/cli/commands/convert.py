"""`wavebank convert` writes an image as another type of file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import opened, require_apart, write_new
from app.cli.options import add_flags, add_image
from app.formats.document import Document


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--form", help="plain or hfe; for a ROM also scrambled, swapped or reversed")
    parser.add_argument("--item", help="take out only this area or ROM")
    add_flags(parser, "--force")


def run(args: Namespace) -> None:
    with opened(args) as document:
        if not args.item:
            write_new(document, args.output, args.form, args.force)
            return
        with Document.of(document.medium.find(args.item).extract()) as extracted:
            require_apart(args.output, args.image)
            write_new(extracted, args.output, args.form, args.force)
