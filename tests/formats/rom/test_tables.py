import struct
from collections import Counter

import pytest

from app.formats.errors import WavebankError
from app.formats.rom.synth import jd990, jv80, jv1080, xv
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import ids, stored
from tests.roms import MB, SOUNDS


def tables(rom, sample_stride=24, pointer_stride=8):
    waves = roms.put_waves(rom.data)
    definitions = [roms.multisample(*sound) for sound in SOUNDS]
    return roms.table([w.srx() for w in waves], sample_stride), roms.multisample_table(
        definitions, pointer_stride
    )


def assert_reads_the_sounds(document, data):
    medium = document.medium
    assert [(item.name, ids(item.uses())) for item in medium.items("multisample")] == [
        ("Two zones", ["sample:0", "sample:1"]),
        ("Ping-pong", ["sample:2"]),
        ("Menu", ["sample:3", "sample:4"]),
    ]
    expected = [wave.stored(data) for wave in roms.put_waves(bytearray(2 * MB))]
    assert [stored(item) for item in medium.items("sample")] == expected
    assert faults(medium) == []


def test_the_header_and_key_ranges_read_as_built(opened):
    document = opened(data := roms.srx_board().data)
    assert_reads_the_sounds(document, data)
    header = document.medium.find("header:0").record
    identity = [header[key] for key in ("name", "label", "date", "code", "number")]
    assert identity == ["Test ROM Ver1.00", "SRX-01DynamicDrm", "2001-02-03", "Test", 1]
    zones = document.medium.find("Ping-pong").instrument().zones
    assert [(zone.keys.low, zone.keys.high, zone.source) for zone in zones] == [(36, 127, "sample:2")]
    assert document.medium.find("sample:1").title == "Two zones B5"
    assert document.warnings() == []


@pytest.mark.parametrize(
    ("at", "pointer"), [(0x1F0001, 0x1F0001), (0x1F0000, 0x1F0001)], ids=["true", "late"]
)
def test_odd_pointers_are_tried_both_ways(opened, at, pointer):
    rom = roms.Srx()
    samples, multisamples = tables(rom)
    rom.add(1, 4, samples, at, pointer)
    rom.add(2, 3, multisamples, at + 0x1000, pointer + 0x1000)
    assert_reads_the_sounds(opened(rom.data), rom.data)


def test_a_late_pointer_to_256_multisamples_is_not_an_empty_table(opened):
    rom = roms.Srx()
    rom.add(1, 4, tables(rom)[0])
    rom.add(2, 3, roms.multisample_table([roms.multisample(b"A", [(127, 0)])] * 256), 0x1F0000, 0x1F0001)
    assert len(opened(rom.data).medium.items("multisample")) == 256


def test_longer_entries_unknown_tables_and_tables_across_a_block_end(opened):
    rom = roms.Srx(4 * MB)
    samples, multisamples = tables(rom, 28, 12)
    rom.add(0x20, 1, b"of unknown use")
    rom.add(2, 3, multisamples, 2 * MB - 30)
    rom.add(1, 4, samples, 3 * MB - 50)
    document = opened(rom.data)
    assert_reads_the_sounds(document, rom.data)
    assert document.medium.find("sample:4").record["bytes_18"] == "5a 5a 5a 5a"
    assert "unknown type 0x20" in document.warnings()[0]


def test_tables_appended_past_32_mb(opened):
    rom = roms.Srx(32 * MB, title=b"XV3080ROM_Ver001")
    samples, multisamples = tables(rom)
    rom.add(1, 4, samples, 32 * MB)
    rom.add(2, 3, multisamples, len(rom.data))
    assert_reads_the_sounds(opened(rom.data), rom.data)


def test_a_false_count_and_a_stray_pointer_are_faults_with_repairs(opened):
    rom = roms.Srx()
    samples, multisamples = tables(rom)
    rom.add(1, 4, b"\xff\xff" + samples[2:])
    struct.pack_into(">I", rom.data, rom.add(2, 3, multisamples) + 20, 0xFFFFFF00)
    medium = opened(rom.data).medium
    assert (len(medium.items("sample")), ids(medium.items("multisample"))) == (
        5,
        ["multisample:0", "multisample:2"],
    )
    assert len(faults(medium)) == 2
    for finding in medium.check():
        finding.repair.apply()
    assert medium.check() == []
    assert medium.find("Menu").id == "multisample:2"


