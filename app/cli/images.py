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
from app.formats.containers import drives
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
def opened(args: Namespace, quiet: bool = False, tells_of_drives: bool = True) -> Iterator[Document]:
    """The command's own image. A quiet one gives no warnings of its own, since the command reports them."""
    with ExitStack() as stack:
        for path in getattr(args, "wave_rom", ()):
            stack.enter_context(open_named(path, Hints(program_rom=args.program_rom, names=args.names)))
        document = stack.enter_context(open_named(args.image, hints_of(args), quiet))
        if tells_of_drives and not args.drive:
            tell_of_drives(document, "--drive")
        with about(args.image, _could_fit(args)):
            yield document


def open_named(path: Path, hints: Hints | None = None, quiet: bool = False) -> Document:
    """Open an image, so that its warnings and a refusal name its file."""
    with about(path), ExitStack() as stack:
        with progress_bar("Opening") as progress:
            document = stack.enter_context(Document.open(path, hints, progress))
        if not quiet:
            warn(f"{path}: {warning}" for warning in document.warnings())
        stack.pop_all()
    return document


def tell_of_drives(document: Document, option: str) -> None:
    """A command that took a card's first drive unasked must not seem to have dealt with the whole card."""
    if sentence := drives.one_of_several(document.image.container):
        warn([f"{document.path}: {sentence} {option} N picks another, and `wavebank list` names them."])


def _could_fit(args: Namespace) -> bool:
    """Whether the command has --fit, and is not fitting already."""
    return "fit" in args and not any(getattr(args, name, None) for name in ("fit", "floppies", "memory"))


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
