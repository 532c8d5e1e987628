from dataclasses import replace

import pytest

from app.formats.document import Document
from app.formats.errors import NoRoomError, WavebankError
from app.formats.sound.instrument import FLAT, Instrument, Span, Zone
from app.formats.sound.sample import Loop
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from app.librarian.slicing import add_slices
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import add, ids, sine
from tests.roms import MB, SOUNDS
from tests.specimens.sysex import jv80_patch


def tone(**fields):
    return sine(**{"peak": 0.4, "rate": 32000} | fields)


@pytest.fixture
def blank():
    return Document.new("srjv80")


@pytest.fixture
def dump(opened):
    return opened(roms.jv_board())


def test_a_new_board_is_saved_scrambled_with_a_header_in_every_block(blank, tmp_path, opened):
    plain = contents(blank)
    [path] = blank.write_copy(tmp_path / "SR-JV80.bin")
    assert path.read_bytes() == roms.scramble(plain, roms.JV_LINES)
    assert path.read_bytes()[:32] == b"Roland JV80 O\xb0S\xacSR-JV80 Wavebank" and len(plain) == 8 * MB
    assert plain[0x3A:0x45] == b"\xff" * 6 + b"\x01\x40\x00\x00\x08" and plain[0x50:0x52] == b"\x02\x01"
    assert plain[7 * MB : 7 * MB + 0x44] == plain[:0x44] and plain[7 * MB + 0xFD :][:3] == b"\x07\x00\x07"
    medium = opened(path).medium
    assert (medium.format, medium.items(), medium.check()) == ("sr-jv80", [], [])


def test_an_instrument_becomes_samples_a_multisample_and_a_patch_where_emulators_look(blank):
    (patch,) = add(
        blank, Zone(tone(loop=Loop(1000, 2000)), keys=Span(0, 70)), Zone(tone(), keys=Span(71))
    ).items
    (looped, shot), sounds = roms.read_jv(data := contents(blank))
    for wave in (looped, shot):
        roms.assert_fit_for_hardware(data, wave)
    assert (sounds, looped.mode, shot.mode, shot.loop) == ([(b"New", [(70, 0), (127, 1)])], 0, 2, shot.end)
    (record,) = roms.jv_tables(data)[3, 2]
    assert (record[:12], record[26], record[27], record[26 + 84] >> 7) == (b"New".ljust(12), 0x81, 0, 0)
    assert data[0x8C:0x90] == data[0x90:0x94] == data[0xBC:0xC0]
    assert (patch.id, blank.medium.find("New").id, blank.medium.check()) == ("patch:0", "multisample:0", [])


def test_adding_to_a_dump_keeps_its_sounds_and_unknown_bytes(opened):
    rom = roms.jv_board()
    rom[0xB000:0xB400] = orphan = bytes(range(1, 129)) * 8
    rom[MB + 0x84 : MB + 0x88] = rom[0x8C:0x90]  # as SRJV repeats an address
    before, document = roms.jv_tables(rom), opened(rom)
    added = add(document, Zone(tone(frames=900_000)))
    after = roms.jv_tables(data := contents(document))
    assert {key: rows[: len(before[key])] for key, rows in after.items()} == before
    assert (data[0xB000:0xB400], data[MB + 0x84 : MB + 0x88]) == (orphan, data[0x8C:0x90])
    waves = roms.read_jv(rom)[0]
    assert [wave.stored(data) for wave in waves] == [wave.stored(rom) for wave in waves]
    assert "higher number" in added.losses[0] and "A JD-990 lists only" in added.losses[1]


def test_audio_stays_clear_of_the_tables_and_what_does_not_fit_changes_nothing(blank):
    add(blank, *(Zone(tone(frames=1_010_000, hertz=400 + key), keys=Span(key, key)) for key in range(8)))
    before = contents(blank)
    assert max(wave.end for wave in roms.read_jv(before)[0]) < min(
        int.from_bytes(before[at : at + 4]) for at in (0x80, 0x84, 0x8C)
    )
    with pytest.raises(NoRoomError):
        add(blank, Zone(tone(frames=60_000)))
    assert contents(blank) == before


def test_another_boards_patch_and_kit_are_copied_bit_for_bit(blank, dump):
    add(blank, Zone(tone()))
    originals = [dump.medium.find("kit:0"), dump.medium.find("Board patch")]
    copies = rearrange.copy(originals, blank.medium).items
    for copy, original in zip(copies, originals, strict=True):
        assert [wave.name for wave in copy.uses()] == [wave.name for wave in original.uses()]
        assert all(key.endswith("_wave") for key in copy.record if copy.record[key] != original.record[key])
    waves, data = roms.read_jv(contents(blank))[0][1:], contents(blank)
    played = sorted(wave.played(data, 900) for wave in waves)
    assert played == sorted(wave.played(contents(dump), 900) for wave in roms.read_jv(contents(dump))[0])


