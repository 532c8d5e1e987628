"""Which kind of ROM an image is, by the tables that can be read in it."""

from app.formats.containers.wiring import HEAD, NARROW, Wiring
from app.formats.errors import WavebankError
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.rom.bare import BareRom, GuessedRom
from app.formats.rom.dpcm import AUDIO_START
from app.formats.rom.jv import JvRom
from app.formats.rom.name_list import read_names
from app.formats.rom.program import read_program
from app.formats.rom.srx import SrxRom


def open_rom(image: Image, wiring: Wiring, hints: Hints) -> Medium:
    if image.size <= AUDIO_START:
        raise WavebankError(f"It is the beginning of a wave ROM, cut short after {image.size:,} bytes.")
    if wiring is NARROW:
        if (board := JvRom(image)).sample_rows:
            return board
    elif (rom := SrxRom(image, names=read_names(hints.names) if hints.names else None)).declares_samples:
        return rom
    if hints.program_rom:
        return BareRom(image, wiring, read_program(hints.program_rom))
    if wiring.label(image.read(0, HEAD)).startswith(b"JP-800"):
        raise WavebankError("It is a wave ROM of the JD-800 or an SO-JD80 card, whose layout is not known.")
    return GuessedRom(image, wiring, None)
