"""Sets laid out by hand from the format's description, so that our own writer has no part in them."""

import gzip
import lzma

import pytest

from app.formats.containers import hfe
from app.formats.containers.base import Write
from app.formats.errors import ChoiceNeededError, NotWritableError, WavebankError
from tests import rips
from tests.formats.containers.probes import opened

START = 0x1F800
SHARE = 66 * 9216


def disks(count=3, set_id=0, name=b"Piano", seed=0, share=SHARE):
    head = bytearray(START)
    head[4:16] = b"S770 MR25A\0" + (b"\x33" if share == SHARE else b"\x32")
    head[0x101:0x106] = bytes([count - 1]) + set_id.to_bytes(4, "little")
    head[0x2E00 : 0x2E00 + len(name)] = name
    audio = (rips.noise(64, seed * 100 + n) * (share // 64) for n in range(count))
    return [bytes(head[:0x100]) + bytes([n]) + head[0x101:] + part for n, part in enumerate(audio)]


def joined(each):
    return each[0][:START] + b"".join(disk[START:] for disk in each)


def assert_is(path, each, **hints):
    with opened(path, **hints) as floppies:
        assert floppies.head(len(joined(each))) == joined(each)
        assert not floppies.gaps and not floppies.warnings


@pytest.mark.parametrize("share", [SHARE, 146 * 9216], ids=["dd", "hd"])
def test_any_disk_finds_the_others_whatever_their_names_and_forms(tmp_path, share):
    each = disks(4, share=share)
    files = {
        "zebra": each[0],
        "a.hfe": hfe.encode(each[1]),
        "m.xz": lzma.compress(each[2], preset=0),
        "q.zip": rips.zipped({"x.img": each[3]}),
    }
    rips.lay(tmp_path, {**files, "notes.txt": "hello", "broken.gz": gzip.compress(each[0])[:99]})
    for name in files:
        assert_is(tmp_path / name, each)


def test_a_lone_floppy_has_room_to_grow(tmp_path):
    (disk,) = disks(1)
    with opened(rips.lay(tmp_path, {"a": disk, "b": disks(1, seed=1)[0]})) as floppies:
        assert (floppies.size, floppies.disk_size) == (START + 3643 * 9216, 737_280)
        assert floppies.read(737_278, 4) == disk[-2:] + b"\x0f\x0f"
        assert not floppies.gaps and not floppies.warnings


@pytest.mark.parametrize("difference", [{"name": b"Organ"}, {"set_id": 7}])
def test_sets_in_one_folder_are_told_apart(tmp_path, difference):
    one, other = disks(), disks(seed=1, **difference)
    rips.lay(tmp_path, {str(n): disk for n, disk in enumerate([*one[::2], *other, one[1]])})
    assert_is(tmp_path / "0", one)
    assert_is(tmp_path / "4", other)


def test_two_sets_that_fit_are_one_question(tmp_path):
    one, other = disks(), disks(seed=1)
    rips.lay(
        tmp_path, {f"{name} {n}": each[n] for name, each in (("old", one), ("new", other)) for n in range(3)}
    )
    with pytest.raises(ChoiceNeededError, match="disk 2") as asked:
        assert_is(tmp_path / "old 0", one)
    assert list(asked.value.options) == ["new 1, new 2", "old 1, old 2"]
    assert_is(tmp_path / "old 0", one, disks=asked.value.options["old 1, old 2"].disks)


def test_identical_copies_are_no_question_and_the_nearest_name_is_taken(tmp_path):
    each = disks(2)
    rips.lay(tmp_path, {f"{name} {n}": each[n] for name in ("backup", "piano", "spare") for n in range(2)})
    rips.lay(tmp_path, {"piano 1x": hfe.encode(each[1])})
    with opened(tmp_path / "piano 0") as floppies:
        assert [file.path.name for file in floppies.files] == ["piano 0", "piano 1"]


@pytest.mark.parametrize("lost", range(3))
def test_a_missing_disk_is_named_and_the_rest_works(tmp_path, lost):
    each = disks()
    stranger = disks(name=b"Organ")[lost]
    path = rips.lay(tmp_path, {**{str(n): each[n] for n in range(3) if n != lost}, "stranger": stranger})
    each[lost] = each[lost][:START] + bytes(SHARE)
    with opened(path) as floppies:
        assert floppies.head(START + 3 * SHARE) == joined(each)
        assert [(gap.start, gap.end) for gap in floppies.gaps] == [
            (START + lost * SHARE, START + (lost + 1) * SHARE)
        ]
        assert f"Disk {lost + 1} of 3 is missing" in floppies.warnings[0]
        with pytest.raises(NotWritableError, match="out of step"):
            floppies.store([])


def test_with_an_id_differing_parameters_are_a_warning_unless_another_set_owns_the_disk(tmp_path):
    first, second = disks(2, set_id=5)[0], disks(2, set_id=5, name=b"Later")
    rips.lay(tmp_path, {"a": first, "b": second[1]})
    with opened(tmp_path / "b") as floppies:
        assert floppies.read(0x2E00, 5) == b"Piano" and "differ" in floppies.warnings[0]
    rips.lay(tmp_path, {"c": second[0]})
    with opened(tmp_path / "a") as floppies:
        assert floppies.missing == [1]


def test_a_whole_set_in_a_zip_file_is_one_image(tmp_path):
    each = disks()
    assert_is(
        rips.lay(tmp_path, {"a.zip": rips.zipped({"c": each[0], "b": hfe.encode(each[1]), "a": each[2]})}),
        each,
    )


def test_two_sets_in_a_zip_file_are_offered_by_their_first_disks(tmp_path):
    members = {f"{name}{n}": disk for name in "ab" for n, disk in enumerate(disks(2, name=name.encode()))}
    with pytest.raises(ChoiceNeededError) as asked:
        opened(rips.lay(tmp_path, {"a.zip": rips.zipped(members)}))
    assert list(asked.value.options) == ["a0", "b0"]


def test_parameters_go_to_every_disk_and_audio_to_its_own(tmp_path):
    path = rips.lay(tmp_path, {str(n): disk for n, disk in enumerate(disks())})
    with opened(path) as floppies:
        stored = floppies.store([Write(0xFF, b"a\0\2"), Write(START + SHARE - 1, b"xy")])
    assert {each.path.name: each.writes for each in stored} == {
        "0": [Write(0xFF, b"a\0\2"), Write(737_279, b"x")],
        "1": [Write(0xFF, b"a\1\2"), Write(START, b"y")],
        "2": [Write(0xFF, b"a\2\2")],
    }


def test_a_disk_that_is_cut_short_has_a_gap(tmp_path):
    each = disks(2)
    with opened(rips.lay(tmp_path, {"a": each[0][:-1000], "b": each[1]})) as floppies:
        assert [(gap.start, gap.end) for gap in floppies.gaps] == [(736_280, 737_280)]
        assert floppies.read(737_279, 3) == b"\0" + each[1][START : START + 2]


def test_a_named_disk_of_another_kind_is_refused(tmp_path):
    path = rips.lay(tmp_path, {"a": disks()[0], "b": "text"})
    with pytest.raises(WavebankError, match="b is not a disk of this set"):
        opened(path, disks=(tmp_path / "b",))
    with pytest.raises(WavebankError, match="mistyped: It cannot be read"):
        opened(path, disks=(tmp_path / "mistyped",))
