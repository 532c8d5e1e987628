"""Where the S-760 and the S-770 keep their system programs, and how one gets onto a hard disk."""

from app.formats.errors import WavebankError
from app.formats.image import Extent, Image
from app.formats.s7xx import fat, header
from app.formats.system_program import SystemProgram, is_filler, read_code, system_title

_FIRST_AREA = Extent(0x800, 0x80000)
_SECOND_AREA = Extent(fat.AUDIO_AT, 0x7C000)  # on an S-770's format, this is audio
_ON_DISK = {"S-770": [_FIRST_AREA], "S-760": [_FIRST_AREA, _SECOND_AREA]}
_ON_S760_FLOPPY = Extent(0x4800, _FIRST_AREA.length + _SECOND_AREA.length)
_MEDIA_TYPES = {"S-770": header.DISK_WITH_S770_SYSTEM, "S-760": header.DISK_WITH_S760_SYSTEM}
_MACHINES = {media: machine for machine, media in _MEDIA_TYPES.items()}
_VERSION_LINE = slice(0x10, 0x30)  # within the header's text


def title(image: Image) -> str:
    """The name of the program on a hard disk, or nothing."""
    machine = _MACHINES.get(header.media(image))
    if not machine or is_filler(image.read(*_FIRST_AREA)):
        return ""
    return system_title(machine, image.read(*header.TEXT))


def read(image: Image) -> SystemProgram | None:
    if not header.is_on(image):
        return None
    media = header.media(image)
    if media in header.SYSTEM_DISKS:
        return _read_floppy(image, media)
    if media not in _MACHINES:
        raise WavebankError("It is an S-7XX disk without a system program.")
    machine = _MACHINES[media]
    code = _code(image, _ON_DISK[machine])
    return SystemProgram(machine, False, image.read(*header.TEXT), code)


def _read_floppy(image: Image, media: int) -> SystemProgram:
    if header.SYSTEM_DISKS[media] == "S-770":
        raise WavebankError(
            "It is an S-770 system floppy, and it is not known where the program lies on one. "
            "Use an image of an S-770 hard disk that holds the system."
        )
    if media != header.S760_SYSTEM_HD:
        raise WavebankError("It is not the HD system floppy that an S-760 starts from. Use an image of that.")
    code = _code(image, [_ON_S760_FLOPPY])
    text = bytearray(header.make(0, "", "")[header.TEXT.offset :])
    text[_VERSION_LINE] = image.read(*header.TEXT)[_VERSION_LINE]
    return SystemProgram("S-760", False, bytes(text), code)


def _code(image: Image, extents: list[Extent]) -> bytes:
    code = read_code(image, extents)
    if is_filler(code[: _FIRST_AREA.length]):
        raise WavebankError("It is marked as a system disk, but the place of its program is blank.")
    return code


def require_suitable(image: Image, program: SystemProgram, description: str) -> None:
    if program.machine not in _ON_DISK:
        raise program.refusal(description, "it is for another machine.")
    marks = fat.Fat(image).entries[fat.FIRST : fat.EXTENDED_PARTIALS_SEGMENT]
    is_s760_format = all(mark == fat.SYSTEM for mark in marks)
    if program.machine == "S-760" and not is_s760_format:
        raise program.refusal(
            description,
            "it is not formatted for the S-760, and has its audio where the program would go. "
            "Make a new S-760 hard disk, and copy the sounds there.",
        )
    if program.machine == "S-770" and is_s760_format:
        raise program.refusal(
            description,
            "it is formatted for the S-760. Make a new S-770 hard disk, and copy the sounds there.",
        )


def install(image: Image, program: SystemProgram) -> None:
    """Write a suitable program onto a hard disk. Its label, lists and audio stay."""
    image.scatter(_ON_DISK[program.machine], program.code)
    image.write(header.MEDIA_AT, bytes([_MEDIA_TYPES[program.machine]]))
    image.write(header.TEXT.offset, program.header)