def test_an_srx_sample_keeps_its_bits_and_its_pitch(blank, opened):
    rom = roms.Srx()
    wave = roms.put_sine(rom.data, 0x8008, rate=441, root=60, fine=1124)
    rearrange.copy(opened(rom.add_sounds([wave], []).data).medium.items(), blank.medium)
    (copy,), _ = roms.read_jv(data := contents(blank))
    assert (copy.stored(data), copy.root, copy.fine) == (
        wave.stored(rom.data),
        54,
        1024 - 348,
    )  # 565.2 cents up


def test_an_xvs_stereo_patch_is_laid_out_anew(blank, opened):
    (patch,) = rearrange.copy([opened(roms.srx_board().data).medium.find("Needs more")], blank.medium).items
    pans = sorted(round(zone.pan) for zone in patch.instrument().zones if 60 in zone.keys)
    assert (patch.model.name, pans) == ("JV-80", [-1, 1])


def test_a_later_synthesizers_patch_from_a_file_gets_a_table_in_the_next_header(blank, opened):
    blank.medium.adopt(opened(jv80_patch()).medium.items())
    added = blank.medium.adopt(
        opened(roms.sysex("6a", "03 00 00 00", b"Later".ljust(12) + bytes(60))).medium.items()
    )
    data = contents(blank)
    assert (list(roms.jv_tables(data)), data[0x44], data[MB + 0x44]) == ([(3, 2), (3, 5)], 0x10, 0x08)
    assert (ids(added.items), "JV-880 does not list" in added.losses[0]) == (["patch:1"], True)


@pytest.mark.parametrize("item_id", ["sample:1", "multisample:0", "patch:0", "patch:2", "kit:0"])
def test_a_duplicate_shares_what_it_uses_and_can_be_deleted_again(dump, item_id):
    medium, before = dump.medium, roms.jv_tables(contents(dump))
    [twin] = medium.duplicate([item := medium.find(item_id)])
    assert (twin != item, twin.uses(), twin.data[16:]) == (True, item.uses(), item.data[16:])
    medium.remove([twin])
    after = roms.jv_tables(contents(dump))
    assert {key: [row for row in rows if b"(deleted)" not in row] for key, rows in after.items()} == before


def test_a_dumps_multisamples_keep_their_numbers_and_a_full_table_reuses_them(dump):
    medium = dump.medium
    medium.duplicate([medium.find("Menu")] * 252)
    with pytest.raises(NoRoomError, match="multisample slot"):
        add(dump, Zone(tone()))
    medium.remove([medium.find("Two zones")])
    assert (roms.read_jv(contents(dump))[1][1:3], faults(medium)) == (SOUNDS[1:], [])
    assert ids(medium.find("Board patch").uses()) == ["multisample:1"]
    assert ids(add(dump, Zone(tone())).items[0].uses()) == ["multisample:0"]


@pytest.mark.parametrize("kind", ["srjv80", "srx"])
def test_a_home_made_board_closes_the_gap_and_can_be_emptied(kind, opened):
    document = Document.new(kind)
    medium, free = document.medium, document.medium.room()
    for number in range(3):
        add(document, Zone(replace(tone(), root_key=number)), name=f"Sound {number}")
    medium.remove([medium.find("Sound 0")])
    uses = [[(wave.slot, wave.name) for wave in patch.uses()] for patch in medium.items("patch")]
    assert uses == [[], [(0, "Sound 1")], [(1, "Sound 2")]]
    medium.remove(medium.items())
    again = opened(contents(document)).medium
    assert (again.format, again.items(), again.room()[1:]) == (medium.format, [], free[1:])
    assert ids(add(document, Zone(tone())).players[0]) == ["patch:0"]


def test_audio_at_a_lower_rate_is_resampled_and_keeps_its_root_key(blank):
    zones = [
        Zone(sine(9000, hertz, 0.2, rate=16000), keys=Span(key, key), velocity=FLAT)
        for key, hertz in ((60, 441), (61, 700))
    ]
    arrival = add_fitted(blank.medium, [Instrument("Low", tuple(zones))], "Low")
    assert [str(difference) for difference in arrival.differences] == []
    assert {(wave.root, wave.fine) for wave in roms.read_jv(contents(blank))[0]} == {(69, 1024)}


def test_slices_are_reported_as_their_own_patch_where_later_tables_move(dump):
    (patch,) = add_slices(dump.medium.find("sample:0"), [256]).items
    assert (patch.id, patch.name.endswith("Slices")) == ("patch:2", True)


def test_a_table_that_overlaps_another_is_never_rewritten(opened):
    rom = roms.jv_board()
    rom[0x67] += 1  # one more patch, where the multisamples lie
    document = opened(rom)
    with pytest.raises(WavebankError, match="overlaps another"):
        add(document, Zone(tone()))
    assert not document.modified
