"""Opening and saving for the commands, so that every refusal names its file."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from app.cli.invocation import invocation
from app.cli.options import hints_of
from app.cli.outputs import require_no_input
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
    with ExitStack() as stack:
        for path in getattr(args, "wave_rom", ()):
            with about(path):
                rom = Document.open(path, Hints(program_rom=args.program_rom, names=args.names))
            warn(f"{path}: {warning}" for warning in stack.enter_context(rom).warnings())
        with about(args.image), progress_bar("Opening") as progress:
            document = stack.enter_context(Document.open(args.image, hints_of(args), progress))
        with about(args.image, getattr(args, "fit", True) is False):
            if not quiet:
                warn(f"{args.image}: {warning}" for warning in document.warnings())
            yield document


def save(document: Document, output: Path | None) -> None:
    before, description = document.files, invocation().description
    with progress_bar("Saving") as progress:
        if output and not _is_own(output, document):
            with about(output):
                require_no_input(document.targets(output), document.files)
                written = document.write_copy(output, None, progress, description)
        else:
            try:
                if document.modified:
                    document.save(False, progress, description)
            except NotWritableError as error:
                raise WavebankError(f"{error} Give -o OUT, or convert it to a plain image first.") from error
            written = document.files
    warn(document.save_notes)
    if len(written) > 1 and written != before:
        warn([f"Saved as a set of {len(written)} disks: {', '.join(path.name for path in written)}."])


def _is_own(path: Path, document: Document) -> bool:
    return document.path is not None and is_same_file(path, document.path)


def write_new(document: Document, output: Path, form: str | None, force: bool) -> None:
    with about(output), progress_bar("Writing") as progress:
        targets = document.targets(output, form)
        if not force and (existing := [path for path in targets if path.exists()]):
            raise WavebankError(f"{existing[0].name} exists already. Give --force to overwrite it.")
        if _is_own(output, document):
            document.save_as(output, form, progress, invocation().description)
        else:
            require_no_input(targets, document.files)
            document.write_copy(output, form, progress, invocation().description)
    warn(document.save_notes)


@contextmanager
def sound_output(output: Path) -> Iterator[BinaryIO]:
    """A file for sound, which takes this name if the block ends well."""
    from app.formats.saving.replacing import replacing

    with ExitStack() as stack:
        with about(output):
            require_no_input([output])
            replacement = stack.enter_context(replacing(output, invocation().description))
        yield replacement.file
        with about(output):
            stack.close()
    warn(replacement.notes)
