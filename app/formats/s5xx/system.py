"""Where the S-5XX samplers keep their system programs, on floppies and on hard disks."""

from app.formats.errors import WavebankError
from app.formats.image import Extent, Image
from app.formats.s5xx.storage import BLOCK, DISK_TYPE_AT, FIRST_AREA_BLOCK, FLOPPY_PARAMETERS_AT, Model
from app.formats.system_program import SystemProgram, is_filler, read_code, system_title

# A floppy's header and program come before its sounds. The allocation tables lie between the two.
_FLOPPY_HEADER = Extent(0, BLOCK)
_ON_FLOPPY = Extent(BLOCK, FLOPPY_PARAMETERS_AT - BLOCK)
_FLOPPY_CODE = Extent(0x1400, FLOPPY_PARAMETERS_AT - 0x1400)
_UTILITY_DISKS = (0x05, 0x09)

_DISK_DIRECTORY = Extent(BLOCK, BLOCK)
_ON_DISK = Extent(0x100 * BLOCK, (FIRST_AREA_BLOCK - 0x100) * BLOCK)
DISK_EXTENTS = (_DISK_DIRECTORY, _ON_DISK)


def title_on_floppy(image: Image, model: Model) -> str:
    """The name of the program on a floppy, or nothing."""
    header = image.read(*_FLOPPY_HEADER)
    is_announced = b"sys" in header.lower() or b"ver" in header.lower()
    if header[DISK_TYPE_AT] in _UTILITY_DISKS or not is_announced or is_filler(image.read(*_FLOPPY_CODE)):
        return ""
    return system_title(model.machine, header)


def read_floppy(image: Image, model: Model) -> SystemProgram:
    if model.rom_tones:
        raise WavebankError("It is a W-30 floppy, and it is not known where the W-30's program lies.")
    header, code = read_code(image, [_FLOPPY_HEADER]), read_code(image, [_ON_FLOPPY])
    if header[DISK_TYPE_AT] in _UTILITY_DISKS:
        raise WavebankError(f"It is the {model.machine}'s utility disk. Use an image of its system disk.")
    if not title_on_floppy(image, model):
        raise WavebankError(f"It is an {model.machine} floppy without a system program.")
    return SystemProgram(model.machine, True, header, code)


def require_for_floppy(program: SystemProgram, model: Model, description: str) -> None:
    if model.rom_tones:
        raise program.refusal(
            description, "a W-30 keeps its songs in that place, and starts from another disk."
        )
    if program.machine != model.machine:
        raise program.refusal(description, "it is for another machine.")
    if not program.is_for_floppy:
        raise program.refusal(description, "it comes from a hard disk. Use an image of a system floppy.")


def leaves_room(offset: int, length: int) -> bool:
    """Whether a table of a hard disk lies clear of the program's places."""
    return all(offset + length <= start or start + size <= offset for start, size in DISK_EXTENTS)


def title_on_disk(image: Image) -> str:
    """The name of the program on a hard disk, or nothing."""
    if image.size < sum(_ON_DISK):
        return ""
    directory = image.read(*_DISK_DIRECTORY)
    return (
        "" if is_filler(directory) or is_filler(image.read(*_ON_DISK)) else system_title("S-550", directory)
    )


def read_disk(image: Image) -> SystemProgram:
    directory, code = (read_code(image, [extent]) for extent in DISK_EXTENTS)
    if not title_on_disk(image):
        raise WavebankError("It is an S-550 hard disk without a system program.")
    return SystemProgram("S-550", False, directory, code)


def require_for_disk(program: SystemProgram, description: str) -> None:
    if program.machine != "S-550":
        raise program.refusal(description, "it is for another machine.")
    if program.is_for_floppy:
        raise program.refusal(
            description,
            "a hard disk's program cannot be made from a floppy's. Use an image of a hard disk that has it.",
        )


def install(image: Image, program: SystemProgram) -> None:
    """Write a suitable program. The sounds lie after it, and stay."""
    extents = (_FLOPPY_HEADER, _ON_FLOPPY) if program.is_for_floppy else DISK_EXTENTS
    image.scatter(extents, program.header + program.code)
