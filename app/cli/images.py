"""Opening and saving for the commands, so that every refusal names its file."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.cli.terminal import progress_bar, warn
from app.formats.document import Document
from app.formats.errors import ChoiceNeededError, NoRoomError, NotWritableError, WavebankError
from app.formats.files import is_same_file
from app.formats.hints import Hints


class RefusalError(Exception):
    """A WavebankError that has been given its file's name."""


@contextmanager
def about(path: Path, can_fit: bool = False) -> Iterator[None]:
    try:
        yield
    except ChoiceNeededError as error:
        options = "; or ".join(_flags(hints) for hints in error.options.values())
        raise RefusalError(f"{path}: {error} Add {options}") from error
    except NoRoomError as error:
        fits = can_fit and any(shortfall.is_audio for shortfall in error.shortfalls)
        advice = (
            "--fit lowers the rate or makes it mono." if fits else "Delete something, or use a larger image."
        )
        raise RefusalError(f"{path}: {error} Nothing was changed. {advice}") from error
    except WavebankError as error:
        raise RefusalError(f"{path}: {error}") from error


def _flags(hints: Hints) -> str:
    member = [f'--member "{hints.member}"'] if hints.member else []
    return " ".join([*member, *(f'--disk "{disk}"' for disk in hints.disks)])


@contextmanager
def opened(args: Namespace, quiet: bool = False) -> Iterator[Document]:
    hints = Hints(args.member, tuple(args.disk), args.program_rom, args.names)
    with about(args.image), progress_bar("Opening") as progress:
        document = Document.open(args.image, hints, progress)
    with about(args.image, getattr(args, "fit", True) is False), document:
        if not quiet:
            warn(f"{args.image}: {warning}" for warning in document.warnings())
        yield document


def save(document: Document, output: Path | None) -> None:
    before = document.files
    with progress_bar("Saving") as progress:
        if output and not _is_own(output, document):
            with about(output):
                written = document.write_copy(output, progress=progress)
        else:
            try:
                if document.modified:
                    document.save(progress=progress)
            except NotWritableError as error:
                raise WavebankError(f"{error} Give -o OUT, or convert it to a plain image first.") from error
            written = document.files
    if len(written) > 1 and written != before:
        warn([f"Saved as a set of {len(written)} disks: {', '.join(path.name for path in written)}."])


def _is_own(path: Path, document: Document) -> bool:
    return document.path is not None and is_same_file(path, document.path)


def write_new(document: Document, output: Path, form: str | None, force: bool) -> None:
    with about(output), progress_bar("Writing") as progress:
        if not force and (existing := [path for path in document.targets(output, form) if path.exists()]):
            raise WavebankError(f"{existing[0].name} exists already. Give --force to overwrite it.")
        if _is_own(output, document):
            document.save_as(output, form, progress)
        else:
            document.write_copy(output, form, progress)


def require_apart(output: Path, image: Path) -> None:
    if is_same_file(output, image):
        raise WavebankError("The output would overwrite the image. Give another name.")
