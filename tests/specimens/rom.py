"""Wave ROMs of each kind and form."""

from app.formats.document import Document
from app.formats.sound.instrument import Instrument
from app.librarian import arranging
from tests import roms
from tests.formats.rom.probes import sine


def _file(name, build):
    def write(folder):
        path = folder / name
        path.write_bytes(build())
        return path

    return write


def _srx(form, **options):
    return _file(f"srx-{form}.bin", lambda: roms.in_form(roms.srx_board(**options).data, form))


def _without_tables():
    rom = roms.Srx(title=b"XV3080ROM_Ver001")
    roms.put_waves(rom.data)
    return rom.data


def _built_board(folder):
    with Document.new("srjv80") as document:
        document.medium.add([Instrument.of_sample(sine(rate=32000, peak=0.4))], "Sine")
        arranging.create(document.medium, "kit")
        return document.write_copy(folder / "SR-JV80 built.bin")[0]


SPECIMENS = {
    "sr-jv80-built": _built_board,
    "srx": _srx("plain"),
    "srx-scrambled": _srx("scrambled", patches=False),
    "srx-swapped": _srx("swapped", patches=False),
    "srx-reversed": _srx("reversed", patches=False),
    "srx-nameless": _file("cloud.bin", lambda: roms.srx_board(patches=False, names=False).data),
    "sr-jv80": _file("sr-jv80.bin", lambda: roms.scramble(roms.jv_board(), roms.JV_LINES)),
    "wave-rom": _file("wave-rom.bin", _without_tables),
    "integra-card": lambda folder: roms.write_card(
        folder / "card.img", {0x7000: roms.srx_board(patches=False).data}
    ),
}
