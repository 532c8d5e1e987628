"""Telling the machines' floppies apart by their headers, and formatting new ones."""

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.image import Image
from app.formats.s5xx.medium import Sounds
from app.formats.s5xx.storage import FLOPPY_PARAMETERS_AT, FLOPPY_SIZE, PARAMETERS_SIZE, TONES, Model

# The patch size goes by the last letter: the first four vary from disk to disk.
_MODELS = {b"MT25A": Model("S-50", s50=True), b"MT25B": Model("S-550"), b"MT25C": Model("S-330")}
_W30 = Model("W-30", rom_tones=True)
_HEADERS = {
    "s50-floppy": (b"S-50 MT25A\x00\x04", "S-50 Sound Data Disk"),
    "s550-floppy": (b"S550 MT25B\x00\x04", "S-550 Sound Data Disk"),
    "s330-floppy": (b"S330 MT25C\x00\x04", "S-330 Sound Data Disk"),
    "w30-floppy": (b"W-30    \x06\x00\x00\x01", "W-30 Sound & Song Data Disk"),
}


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


def blank(kind: str) -> Memory:
    magic, title = _HEADERS[kind]
    lines = ["".ljust(15), title.ljust(31), *["".ljust(31)] * 2]
    header = bytes(4) + magic + b"".join(line.encode() + b"\xfe" for line in lines)
    if kind == "w30-floppy":  # the machine leaves all its parameters zero
        return Memory(header.ljust(0x200, b"\0") + _song_space(), FLOPPY_SIZE)
    image = Image(Memory(header, FLOPPY_SIZE))
    sounds_on(image).initialise()
    return Memory(image.read(0, FLOPPY_SIZE))


def holding(sounds: Sounds) -> Memory:
    """A new S-550 floppy with these sounds in their slots."""
    image = Image(blank("s550-floppy"))
    sounds_on(image).mirror(sounds)
    return Memory(image.read(0, image.size))


def _song_space() -> bytes:
    """FAT12 without a boot block: a song directory, 45 free clusters, and the sounds' clusters as taken."""
    entries = [0xFF9, 0xFFF, 3, 0xFFF, *[0] * 45, *[0xFFF] * 666, 0]
    pairs = zip(entries[::2], entries[1::2], strict=True)
    table = b"".join((first | second << 12).to_bytes(3, "little") for first, second in pairs).ljust(
        0x600, b"\0"
    )
    label = (b" " * 11 + b"\x08").ljust(32, b"\0")
    songs = b"SONG    DIR\x20".ljust(26, b"\0") + (2).to_bytes(2, "little") + (2048).to_bytes(4, "little")
    return table * 2 + label + songs