def test_assigning_keys_changes_the_number_of_ranges(opened):
    document = opened(roms.srx_board().data)
    before = roms.directory(contents(document))
    item = document.medium.find("Two zones")
    item.assign_keys(0, {40: 3, 41: 3, 127: -1})
    assert roms.read_srx(contents(document))[1] == [
        (b"Two zones", [(39, 0), (41, 3), (76, 0), (126, 1), (127, -1)]),
        *SOUNDS[1:],
    ]
    assert ids(document.medium.find("sample:3").users()) == ["multisample:0", "multisample:2"]
    item.assign_keys(0, dict.fromkeys(range(128), 1))
    assert roms.read_srx(contents(document))[1][0] == (b"Two zones", [(127, 1)])
    after = roms.directory(contents(document))
    assert [table for table in after if table[0] != 2] == [table for table in before if table[0] != 2]


def test_top_keys_stay_in_order_and_rates_in_hundreds(opened):
    medium = opened(roms.srx_board().data).medium
    with pytest.raises(WavebankError, match="76 to 127"):
        medium.find("Two zones").set({"range_2_top_key": 70})
    with pytest.raises(WavebankError, match="steps of 100"):
        medium.find("sample:0").set({"rate": 22050})
    medium.find("sample:0").set({"rate": "22100"})
    assert medium.find("sample:0").sample().rate == 22100


@pytest.mark.parametrize("size", [2 * MB, 8 * MB])
def test_a_jv_board_reads_its_tables_from_every_block(opened, size):
    document = opened(data := roms.jv_board(size))
    assert_reads_the_sounds(document, data)
    assert [item.name for item in document.medium.items("patch")] == [
        "Board patch",
        "Inner patch",
        "A JD-990 patch",
    ]
    assert document.medium.find("header:0").record["label"] == "SR-JV80-99 Test"
    assert document.medium.find("sample:0").sample().rate == 32000


def test_a_jv_multisample_has_sixteen_ranges(opened):
    item = opened(roms.jv_board()).medium.find("Menu")
    item.assign_keys(0, {key: key % 2 for key in range(14)})
    assert len(item.links()) == 16
    with pytest.raises(WavebankError, match="17 key ranges"):
        item.assign_keys(0, {14: 0})


def test_a_jd_800_card_is_descrambled_and_offers_its_waves_as_a_guess(opened):
    rom = bytearray(roms.plain_label(b"JP-800".ljust(32), roms.JV_LINES).ljust(MB, b"\0"))
    wave = roms.put_sine(rom, 0x8008)
    document = opened(dump := roms.scramble(rom, roms.JV_LINES))
    assert dump.startswith(b"JP-800") and document.description.startswith("SO-JD80 card")
    assert [stored(item) for item in document.medium.items()] == [wave.stored(rom)]
    assert "a guess" in document.warnings()[0] and document.medium.wanted_files() == []


MODELS = [*xv.PATCHES.values(), *xv.KITS.values(), xv.DRUM_TONE]
MODELS += [jv80.PATCH, jv80.KIT, jv1080.PATCH, jv1080.KIT, jd990.PATCH]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{model.name}-{model.layout.size}")
def test_each_synthesizers_record_is_covered_once(model):
    layout = model.layout
    bits = Counter(bit for entry in layout.fields.values() for bit in entry.encoding.bits())
    assert bits == Counter(range(8 * layout.size))
    assert len(layout.known) == len(layout.entries)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b"Piano, soft\r\n\r\n808 Kick\r\n", ["Piano, soft", "", "808 Kick"]),
        (b"001 Piano\n003 808 Kick\n", ["Piano", "", "808 Kick"]),
        (b'No.,Bank,Name\n1,A,"Piano, soft"\n2,A,Pad\n', ["Piano, soft", "Pad", ""]),
        (b"sep=;\nWave list\n\nNo.;Name\n1;Piano\n3;Pad\nTotal;2\n", ["Piano", "", "Pad"]),
        (b"Piano\n\nSaw, wave\n", ["Piano", "", "Saw, wave"]),
        ("0;Flügel\n2;<b>\x1b[2J\n".encode("utf-16"), ["Flügel", "", "<b>[2J"]),
        ("1\tFlügel\n2\tPad\n".encode("cp1252"), ["Flügel", "Pad", ""]),
    ],
)
def test_a_nameless_rom_takes_names_from_a_list(opened, tmp_path, text, expected):
    data = roms.srx_board(patches=False, names=False).data
    bare = opened(data).medium
    assert [item.title for item in bare.items("multisample")] == [f"Multisample {n}" for n in range(3)]
    assert [wanted.hint for wanted in bare.wanted_files()] == ["names"]
    (tmp_path / "names").write_bytes(text)
    document = opened(data, names=tmp_path / "names")
    assert [item.name for item in document.medium.items("multisample")] == expected
    assert "2 names for 3 multisamples" in document.warnings()[0]
    assert not document.modified


def test_a_list_that_is_no_text_is_refused(opened, tmp_path):
    (tmp_path / "names").write_bytes(bytes(100))
    with pytest.raises(WavebankError, match="no list of names"):
        opened(roms.srx_board(names=False).data, names=tmp_path / "names")
