import random

import mido
import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.rom.synth import jd990, jv80, jv1080, xv
from app.formats.rom.sysex.medium import read_sysex
from app.formats.rom.sysex.writing import write_banks, write_each
from app.formats.schema.fields import ADVANCED, Number
from app.librarian.checking import check, repair
from app.librarian.export import export
from tests import roms
from tests.differences import contents
from tests.formats.rom.probes import ids
from tests.specimens import svd
from tests.specimens.sysex import jv80_patch, xv_kit


def sent(item):
    (file,) = write_each([item], pytest.fail)
    return file.data


def data_of(file):
    return [message.data[8:-1] for message in mido.parse_all(file)]


def shuffled(item, seed=0):
    """Give every parameter a value at random."""
    chance, fields = random.Random(seed), item.model.layout.fields.values()
    numbers = (f for f in fields if isinstance(f, Number) and f.group != ADVANCED)
    item.store(
        item.plain.updated({f.key: chance.choice([*range(f.low, f.high + 1), *f.names]) for f in numbers})
    )


@pytest.mark.parametrize(("name", "first"), [("patch", "00 08 20 00"), ("kit", "00 07 40 00")])
def test_another_editors_files_go_into_a_board_and_come_out_with_the_same_data(real_image, name, first):
    path, board = real_image(f"jv880-{name}.syx"), Document.new("srjv80")
    source = read_sysex(path)
    (item,) = board.medium.adopt(source.items()).items
    assert data_of(file := sent(item)) == data_of(path.read_bytes())
    assert next(iter(roms.read_sysex(file))) == first
    assert any("checksum is wrong in 61 of its 61" in warning for warning in source.warnings()) == (
        name == "kit"
    )


def test_a_patch_is_packed_into_the_bytes_that_a_board_has(opened):
    board = Document.new("srjv80")
    added = board.medium.adopt(opened(jv80_patch(wave=200, tone={56: 52, 111: 20, 6: 1})).medium.items())
    expected = roms.jv80_patch(b"Sent patch", [200], tone={37: -12}, common={23: 254, 24: 2})
    assert roms.jv_tables(contents(board))[3, 2][0][:110] == expected[:110]
    assert "lacks waves that are named by Sent patch" in added.losses[0]


def board_with(model):
    is_xv, kind = model in (xv.PATCH, xv.KIT), "kit" if model in (jv80.KIT, jv1080.KIT, xv.KIT) else "patch"
    if is_xv:
        return roms.srx_board().data, kind
    rom, slot = roms.jv_board(), 3 + (kind == "kit")
    rom[0x50 + slot] = {jv80.PATCH: 2, jv80.KIT: 2, jd990.PATCH: 3, jv1080.PATCH: 5, jv1080.KIT: 4}[model]
    rom[0x61 + 2 * slot], rom[0x80 + 4 * slot : 0x84 + 4 * slot] = 1, (0x80000).to_bytes(4)
    return rom, kind


def tones(addresses, size):
    return dict.fromkeys(addresses, size)


EFFECTS = {"02 00": 145, "04 00": 52, "06 00": 83}
XV_KEYS = [f"{0x10 + (0x10 + 2 * n) // 128:02X} {(0x10 + 2 * n) % 128:02X} 00" for n in range(88)]


@pytest.mark.parametrize(
    ("model", "base", "sizes"),
    [
        (jv80.PATCH, "00 08", {"20 00": 34} | tones(["28 00", "29 00", "2A 00", "2B 00"], 116)),
        (jv1080.PATCH, "03 00", {"00 00": 74} | tones(["10 00", "12 00", "14 00", "16 00"], 129)),
        (jd990.PATCH, "03 00", {"00 00": 118} | tones(["00 76", "01 52", "02 2E", "03 0A"], 92)),
        (
            xv.PATCH,
            "1F 00",
            {"00 00": 79, **EFFECTS, "10 00": 41} | tones(["20 00", "22 00", "24 00", "26 00"], 137),
        ),
        (jv80.KIT, "00 07", tones([f"{0x40 + n:02X} 00" for n in range(61)], 52)),
        (jv1080.KIT, "02 09", {"00 00": 12} | tones([f"{key:02X} 00" for key in range(35, 99)], 58)),
        (xv.KIT, "1F", {"10 00 00": 18} | {f"10 {at}": n for at, n in EFFECTS.items()} | tones(XV_KEYS, 193)),
    ],
    ids=["jv-80", "jv-1080", "jd-990", "xv", "jv-80 kit", "jv-1080 kit", "xv kit"],
)
def test_each_form_is_sent_in_its_documented_blocks_and_comes_back_whole(opened, model, base, sizes):
    rom, kind = board_with(model)
    item = opened(rom).medium.at(kind, 0)
    shuffled(item)
    messages = roms.read_sysex(file := sent(item))
    assert {at: len(data) for at, data in messages.items()} == {f"{base} {at}": n for at, n in sizes.items()}
    (received,) = (document := opened(file)).medium.items(kind)
    assert (received.plain == item.plain, document.warnings()) == (True, [])
    target = Document.new("srx" if model in (xv.PATCH, xv.KIT) else "srjv80")
    assert sent(target.medium.adopt([received]).items[0]) == file


