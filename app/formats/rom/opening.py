"""Which kind of ROM an image is, by the tables that can be read in it. Each is imported when met."""

from app.formats.containers.wiring import HEAD, NARROW, Wiring
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.rom.dpcm import AUDIO_START
from app.formats.rom.header import is_jd800
from app.formats.rom.name_list import read_names


def open_rom(image: Image, wiring: Wiring, hints: Hints) -> Medium:
    if image.size <= AUDIO_START:
        raise WavebankError(f"It is the beginning of a wave ROM, cut short after {image.size:,} bytes.")
    if is_jd800(image.read(0, HEAD)):
        return _bare(image, wiring, Hints())
    return (_jv(image) if wiring is NARROW else _srx(image, hints)) or _bare(image, wiring, hints)


def _jv(image: Image) -> Medium | None:
    from app.formats.rom.jv import JvRom

    rom = JvRom(image)
    return rom if rom.declares_samples else None


def _srx(image: Image, hints: Hints) -> Medium | None:
    from app.formats.rom.srx import SrxRom

    rom = SrxRom(image, names=read_names(hints.names) if hints.names else None)
    return rom if rom.declares_samples else None


def _bare(image: Image, wiring: Wiring, hints: Hints) -> Medium:
    from app.formats.rom.bare import BareRom, GuessedRom
    from app.formats.rom.program import read_program

    if hints.program_rom:
        return BareRom(image, wiring, read_program(hints.program_rom))
    return GuessedRom(image, wiring, None)
