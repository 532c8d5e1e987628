import struct

import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import ids, stored
from tests.roms import MB, SOUNDS, Wave


def wave_rom(size=2 * MB, head=bytes(32) + b"XV3080ROM_Ver0011999-10-13"):
    rom = bytearray(head.ljust(size, b"\0"))
    return rom, roms.put_waves(rom)


def put(data, offset, records):
    joined = b"".join(records)
    data[offset : offset + len(joined)] = joined


def xv_program(waves):
    program, at = bytearray(2 * MB), 0x90000
    for slot, sound in enumerate(SOUNDS):
        put(program, at + 100 * slot, [record := roms.multisample(*sound)])
        struct.pack_into(">II", program, 0x6D7E4 + 8 * slot, 0xD00000 + at + 100 * slot, len(record))
    put(program, 0x6F9C0, [wave.srx() for wave in waves])
    struct.pack_into(">H", program, 0x81CC0, len(waves))
    return program


@pytest.fixture
def with_program(opened, tmp_path):
    def open_(rom, program):
        (tmp_path / "program").write_bytes(program)
        return opened(rom, program_rom=tmp_path / "program")

    return open_


def test_without_tables_the_waves_are_guessed_and_marked_so(opened):
    rom, waves = wave_rom()
    document = opened(rom)
    items = document.medium.items()
    assert [stored(item) for item in items] == [wave.stored(rom) for wave in waves[:4]]
    assert all("guess" in item.marks()[0].message for item in items)
    assert "guess" in document.warnings()[0]
    assert [wanted.hint for wanted in document.medium.wanted_files()] == ["program_rom"]


@pytest.mark.parametrize("word", [1, 2], ids=["plain", "swapped"])
def test_an_xv_3080s_program_rom_gives_the_tables(with_program, word):
    rom, waves = wave_rom()
    medium = with_program(rom, roms.reorder(xv_program(waves), word)).medium
    assert medium.description == "XV-3080 wave ROM"
    assert [item.name for item in medium.items("multisample")] == ["Two zones", "Ping-pong", "Menu"]
    assert [stored(item) for item in medium.items("sample")] == [wave.stored(rom) for wave in waves]
    assert (medium.check(), medium.wanted_files()) == ([], [])


def test_records_from_a_program_rom_cannot_be_set_but_can_be_copied(with_program):
    rom, waves = wave_rom()
    document = with_program(rom, xv_program(waves))
    item = document.medium.find("Menu")
    for edit in (lambda: item.set({"name": "Other"}), lambda: item.assign_keys(0, {1: 0})):
        with pytest.raises(WavebankError, match="holds no tables, so it is read-only"):
            edit()
    assert not document.modified
    target = Document.new("srx")
    target.medium.adopt([item])
    copies, sounds = roms.read_srx(data := contents(target))
    assert sounds == [(b"Menu", [(60, 0), (127, 1)])]
    assert copies[1].played(data, 999) == waves[4].played(rom, 999)


def test_a_jv_1080s_second_set_lies_in_its_last_wave_rom(with_program):
    label = roms.plain_label(b"RolandJV1080O.S.Intwave Ver1,00A", roms.SRX_LINES)
    rom, waves = wave_rom(8 * MB, label + b"INT100A".ljust(16) + b"1994-05-22")
    far = roms.put_sine(rom, 6 * MB + 0x8100, 24)
    program = bytearray(b"\xff" * MB)
    second = Wave(*(point - 6 * MB for point in (far.start, far.loop, far.end)))
    for head, sounds, own in ((0x71000, SOUNDS, waves), (0x7A800, [(b"Far", [(127, 0)])], [second])):
        struct.pack_into(">HHI", program, head, len(sounds), len(own), 0x0A000000 + head + 0x1000)
        put(program, head + 8, [roms.jv_multisample(*sound) for sound in sounds])
        put(program, head + 0x1000, [wave.jv() for wave in own])
    dump = roms.scramble(rom, roms.SRX_LINES)
    (sample,) = with_program(dump, program).medium.find("Far").uses()
    assert (sample.id, stored(sample)) == ("sample:5", far.stored(rom))
    assert "Join the wave ROMs" in with_program(dump[: 2 * MB], program).warnings()[0]


def test_a_jv_880s_patches_play_its_own_waves(with_program):
    rom, waves = wave_rom(4 * MB, roms.plain_label(roms.JV_LABEL, roms.JV_LINES))
    program = bytearray(MB // 4)
    put(program, 4, [roms.jv_multisample(*SOUNDS[n % 3]) for n in range(129)])
    put(program, 0x1E40, [waves[n % 5].jv() for n in range(577)])
    put(program, 0x10CE0, [roms.jv80_patch(b"Preset", [1], group=0)])
    put(program, 0x16760, [roms.jv80_kit({40: 2}, group=0)])
    medium = with_program(rom, program).medium
    assert (ids(medium.items("kit")), ids(medium.find("kit:1").uses())) == (
        ["kit:0", "kit:1", "kit:2"],
        ["multisample:2"],
    )
    (copy,) = Document.new("srjv80").medium.adopt([medium.find("Preset")]).items
    assert [wave.name for wave in copy.uses()] == ["Ping-pong"]
    assert (medium.find("Preset").id, ids(medium.find("Preset").uses())) == ("patch:64", ["multisample:1"])
    assert faults(medium) == []


@pytest.mark.parametrize(
    "program", [b"", bytes(2 * MB), bytes(range(256)) * 8192], ids=["empty", "blank", "other"]
)
def test_an_unknown_program_rom_is_refused(with_program, program):
    with pytest.raises(WavebankError, match="no program ROM whose layout is known"):
        with_program(wave_rom()[0], program)