def test_an_xvs_values_lie_at_the_documented_offsets(opened):
    item = opened(roms.srx_board().data).medium.find("Layered")
    item.set({"tempo": 0xAB, "octave_shift": -3, "mfx_parameter_1": 1, "tone_1_pitch_follow": 20})
    item.set({"tone_1_bias_level": -10, "tone_1_lfo_2_shape": "Chaos", "tone_1_delay": 0x91})
    common, mfx, *_, tone = list(roms.read_sysex(sent(item)).values())[:6]
    assert (common[12], common[19], list(common[31:33]), list(mfx[17:21])) == (1, 61, [10, 11], [8, 0, 0, 1])
    assert [tone[at] for at in (10, 11, 39, 43, 47, 57, 72, 73, 94, 123)] == [
        9,
        1,
        2,
        1,
        1,
        84,
        1,
        90,
        54,
        10,
    ]


def test_an_edit_changes_only_its_value_and_its_checksum(opened):
    document = opened(before := jv80_patch() + b"\xf0\x7e\x7f\x09\x01\xf7")
    document.medium.find("Sent patch").set({"tone_1_wave": 0x25, "tone_1_cutoff": 9})
    document.save()
    assert document.path.read_bytes() == jv80_patch(wave=0x25, tone={74: 9}) + before[-6:]
    assert "1 message of no patch" in document.warnings()[0]


def test_what_the_messages_have_no_place_for_cannot_be_set(opened):
    item = opened(jv80_patch(size=115)).medium.at("patch", 0)
    assert item.marks()[0].message.startswith("Tone 1 needs a wave of an SR-JV80 board")
    for key in ("tone_1_sub_output", "spare_bits_1"):
        with pytest.raises(WavebankError, match="no place for it"):
            item.set({key: 1})


def test_a_wrong_checksum_is_told_and_can_be_mended(opened):
    spoilt = bytearray(jv80_patch())
    spoilt[-2] ^= 1
    document = opened(spoilt)
    assert "checksum is wrong in 1 of its 5 messages" in document.warnings()[0]
    repair(document, check(document))
    assert contents(document) == jv80_patch()


def test_data_is_placed_by_its_address_however_it_is_cut(opened):
    blocks = list(roms.read_sysex(whole := jv80_patch(size=117)).items())
    cut = [
        roms.sysex("46", f"{at[:-2]}{n:02x}", data[n : n + 60])
        for at, data in blocks[::-1]
        for n in (0, 60)
        if data[n:]
    ]
    level = roms.sysex("46", "01 40 20 18", [99])
    one, other, again = opened(b"".join([*cut, level, whole, whole])).medium.items()
    assert (one.record["level"], one.record.updated({"level": 127}).data) == (99, other.data)
    assert (again.data, again.slot_label) == (other.data, "U1")


@pytest.mark.parametrize("ending", [b"", b"\x77", b"\x00"])
def test_messages_that_an_editor_ended_wrongly_are_read(opened, ending):
    document = opened(jv80_patch().replace(b"\xf7", ending, 4))
    assert (document.medium.items()[0].data, document.warnings()) == (
        opened(jv80_patch()).medium.items()[0].data,
        [],
    )


def test_a_file_that_is_cut_short_or_has_impossible_values_says_so(tmp_path):
    (tmp_path / "a.syx").write_bytes(jv80_patch(tone={73: 9})[:-50])
    told = " ".join(read_sysex(tmp_path / "a.syx").warnings())
    assert all(words in told for words in ("cut short", "lacks 1 of its 5 messages", "1 value too large"))


def test_another_synthesizers_file_is_called_what_it_is(opened):
    with pytest.raises(WavebankError, match="SysEx file, but holds no patch"):
        opened(b"\xf0\x43\x00\x09\x20\x00" + bytes(4097) + b"\xf7")


def test_a_files_patch_sounds_while_its_board_is_open(opened):
    item = opened(jv80_patch()).medium.at("patch", 0)
    board = opened(roms.jv_board(4 * roms.MB))
    assert [zone.name for zone in item.instrument().zones] == ["Ping-pong"]
    board.close()
    assert item.instrument().zones == ()


def test_a_kit_with_few_keys_gets_silent_ones_on_a_board(opened):
    source = opened(xv_kit()).medium
    assert ids(source.items()) == ["kit:0", "tone:0"]
    (kit,) = Document.new("srx").medium.adopt(source.items("kit")).items
    assert ([tone.name for tone in kit.uses()], kit.record["level"]) == (["Low drum", "Silence"], 100)
    with pytest.raises(WavebankError, match="only into an SRX ROM"):
        Document.new("srjv80").medium.adopt(source.items("kit"))


def test_banks_fill_the_user_memory_and_warn_of_it(opened):
    patches = [roms.jv80_patch(b"Patch %d" % number, [0]) for number in range(70)]
    items, warnings = opened(roms.jv_board(patches=patches)).medium.items("patch")[:70], []
    full, rest = write_banks(items, warnings.append)
    assert (full.name, rest.name, "overwrites" in warnings[0]) == (
        "JV-80 patches 1-64",
        "JV-80 patches 65-70",
        True,
    )
    assert roms.read_sysex(full.data)["01 7F 20 00"][:8] == b"Patch 63"
    assert [item.name for item in opened(rest.data).medium.items()] == [item.name for item in items[64:]]


def test_an_svd_files_patches_and_kits_are_exported(opened, tmp_path):
    medium = opened(svd.frame(svd.chunks("XV-5080"))).medium
    files = export(medium.items(), tmp_path / "out", format="syx").files
    assert [file.items for file in files] == [("patch:0",), ("patch:2",), ("kit:0",), ("kit:1",)]
    assert opened(files[3].path).medium.find("Hit 108").data == medium.at("tone", 175).data


def test_samples_cannot_be_written_as_sysex(opened):
    with pytest.raises(WavebankError, match="Only the patches"):
        sent(opened(roms.jv_board()).medium.at("sample", 0))
