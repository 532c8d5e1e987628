import pytest

from app.formats.containers.file import StoredFile
from app.formats.document import Document
from app.formats.errors import WavebankError
from tests import roms
from tests.differences import contents, faults
from tests.formats.rom.probes import ids, stored
from tests.roms import MB

FIRST = 0x123400
PLACES = [FIRST, FIRST + 32 * MB, FIRST + 64 * MB + 0x1002]  # the last after a gap, and not even aligned


@pytest.fixture
def card(tmp_path):
    boards = [
        roms.srx_board(title=b"SRX-12 ClassicEP", code=b"Cl.EP"),
        roms.srx_board(title=b"RhythmExpVer2.00", code=b"?"),
        roms.Srx(title=b"Home made"),
    ]
    roms.put_waves(boards[2].data)
    return roms.write_card(
        tmp_path / "card", dict(zip(PLACES, (b.data for b in boards), strict=True)), tail=MB
    )


def part(path, offset, length=2 * MB):
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(length)


def test_roms_are_found_by_signature_and_named_as_sold(opened, card):
    medium = opened(card).medium
    assert [item.name for item in medium.items()] == [
        "SRX-12 Classic EPs",
        "SRX-01 Dynamic Drum Kits",
        "Home made",
    ]
    assert ids(medium.find("rom:1/multisample:2").uses()) == ["rom:1/sample:3", "rom:1/sample:4"]
    expected = roms.put_waves(data := bytearray(2 * MB))[0].stored(data)
    assert [stored(medium.find(f"rom:{n}/sample:0")) for n in range(3)] == [expected] * 3
    assert faults(medium) == []


@pytest.mark.parametrize("first", [0, 0xB77000])
def test_all_24_have_names_and_a_blank_stretch_does_not_hide_the_rest(opened, tmp_path, first):
    codes = b"DynDr C_Pno Stdio Strng SpDnc CpOrc UlKey PlTrx WldCl Brass CmPno Cl_EP ITG16 SD500 TTSR1 TTSR2"
    codes += b" TTSR3 TTSR4 ITG11 ITG12 ITG13 ITG14 ITG15 SRX4a"
    places = [first + 32 * MB * (n + 5 * (n > 20)) for n in range(24)]
    heads = [roms.Srx(1024, b"x", code).data for code in codes.split()]
    path = roms.write_card(tmp_path / "card", dict(zip(places, heads, strict=True)))
    names = [item.name for item in opened(path).medium.items()]
    assert [name[:6] for name in names[:12]] == [f"SRX-{n:02}" for n in range(1, 13)]
    assert (names[12], names[22], len(set(names) - {"x"})) == ("ExSN6 SFX", "ExSN5 Brass", 24)


def test_listing_reads_no_roms_tables(opened, card, monkeypatch):
    document, offsets, read = opened(card), [], StoredFile.read
    monkeypatch.setattr(StoredFile, "read", lambda self, at, n: offsets.append(at) or read(self, at, n))
    assert all(item.title and not item.marks() for item in document.medium.items())
    assert offsets == PLACES


def test_an_edit_changes_only_its_own_byte_of_the_card(opened, card):
    before = [part(card, place) for place in PLACES]
    document = opened(card)
    document.medium.find("rom:1/multisample:2").set({"name": "Mend"})
    document.save()
    edited = roms.reorder(roms.reorder(before[1], 4).replace(b"Menu", b"Mend"), 4)
    assert [part(card, place) for place in PLACES] == [before[0], edited, before[2]]
    assert document.medium.find("Mend").id == "rom:1/multisample:2"


def test_a_rom_is_extracted_and_replaced(opened, card):
    document = opened(card)
    first, _, last = document.medium.items()
    extracted = Document.of(first.extract())
    board = roms.srx_board(title=b"SRX-12 ClassicEP", code=b"Cl.EP").data
    assert contents(extracted) == board.ljust(32 * MB, b"\0")
    assert last.contents().items("multisample") == []
    with document.editing() as edit:
        last.replace_with(opened(roms.scramble(board, roms.SRX_LINES)).medium)
    assert (last.name, len(last.contents().items("multisample"))) == ("SRX-12 Classic EPs", 3)
    document.save()
    assert part(card, PLACES[2]) == roms.reorder(board, 4)
    document.image.apply(edit.reversed())
    assert (last.name, last.contents().items("multisample")) == ("Home made", [])


def test_only_an_srx_rom_that_fits_can_replace_one(opened, card):
    first = opened(card).medium.at("rom", 0)
    with pytest.raises(WavebankError, match="Only an SRX ROM"):
        first.replace_with(opened(roms.jv_board()).medium)
    with pytest.raises(WavebankError, match="its place on the card"):
        first.replace_with(opened(roms.srx_board(33 * MB).data).medium)


def test_sounds_are_copied_from_one_rom_of_the_card_to_another(opened, card):
    medium = opened(card).medium
    source, target = (medium.at("rom", slot).contents() for slot in (0, 1))
    source.find("rom:0/sample:0").store_audio(source.find("rom:0/sample:0").sample().audio.read() // 2)
    (copy,) = target.adopt([source.find("Two zones")]).items
    assert ids(copy.uses()) == ["rom:1/sample:5", "rom:1/sample:1"]
    assert stored(copy.uses()[0]) == stored(source.at("sample", 0))
