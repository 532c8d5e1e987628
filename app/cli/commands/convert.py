"""`wavebank convert` writes an image as another type of file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import opened, write_new
from app.cli.options import add_flags, add_image
from app.formats.containers import drives
from app.formats.containers.base import Container
from app.formats.document import Document


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--form", help="plain or hfe; for a ROM also scrambled, swapped or reversed")
    parser.add_argument("--item", help="take out only this area or ROM")
    add_flags(parser, "--force")


def run(args: Namespace) -> None:
    with opened(args, tells_of_drives=bool(args.item)) as document:
        if part := _part(document, args):
            with Document.of(part) as extracted:
                write_new(extracted, args.output, args.form, args.force)
            return
        write_new(document, args.output, _form(document.image.container, args), args.force)


def _form(container: Container, args: Namespace) -> str | None:
    """A card is written whole, unless --drive picks a drive. A lone drive loses what lies before it."""
    form: str | None = args.form
    if not isinstance(container, drives.Drive):
        return form
    if args.drive or container.count == 1:
        return form or "plain"
    return drives.FORM if form == "plain" and container.form == drives.FORM else form


def _part(document: Document, args: Namespace) -> Container | None:
    """The image to write in place of the whole: an item's, or the floppy of an area in a file of its own."""
    if args.item:
        return document.medium.find(args.item).extract()
    stays_area = args.output.suffix.lower() in (".s5xx", args.image.suffix.lower())
    return None if stays_area else document.medium.as_floppy()
