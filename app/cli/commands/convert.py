"""`wavebank convert` writes an image as another type of file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import opened, write_new
from app.cli.options import add_flags, add_image
from app.formats.containers.base import Container
from app.formats.containers.drives import Drive
from app.formats.document import Document


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--form", help="plain or hfe; for a ROM also scrambled, swapped or reversed")
    parser.add_argument("--item", help="take out only this area or ROM")
    add_flags(parser, "--force")


def run(args: Namespace) -> None:
    with opened(args) as document:
        if part := _part(document, args):
            with Document.of(part) as extracted:
                write_new(extracted, args.output, args.form, args.force)
            return
        container = document.image.container
        is_inner_drive = isinstance(container, Drive) and container.start > 0
        write_new(document, args.output, args.form or ("plain" if is_inner_drive else None), args.force)


def _part(document: Document, args: Namespace) -> Container | None:
    """The image to write in place of the whole: an item's, or the floppy of an area in a file of its own."""
    if args.item:
        return document.medium.find(args.item).extract()
    stays_area = args.output.suffix.lower() in (".s5xx", args.image.suffix.lower())
    return None if stays_area else document.medium.as_floppy()
