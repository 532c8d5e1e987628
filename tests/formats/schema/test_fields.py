import numpy as np
import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.names import distinct_name, fit_name
from app.formats.schema.encodings import Chars, Int
from app.formats.schema.fields import Note, Number, Text, retired, switch, unknown
from app.formats.schema.record import Copy, Layout, Record
from app.formats.sound.pcm import add_emphasis, remove_emphasis, to_integers


@pytest.mark.parametrize(
    ("encoding", "data", "value"),
    [
        (Int(0, signed=True), "ff", -1),
        (Int(0, 3, "big"), "002ee0", 12000),
        (Int(0, 3), "ee6b00", 27630),
        (Int(0, shift=4, width=4, bias=1), "30", 4),
        (Int(0, 2, "big", shift=2, width=7), "0104", 65),
    ],
)
def test_integers(encoding, data, value):
    assert encoding.read(memoryview(bytes.fromhex(data))) == value
    written = bytearray(len(data) // 2)
    encoding.write(memoryview(written), value)
    assert written.hex() == data


def test_a_name_holds_no_control_code_and_keeps_its_odd_bytes():
    record = Record(Layout(8, [Text("name", "Name", Chars(0, 8), 8)]), b"E\x087\x1b\x9b\0\0\0")
    assert record["name"] == "E␈7␛\ufffd"
    assert record.updated({"name": "E␈9"}).data == b"E\x089     "
    with pytest.raises(WavebankError, match="no character 'é'"):
        record.updated({"name": "é"})


def test_notes_and_switches_are_typed_in_words():
    note = Note("key", "Key", Int(0))
    assert [note.parse(text) for text in ("C4", "bb3", "A#-1", "61")] == [60, 58, 10, 61]
    assert [switch("on", "On", Int(0)).parse(text) for text in ("on", "False", "1")] == [1, 0, 1]


def test_names_are_cut_so_that_they_stay_apart():
    assert fit_name("Flügel close mic C#4", 12) == "Flugel c C#4"
    taken = {"Piano"}
    assert [distinct_name("Piano", 6, taken) for _ in range(2)] == ["Pian 2", "Pian 3"]


def test_emphasis_has_the_documented_gain_and_an_inverse():
    sine = np.sin(2 * np.pi * 10_000 / 44_100 * np.arange(4410)).astype(np.float32)
    assert 20 * np.log10(remove_emphasis(sine).std() / sine.std()) == pytest.approx(-3.1, abs=0.05)
    assert np.abs(remove_emphasis(add_emphasis(sine)) - sine)[20:-20].max() < 1e-5


def test_rounding_clips_and_never_wraps():
    assert to_integers(np.array([2, -2, 0.5], np.float32), 12).tolist() == [32752, -32768, 16384]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"Dear diary" * 999, "not a Roland image"),
        (b"\xe5" * 737_280, "unformatted"),
        (bytes(1_474_560), "unformatted"),
        (bytes(510) + b"\x55\xaa" + bytes(736_768), "formatted for a PC"),
        ((b"\0\0\0\0S770 MR25A\0\x50").ljust(1_474_560, b"\1"), "S-760 system disk"),
        (b"\0\0\0\0S550 MT25B\0\4".ljust(0x200) + bytes(range(7, 256)) * 3000, "system or utility disk"),
        (b"\0\0\0\0S770 MR25A\0\0" + bytes(9000), "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_without_sounds_is_told_for_what_it_is(tmp_path, data, message):
    path = tmp_path / "disk.img"
    path.write_bytes(data)
    with pytest.raises(WavebankError, match=message):
        Document.open(path)


def test_a_retired_key_is_printed_and_set_but_is_no_field_of_the_form():
    level = Number("level", "Level", Int(0))
    layout = Layout(3, [level, Number("pan", "Pan", Int(1)), Copy("Level", Int(2), ("level",))])
    layout = Layout(3, layout.entries, retired(unknown(0, 2)))
    record = layout.blank.updated({"bytes_00": "07 09"})
    assert list(layout.fields) == ["level", "pan"]
    assert record.plain() == {"level": 7, "pan": 9, "bytes_00": "07 09"}
    assert record.data == bytes([7, 9, 7])
