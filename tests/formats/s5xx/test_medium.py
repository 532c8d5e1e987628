import numpy as np
import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.errors import NoRoomError, WavebankError
from app.formats.s5xx import packing
from app.formats.sound.instrument import Instrument, Span, Zone
from app.librarian import checking, rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, sine, stocked
from tests.differences import changed_by, contents, faults


def add(document, hertz, segments):
    wave = sine(hertz, segments * 0.4096 - 0.01, 30000)
    [patch] = add_fitted(document.medium, [Instrument(wave.name, (Zone(wave, keys=Span(60, 61)),))], "").items
    return patch.uses()[0]


@pytest.mark.parametrize(
    ("excess", "cause"),
    [(-100, "may be missing."), (-1024, "as HFE."), (1059, "have shifted."), (2 * 9216, "kept as they are.")],
)
def test_a_file_of_the_wrong_size_is_given_its_likely_cause(excess, cause):
    size = 737_280 + excess
    [warning] = Document.of(Memory(contents(blank("s550-floppy"))[:size], size)).warnings()
    assert warning.endswith(cause)


def test_packing_by_hand():
    assert (packing.unpack(bytes.fromhex("12 3c ab")) >> 4).tolist() == [0x123, 0xABC - 0x1000]
    assert packing.pack(np.array([0x1230, 0xABC0 - 0x10000], np.int16)).hex() == "123cab"


@pytest.mark.parametrize(
    ("magic", "machine"), [(b"S-51 MT25A", "S-50"), (b"S500 MT25B", "S-550"), (b"S300 MT25C", "S-330")]
)
def test_the_machine_goes_by_the_last_letter(magic, machine):
    assert Document.of(Memory(bytes(4) + magic, 737_280)).description == f"{machine} floppy"


def test_the_s50s_tables_are_indexed_by_note():
    floppy = stocked("s50-floppy")
    patch = floppy.medium.find("patch:1")
    assert changed_by(floppy, lambda: patch.assign_keys(1, {60: 3})) == {0xFC00 + 512 + 0xA8 + 60: 3}
    [copy] = rearrange.copy([floppy.medium.find("Keys")], blank("s550-floppy").medium).items
    assert [(zone.name, zone.keys) for zone in copy.instrument().zones] == [
        ("Low", Span(21, 59)),
        ("High", Span(60, 93)),
    ]


def test_the_second_table_counts_only_in_a_mode_that_plays_it():
    patch = stocked("s550-floppy").medium.find("Keys")
    patch.assign_keys(1, {60: 3})
    assert len(patch.uses()) == 2
    patch.set({"key_mode": "V-Sw", "threshold": 90})
    assert [(z.name, z.velocities) for z in patch.instrument().zones if 60 in z.keys] == [
        ("High", Span(0, 89)),
        ("Hit", Span(90, 127)),
    ]


def test_a_sub_tone_takes_over_the_wave_of_a_deleted_source():
    floppy = stocked("s550-floppy")
    source = floppy.medium.find("tone:0")
    wave, first, second = (
        source.sample().audio.read().copy(),
        *rearrange.duplicate([source]) + rearrange.duplicate([source]),
    )
    assert floppy.medium.room()[0].used == 4 * 18432
    floppy.medium.remove([source])
    assert (first.uses(), second.uses()) == ([], [first])
    assert (second.sample().audio.read() == wave).all()
    assert floppy.medium.check() == []


def test_a_sub_tone_follows_a_new_source_and_refuses_another_sub_tone():
    medium = stocked("s550-floppy").medium
    [sub], [other] = (rearrange.duplicate([medium.find("tone:0")]) for _ in range(2))
    sub.set({"source": "High"})
    assert sub.sample().audio.key == medium.find("High").sample().audio.key
    with pytest.raises(WavebankError, match="original tone"):
        sub.set({"source": other.slot})
    assert sub.uses() == [medium.find("High")]


def test_waves_move_together_only_when_the_gaps_will_not_do():
    floppy = blank("s550-floppy")
    tones = [add(floppy, 200 + 10 * n, 6) for n in range(6)]
    floppy.medium.remove([tones[1], tones[4]])
    kept = {tone: tone.sample().audio.read().copy() for tone in floppy.medium.items("tone")}
    add(floppy, 500, 12)
    assert all((tone.sample().audio.read() == wave).all() for tone, wave in kept.items())
    assert faults(floppy.medium) == []
    before = contents(floppy)
    with pytest.raises(NoRoomError, match=r"2 segments .* needed, 0 free"):
        add(floppy, 600, 2)
    assert contents(floppy) == before


def test_longer_audio_moves_a_wave_with_its_sub_tones():
    floppy = stocked("s550-floppy")
    tone = floppy.medium.find("Low")
    [sub], neighbour = rearrange.duplicate([tone]), floppy.medium.find("High").sample().audio.read().copy()
    longer = (np.arange(30_000) % 2000 * 16).astype(np.int16)
    tone.store_audio(longer)
    assert (sub.sample().audio.read(0, 30_000) == longer).all()
    assert (floppy.medium.find("High").sample().audio.read() == neighbour).all()
    assert floppy.medium.check() == []


def test_shared_segments_are_found_and_parted():
    floppy = stocked("s550-floppy")
    for at in (0x10E00 + 128, 0x11E00 + 16):
        floppy.image.write(at + 0x0E, b"\0")
    assert "shares segments" in faults(floppy.medium)[0]
    checking.repair(floppy, checking.check(floppy))
    assert floppy.medium.check() == []


def test_a_patch_cannot_lose_its_name_and_a_short_file_opens():
    floppy = stocked("s550-floppy")
    with pytest.raises(WavebankError, match="needs a name"):
        floppy.medium.find("Keys").set({"name": ""})
    short = Document.of(Memory(contents(floppy)[: 0x12000 + 20_000]))
    assert "shorter" in short.warnings()[0]
    assert [bool(tone.sample().damage) for tone in short.medium.items("tone")] == [False, True, True, True]
