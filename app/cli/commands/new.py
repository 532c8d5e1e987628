"""`wavebank new` formats a new image."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from app.cli.images import about, write_new
from app.cli.options import add_flags
from app.cli.terminal import warn
from app.formats.document import Document
from app.formats.families import blanks


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind", type=_kind, metavar="KIND", help="such as s760-disk, s760-floppy, s550-floppy or srx"
    )
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument("--size", type=int, metavar="MB", help="of a hard disk")
    add_flags(parser, "--force")


def run(args: Namespace) -> None:
    with about(args.output), Document.new(args.kind, args.size) as document:
        write_new(document, args.output, None, args.force)
    warn(filter(None, [blanks()[args.kind].advice]))


def _kind(text: str) -> str:
    from app.formats.families import blanks

    if text not in blanks():
        raise ArgumentTypeError(f"choose from {', '.join(blanks())}")
    return text
