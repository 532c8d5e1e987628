"""`wavebank export` writes samples or instruments to a folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.images import opened
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar, say, say_json, warn
from app.formats.errors import WavebankError
from app.formats.exchange.table import WRITABLE
from app.formats.words import counted


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument("items", nargs="*", metavar="ITEM", help=f"{ITEM}; none means everything")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--format", choices=tuple(WRITABLE), default="wav")
    add_flags(parser, "--as-stored", "--mono", "--force", "--json")


def run(args: Namespace) -> None:
    from app.librarian import export as exporting

    with opened(args) as document, progress_bar("Exporting") as progress:
        options = {"format": args.format, "as_stored": args.as_stored, "mono": args.mono, "force": args.force}
        try:
            exported = exporting.export(
                document.medium.find_all(args.items), args.output, progress=progress, **options
            )
        except exporting.FilesExistError as error:
            raise WavebankError(f"{error} Give --force to overwrite.") from error
    warn(exported.warnings)
    if args.json:
        say_json([{"items": list(file.items), "path": str(file.path)} for file in exported.files])
    else:
        say(f"Wrote {counted(len(exported.files), 'file')} to {args.output}")
