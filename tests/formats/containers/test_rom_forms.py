import hashlib

import numpy as np
import pytest

from app.formats.containers import rom_forms
from app.formats.containers.base import Write
from app.formats.containers.memory import Memory
from app.formats.document import Document
from tests import roms
from tests.differences import differing

FORMS = ["plain", "scrambled", "swapped", "reversed", "scrambled-swapped", "scrambled-reversed"]
BOARDS = {
    "srx": (lambda: bytes(roms.srx_board().data), roms.SRX_LINES),
    "sr-jv80": (lambda: bytes(roms.jv_board()), roms.JV_LINES),
}
SRX_01_LABEL = b"Roland SRX  O\xb0X\xa7SRX-01DynamicDrm"


def sha(data):
    return hashlib.sha256(data).hexdigest()


@pytest.mark.parametrize(
    ("signature", "dumped", "unscrambled"),
    [
        (
            SRX_01_LABEL[:16],
            "60cbc123b250ae75d8154110a761c9ec12d6a60ffa7b672b3722a188d65c9b00",
            "1346da2e9dfa087266cd81a3df586ec24526fa0cd1a94494a9a309f0b50b8692",
        ),
        (
            roms.JV_LABEL[:16],
            "f898fc9604be65ba66286253c25295e0640aaa91155db787414ab3615712a510",
            "f059da90a3408b9c66757fa656ef853669c0fb1bf3867ae74950cfea591184dd",
        ),
    ],
    ids=BOARDS,
)
def test_converting_a_dump_gives_what_srscramble_gives(tmp_path, signature, dumped, unscrambled):
    digests = (hashlib.sha256(i.to_bytes(4)).digest() for i in range(1, 32768))
    dump = signature + b"Synthetic vector" + b"".join(digests)
    assert sha(dump) == dumped
    (tmp_path / "dump").write_bytes(dump)
    with Document.open(tmp_path / "dump") as document:
        document.write_copy(tmp_path / "plain", "plain")
    plain = (tmp_path / "plain").read_bytes()
    assert sha(plain) == unscrambled
    assert rom_forms.encode(plain, "scrambled") == dump


def test_srx_01s_real_header_is_its_label_when_scrambled():
    assert rom_forms.encode(roms.SRX_01.ljust(roms.MB, b"\0"), "scrambled")[:32] == SRX_01_LABEL


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("board", BOARDS)
def test_each_form_is_told_apart_and_an_edit_changes_only_its_own_byte(tmp_path, board, form):
    build, lines = BOARDS[board]
    plain, path = build(), tmp_path / "dump.wav"
    dump = roms.in_form(plain, form, lines)
    assert rom_forms.encode(plain, form) == dump
    path.write_bytes(dump)
    with Document.open(path) as document:
        assert (document.medium.format, document.image.container.form) == (board, form)
        assert document.image.read(0, len(plain)) == plain
        document.medium.find("Menu").set({"name": "Mend"})
        document.save()
        assert document.medium.find("Mend").id == "multisample:2"
    assert path.read_bytes() == roms.in_form(plain.replace(b"Menu", b"Mend"), form, lines)
    assert len(differing(path.read_bytes(), dump)) == 1


@pytest.mark.parametrize("form", FORMS[1:])
def test_reads_and_writes_cross_spans_and_reach_an_odd_tail(form):
    plain = roms.SRX_01 + np.random.default_rng(1).bytes(roms.MB - 32) + b"end"
    stored = bytearray(rom_forms.encode(plain, form))
    dump = rom_forms.unwrap(Memory(bytes(stored)))
    writes = [Write((1 << 19) - 3, b"abcdefg"), Write((1 << 19) + 4, b"h"), Write(roms.MB - 1, b"wxyz")]
    expected = bytearray(plain)
    for offset, data in writes:
        assert dump.read(offset, len(data)) == plain[offset : offset + len(data)]
        expected[offset : offset + len(data)] = data
    for offset, data in dump.encode(writes):
        stored[offset : offset + len(data)] = data
    assert stored == rom_forms.encode(bytes(expected), form)


@pytest.mark.parametrize("head", [b"", b"Roland makes synthesizers. " * 9, b"\xff" * 64])
def test_other_files_are_no_roms(head):
    other = Memory(head, roms.MB)
    assert rom_forms.unwrap(other) is None
    assert rom_forms.forms(other) == []
