"""`wavebank import` adds audio files and instruments to an image."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.additions import destination, report
from app.cli.images import opened, save
from app.cli.options import add_flags, add_image
from app.cli.terminal import progress_bar
from app.formats.errors import WavebankError
from app.formats.medium import Added


def declare(parser: ArgumentParser) -> None:
    add_image(parser)
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="WAV, AIFF, FLAC, SFZ or a folder"
    )
    parser.add_argument("--mapping", choices=("auto", "keys", "drums"), default="auto")
    parser.add_argument("--replace", metavar="ITEM", help="replace this sample's audio, and keep its users")
    add_flags(parser, "--as-stored", "--fit", "--into", "-o")


def run(args: Namespace) -> None:
    from app.librarian import importing

    with opened(args) as document:
        if args.replace and len(args.files) > 1:
            raise WavebankError("--replace takes one file.")
        if args.replace:
            item = document.medium.find(args.replace)
            added = Added([item], importing.replace_audio(item, args.files[0], args.as_stored))
        else:
            with progress_bar("Importing") as progress:
                options = {"mapping": args.mapping, "as_stored": args.as_stored, "fit": args.fit}
                added = importing.import_files(
                    destination(document, args), args.files, progress=progress, **options
                )
        save(document, args.output)
        report(added)
