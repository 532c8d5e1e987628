"""The Integra-7's SD card: a row of SRX-like ROMs, each of which is read only when it is opened."""

import re
from collections.abc import Collection, Sequence

from app.formats.containers.base import Container
from app.formats.containers.card import ROM_SIZE
from app.formats.containers.memory import Memory
from app.formats.containers.wiring import HEAD, WIDE, is_srx
from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Item, Kind
from app.formats.medium import Medium
from app.formats.rom.bare import GuessedRom
from app.formats.rom.dpcm import BLOCK
from app.formats.rom.header import SRX_HEADER
from app.formats.rom.rom import WaveRom
from app.formats.rom.srx import SrxRom
from app.formats.schema.record import Layout

# The code in a ROM's header, its title up to the version, and the name that it is sold under.
_KNOWN = (
    ("DynDr", "RhythmExp", "SRX-01 Dynamic Drum Kits"),
    ("C Pno", "PianoExp", "SRX-02 Concert Piano"),
    ("Stdio", "MIKYG", "SRX-03 Studio"),
    ("Strng", "SRX-04 Symph", "SRX-04 Symphonique Strings"),
    ("SpDnc", "SRX-05 SupDance", "SRX-05 Supreme Dance"),
    ("CpOrc", "Orchestra", "SRX-06 Complete Orchestra"),
    ("UlKey", "Contemporary", "SRX-07 Ultimate Keys"),
    ("PlTrx", "Dance", "SRX-08 Platinum Trax"),
    ("WldCl", "Ethnic", "SRX-09 World Collection"),
    ("Brass", "SRX-10 BgBrsEns", "SRX-10 Big Brass Ensemble"),
    ("CmPno", "SRX-11 CompltPno", "SRX-11 Complete Piano"),
    ("Cl.EP", "SRX-12 ClassicEP", "SRX-12 Classic EPs"),
    ("ITG16", "ITGR7 WRom16", "ExSN6 SFX"),
    ("SD500", "SD-50WRom0", "SD-50 General MIDI"),
    ("TTSR1", "TTS Rom1", "ExPCM HQ PCM, part 1"),
    ("TTSR2", "TTS Rom2", "ExPCM HQ PCM, part 2"),
    ("TTSR3", "TTS Rom3", "ExPCM HQ PCM, part 3"),
    ("TTSR4", "TTS Rom4", "ExPCM HQ PCM, part 4"),
    ("ITG11", "ITGR7 WRom11", "ExSN1 Ethnic"),
    ("ITG12", "ITGR7 WRom12", "ExSN2 Wood Winds"),
    ("ITG13", "ITGR7 WRom13", "ExSN3 Session"),
    ("ITG14", "ITGR7 WRom14", "ExSN4 A. Guitar"),
    ("ITG15", "ITGR7 WRom15", "ExSN5 Brass"),
    ("SRX4a", "ITGR7CopiedSRX04", "SRX-04 Symphonique Strings (modified copy)"),
)


def _letters(text: str) -> str:
    """Sources disagree on spaces, dots and underscores."""
    return re.sub("[^a-z0-9]", "", text.lower())


_BY_TITLE = {_letters(title): name for _, title, name in _KNOWN}
_BY_CODE = {_letters(code): name for code, _, name in _KNOWN}


def _sold_as(title: str, code: str) -> str | None:
    bare = re.sub(r"(str|v(er)?\d+)$", "", _letters(title))
    return _BY_CODE.get(_letters(code)) or _BY_TITLE.get(bare)


class CardRom(Item):
    kind = Kind("rom", "ROM", "ROMs", is_container=True)
    medium: "CardMedium"

    @property
    def layout(self) -> Layout:
        return SRX_HEADER

    @property
    def _place(self) -> range:
        return self.medium.roms[self.slot]

    def extents(self) -> Sequence[Extent]:
        return [Extent(self._place.start, SRX_HEADER.size)]

    @property
    def name(self) -> str:
        record = self.record
        return _sold_as(str(record["name"]), str(record["code"])) or str(record["name"])

    def contents(self) -> Medium:
        """The same object each time, so that it keeps what it has read."""
        image, prefix = self.medium.image, f"{self.id}/"
        rom = self.medium.cached(self.slot, (), lambda: SrxRom(image, self._place, prefix))
        if rom.declares_samples:
            return rom
        watched = [Extent(self._place.start, len(self._place))]
        return self.medium.cached(prefix, watched, lambda: GuessedRom(image, WIDE, None, self._place, prefix))

    def extract(self) -> Container:
        return Memory(self.medium.image.read(self._place.start, len(self._place)))

    def replace_with(self, medium: Medium) -> None:
        if not isinstance(medium, WaveRom) or not is_srx(medium.image.read(medium.base, HEAD)):
            raise WavebankError(f"Only an SRX ROM can go on the card, and this is: {medium.description}.")
        if medium.size > (room := len(self._place)):
            raise WavebankError(f"That ROM has {medium.size:,} bytes; its place on the card has {room:,}.")
        data = medium.image.read(medium.base, medium.size).ljust(room, b"\0")
        for at in range(0, room, BLOCK):
            self.medium.image.write(self._place.start + at, data[at : at + BLOCK])

    def marks(self) -> list[Finding]:
        if len(self._place) == ROM_SIZE:
            return []
        return [
            Finding(
                f"The card's image ends {len(self._place):,} bytes into this ROM.", fault=True, item=self.id
            )
        ]


class CardMedium(Medium):
    format = "integra-card"
    family = "rom"
    description = "Integra-7 SD card"
    item_types = (CardRom,)

    def __init__(self, image: Image, roms: Sequence[range]) -> None:
        super().__init__(image)
        self.roms = roms

    def slots(self, kind: str) -> Collection[int]:
        return range(len(self.roms))

    def users(self, item: Item) -> list[Item]:
        return []
