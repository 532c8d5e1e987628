"""`wavebank export` writes the samples or instruments of an image, or of a folder of images."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from app.cli.images import opened
from app.cli.options import ITEM, add_flags, add_image
from app.cli.terminal import progress_bar, say, say_json, warn
from app.formats.errors import WavebankError
from app.formats.exchange.table import WRITABLE
from app.formats.words import counted

_OPTIONS = ("format", "as_stored", "mono", "trim", "patches_first", "force")


def declare(parser: ArgumentParser) -> None:
    add_image(parser, "IMAGE|FOLDER")
    parser.add_argument("items", nargs="*", metavar="ITEM", help=f"{ITEM}; none means everything")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--format", choices=tuple(WRITABLE), default="wav")
    parser.add_argument("--trim", action="store_true", help="write only what is played, from start to end")
    parser.add_argument("--patches-first", action="store_true", help="begin an SF2 bank with the patches")
    add_flags(parser, "--as-stored", "--mono", "--force", "--json")


def run(args: Namespace) -> None:
    options = {name: getattr(args, name) for name in _OPTIONS}
    (_export_folder if args.image.is_dir() else _export_image)(args, options)


def _export_image(args: Namespace, options: dict[str, Any]) -> None:
    from app.librarian.export import FilesExistError, export

    with opened(args) as document, progress_bar("Exporting") as progress:
        try:
            exported = export(document.medium.find_all(args.items), args.output, progress=progress, **options)
        except FilesExistError as error:
            raise _needs_force(error) from error
    warn(exported.warnings)
    if args.json:
        say_json([{"items": list(file.items), "path": str(file.path)} for file in exported.files])
    else:
        say(f"Wrote {counted(len(exported.files), 'file')} to {args.output}")


def _export_folder(args: Namespace, options: dict[str, Any]) -> None:
    from app.librarian.export import FilesExistError
    from app.librarian.export.batch import CSV_NAME, export_folder

    if any((args.items, args.member, args.drive, args.disk, args.program_rom, args.wave_rom, args.names)):
        raise WavebankError(f"{args.image} is a folder. Items and ways to open an image go with one image.")
    with progress_bar("Exporting") as progress:
        try:
            batch = export_folder(args.image, args.output, progress=progress, **options)
        except FilesExistError as error:
            raise _needs_force(error) from error
    warn(batch.warnings)
    if args.json:
        files = ((image, file) for image, exported in batch.exported.items() for file in exported.files)
        say_json(
            [{"image": image, "items": list(file.items), "path": str(file.path)} for image, file in files]
        )
    else:
        counts = f"{counted(len(batch.files), 'file')} of {counted(len(batch.exported), 'image')}"
        say(f"Wrote {counts} to {args.output}. {CSV_NAME} lists them.")
    if batch.failed:
        raise WavebankError(f"{counted(len(batch.failed), 'image')} could not be exported.")


def _needs_force(error: WavebankError) -> WavebankError:
    return WavebankError(f"{error} Give --force to overwrite.")
