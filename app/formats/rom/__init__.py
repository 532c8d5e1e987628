"""Roland's wave ROMs: SRX and SR-JV80 boards, PCM cards, synthesizers' own ROMs, and the Integra-7's card.

SVD and SysEx files belong here too, as they hold the same patches.

The modules are imported late, so that opening a disk does not pay for declaring the synthesizers' records.
"""

from app.formats.containers.base import Container
from app.formats.containers.card import Card
from app.formats.containers.wiring import HEAD, wiring_of
from app.formats.family import Blank, Family
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.rom.svd_chunks import is_svd
from app.formats.rom.sysex import messages
from app.formats.schema.record import Layout

_SRX_ADVICE = (
    "It has not been tried in a synthesizer. To keep a board's patches, start from a dump of that board."
)
_JV_ADVICE = (
    "It has not been tried in a synthesizer, and part of a real board's header is not understood. A dump of "
    "your own board is the safer start. Emulators want at least one patch, and SR-JV80 in the file's name."
)


def _recognise(image: Image, hints: Hints) -> Medium | None:
    if isinstance(image.container, Card):
        from app.formats.rom.card import CardMedium

        return CardMedium(image, image.container.roms)
    if wiring := wiring_of(image.read(0, min(image.size, HEAD))):
        from app.formats.rom.opening import open_rom

        return open_rom(image, wiring, hints)
    if is_svd(image):
        from app.formats.rom.svd import SvdFile

        return SvdFile(image)
    if messages.begins_sysex(image.read(0, min(image.size, messages.LOOK))):
        from app.formats.rom.sysex.medium import SysexFile

        return SysexFile(image)
    return None


def _format_srx(megabytes: int) -> Container:
    from app.formats.rom.building.blank import new_srx

    return new_srx()


def _format_srjv80(megabytes: int) -> Container:
    from app.formats.rom.building.blank import new_srjv80

    return new_srjv80()


def _layouts() -> dict[str, Layout]:
    from app.formats.rom import header, records
    from app.formats.rom.synth import jd990, jv80, jv1080, xv

    return {
        "SRX header": header.SRX_HEADER,
        "SR-JV80 header": header.JV_HEADER,
        "ROM multisample (with as many ranges as it has)": records.JV_MULTISAMPLE,
        "ROM sample (an SR-JV80's has no rate)": records.srx_sample().layout,
        "SRX patch": xv.PATCH.layout,
        "SRX kit (also `key_21` to `key_108`, which link to drum tones)": xv.KIT.layout,
        "SRX drum tone": xv.DRUM_TONE.layout,
        "JV-80 patch": jv80.PATCH.layout,
        "JV-80 kit": jv80.KIT.layout,
        "JV-1080 patch": jv1080.PATCH.layout,
        "JV-1080 kit": jv1080.KIT.layout,
        "JD-990 patch": jd990.PATCH.layout,
    }


_BLANKS = {
    "srx": Blank("SRX ROM", ".bin", _format_srx, advice=_SRX_ADVICE),
    "srjv80": Blank("SR-JV80 board", ".bin", _format_srjv80, advice=_JV_ADVICE),
}
FAMILY = Family(_recognise, _BLANKS, _layouts)
