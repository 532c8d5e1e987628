"""Telling the machines' floppies apart by their headers, and formatting new ones."""

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.image import Image
from app.formats.s5xx import formatting
from app.formats.s5xx.medium import Sounds
from app.formats.s5xx.storage import FLOPPY_PARAMETERS_AT, FLOPPY_SIZE, PARAMETERS_SIZE, TONES, Model

# The patch size goes by the last letter: the first four vary from disk to disk.
_MODELS = {b"MT25A": Model("S-50", s50=True), b"MT25B": Model("S-550"), b"MT25C": Model("S-330")}
_W30 = Model("W-30", rom_tones=True)


def model_of(head: bytes) -> Model | None:
    return _W30 if head[4:8] == b"W-30" else _MODELS.get(head[9:14])


def sounds_on(image: Image) -> Sounds:
    model = model_of(image.read(0, 16))
    assert model
    if image.size < FLOPPY_PARAMETERS_AT + PARAMETERS_SIZE:
        raise WavebankError(
            f"It is an {model.machine} floppy that is cut short: it has {image.size:,} bytes."
        )
    sounds = Sounds(image, model, FLOPPY_PARAMETERS_AT)
    # Where the tones should be, a system or utility disk has program code.
    heads = [sounds.head("tone", slot) for slot in range(TONES)]
    if sum(head[0x0D] > 4 and len(set(head)) > 1 for head in heads) > TONES // 2:
        raise WavebankError(
            f"It is a system or utility disk of the {model.machine}: it holds a program, but no sounds."
        )
    return sounds


def blank(machine: str) -> Memory:
    image = Image(Memory(formatting.front(machine), FLOPPY_SIZE))
    sounds_on(image).initialise()
    return Memory(image.read(0, FLOPPY_SIZE))


def holding(sounds: Sounds) -> Memory:
    """A new S-550 floppy with these sounds in their slots."""
    image = Image(blank("S-550"))
    sounds_on(image).mirror(sounds)
    return Memory(image.read(0, image.size))
