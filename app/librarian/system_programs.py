"""Copying the system program from one of the user's own disks to another, for a sampler to start from."""

from contextlib import closing
from pathlib import Path

from app.formats.containers.unwrap import open_container
from app.formats.document import Document
from app.formats.errors import CancelledError, WavebankError
from app.formats.families import families
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.progress import Progress, unwatched
from app.formats.system_program import SystemProgram

UNTRIED = (
    "Where the program goes is inferred from other people's descriptions, and no sampler has been started "
    "from a disk made this way. Keep your system disk."
)


def read_program(path: Path, hints: Hints | None = None, progress: Progress = unwatched) -> SystemProgram:
    """The system program in an image file, also in one that holds no sounds and so does not open."""
    with closing(open_container(path, hints or Hints(), progress)) as container:
        return program_on(Image(container))


def program_on(image: Image) -> SystemProgram:
    """The system program in an open image. Raises a WavebankError that says why there is none."""
    for family in families():
        if program := family.read_system(image):
            return program
    raise WavebankError("It is not a disk of the S-5XX or S-7XX samplers, so it has no system program.")


def install(program: SystemProgram, medium: Medium) -> None:
    """Put a program onto a medium, in place of any that it has. The sounds stay as they are."""
    with medium.image.editing():
        medium.install_system(program)


def program_in(path: Path, progress: Progress = unwatched) -> SystemProgram | None:
    """The program in a file that may as well be any other image, or no image at all."""
    try:
        return read_program(path, progress=progress)
    except CancelledError:
        raise
    except WavebankError:
        return None


def holds_sounds(path: Path, progress: Progress = unwatched) -> bool:
    """Whether a system disk also opens as an image."""
    try:
        Document.open(path, progress=progress).close()
    except CancelledError:
        raise
    except WavebankError:
        return False
    return True
