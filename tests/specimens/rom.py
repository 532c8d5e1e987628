"""Wave ROMs of each kind and form."""

from tests import roms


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


SPECIMENS = {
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
