import random

import pytest

from app.formats.errors import WavebankError
from app.formats.schema.fields import NO_LINK
from tests import roms
from tests.specimens import svd


def names(medium, kind):
    return {item.slot: item.name for item in medium.items(kind)}


def with_patches(data):
    return svd.frame([(tag, model, data if tag == b"PATa" else old) for tag, model, old in svd.chunks()])


@pytest.mark.parametrize("machine", svd.PATCH_STRIDES)
def test_the_stride_of_the_patches_tells_the_machine(opened, machine):
    medium = opened(svd.frame(svd.chunks(machine))).medium
    assert medium.description == f"{machine} SVD file"
    assert names(medium, "patch") == {0: "Layered", 2: "Internal"}
    assert names(medium, "kit") == {0: "First kit", 1: "Second kit"}
    assert names(medium, "performance") == ({} if machine == "Fantom" else {0: "Stage"})
    tone = medium.find("Second kit").tones()[36]
    assert (tone.name, tone.users()) == ("Hit 36", [medium.find("Second kit")])
    assert not [finding for finding in medium.check() if finding.fault]


@pytest.mark.parametrize("machine", svd.PATCH_STRIDES)
def test_a_save_changes_only_the_bits_that_were_edited(opened, machine):
    original = svd.frame(svd.chunks(machine))
    document = opened(original)
    document.medium.find("Internal").set({"name": "Renamed"})
    document.medium.find("Second kit").tones()[108].set({"note": 50})
    document.save()
    patch = roms.patch(b"Renamed", [roms.Tone(700, group=0)], category=29)
    before, old, after = original.replace(svd.patches()[2], patch).rpartition(
        roms.drum_tone(b"Hit 108", 3, 108)
    )
    assert old and document.path.read_bytes() == before + roms.drum_tone(b"Hit 108", 3, 50) + after


def test_patches_and_kits_sound_while_the_rom_that_they_name_is_open(opened):
    medium = opened(svd.frame(svd.chunks("XV-5080"))).medium
    patch, kit = medium.find("Layered"), medium.find("First kit")
    opened(roms.srx_board(number=2).data)
    assert not patch.instrument().zones
    assert "SRX board 1, which sounds when its ROM is open too" in patch.instrument().omissions[0]
    board = opened(roms.srx_board(number=1).data)
    zones, own = patch.instrument().zones, board.medium.find("Layered").instrument().zones
    assert [(z.keys, z.velocities, z.sample.audio.read().tolist()) for z in zones] == [
        (z.keys, z.velocities, z.sample.audio.read().tolist()) for z in own
    ]
    assert {zone.keys.low for zone in kit.instrument().zones} == set(range(21, 109))
    board.close()
    assert not patch.instrument().zones


def test_keys_of_a_kit_are_swapped_and_silenced(opened):
    kit = opened(svd.frame(svd.chunks())).medium.find("Second kit")
    tones = kit.tones()
    kit.assign_keys(0, {36: tones[38].slot, 38: tones[36].slot, 40: NO_LINK})
    assert [tones[key].name for key in (36, 38, 40)] == ["Hit 38", "Hit 36", "Hit 40"]
    assert [bool(list(tones[key].waves())) for key in (36, 40)] == [True, False]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (svd.chunk([random.Random(seed).randbytes(574) for seed in range(8)], 574), "makes no sense"),
        (svd.chunk(svd.patches(), 600), "unknown form (XV88, 3 records of 600 bytes)"),
        (svd.chunk(svd.patches(), 574)[:-1], "no room for its 3 records"),
    ],
    ids=["noise", "stride", "short"],
)
def test_a_chunk_without_sense_is_named_and_not_offered(opened, table, words):
    medium = opened(with_patches(table)).medium
    assert not medium.items("patch") and len(medium.items("kit")) == 2
    [warning] = medium.warnings()
    assert words in warning and warning in [finding.message for finding in medium.check()]


def test_a_record_without_a_name_is_counted(opened):
    medium = opened(with_patches(svd.chunk([*svd.patches(), b"\1\2"], 574))).medium
    assert list(medium.slots("patch")) == [0, 2]
    assert "no readable name in 1 of its 4 records" in medium.warnings()[0]


def test_a_file_that_is_cut_off_gives_its_whole_records(opened):
    medium = opened(svd.frame(svd.chunks())[:-100]).medium
    assert names(medium, "kit") == {0: "First kit"}
    assert medium.warnings() == ["The table of drum kits is cut off after 1 of its 2 records."]


def test_chunks_that_share_bytes_are_not_both_offered(opened):
    data = bytearray(svd.frame(svd.chunks()))
    data[0x48:0x4C] = data[0x38:0x3C]
    medium = opened(data).medium
    assert not medium.items("kit") and "overlaps" in medium.warnings()[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (svd.frame(svd.chunks(), b"5"), "SVD file of version 5"),
        (svd.frame(svd.chunks())[:40], "damaged or cut off"),
        (svd.frame(svd.chunks()[:1]), "no patch or kit"),
    ],
    ids=["later", "header", "settings"],
)
def test_a_file_that_cannot_be_used_is_called_by_its_name(opened, data, words):
    with pytest.raises(WavebankError, match=words):
        opened(data)
