import itertools

import pytest

from app.formats.errors import NoRoomError, WavebankError
from app.formats.sound.instrument import Instrument, Span, Zone
from app.librarian import editing, rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, sine, stocked
from tests.differences import changed_by, faults
from tests.imported import FAMILIES
from tests.sounds import cents, hertz, render_notes


@pytest.mark.parametrize(("source", "target"), list(itertools.product(FAMILIES, repeat=2)))
def test_a_copy_plays_the_same_notes_in_every_direction(source, target):
    origin, destination = stocked(source), blank(target)
    rearrange.copy([origin.medium.find("Keys")], destination.medium)
    keys = next(i for i in destination.medium.items() if i.name == "Keys" and i.kind.key != "volume")
    for key, expected in ((45, 110), (72, 523.25)):
        heard = render_notes(keys.instrument(), [key], hold=1.5, length=1.5)[24000:, 0]
        assert abs(cents(hertz(heard, 48000) / expected)) < 1
    assert faults(destination.medium) == []
    assert not changed_by(
        destination, lambda: rearrange.copy([origin.medium.find("Keys")], destination.medium)
    )


def test_what_another_family_cannot_hold_is_reported():
    disk = stocked("s760-disk")
    disk.medium.find("partial:0").set({"filter_mode": "HPF", "cutoff": 60})
    losses = " ".join(rearrange.copy(disk.medium.items("volume"), blank("s550-floppy").medium).losses)
    assert "the filter is missing" in losses
    assert "without their channels" in losses


def test_too_much_audio_is_refused_or_fitted():
    disk, floppy = blank("s760-disk"), blank("s550-floppy")
    zones = tuple(Zone(sine(200 + 20 * n, 4, 30000), keys=Span(50 + n, 50 + n)) for n in range(4))
    add_fitted(disk.medium, [Instrument("Long", zones)], "Long")
    with pytest.raises(NoRoomError, match="40 segments"):
        rearrange.copy(disk.medium.items(), floppy.medium)
    assert not floppy.modified
    assert rearrange.copy(disk.medium.items(), floppy.medium, fit=True).losses
    assert 15000 in {tone.sample().rate for tone in floppy.medium.items("tone")}


def test_half_a_pair_brings_the_other():
    target = blank("s770-disk")
    left, right = rearrange.copy([stocked("s760-disk").medium.find("sample:2")], target.medium).items
    assert left.partner() == right


def test_deletion_names_the_users_and_takes_only_what_nothing_else_uses():
    medium = stocked("s760-disk").medium
    keys = medium.find("Keys")
    medium.find("patch:2").assign_keys(0, {40: 1})
    deletion = rearrange.plan_deletion([keys], with_unused=True)
    assert [item.id for item in deletion.items] == ["patch:0", "partial:0", "sample:0"]
    assert deletion.users == {keys: [medium.find("performance:0")]}
    rearrange.delete(deletion.items)
    assert medium.find("performance:0").record["part_1_patch"] == -1
    assert medium.check() == []
    with pytest.raises(WavebankError, match="cannot be deleted"):
        rearrange.plan_deletion(medium.settings())


def test_renaming_many_keeps_pairs_together():
    samples = stocked("s760-disk").medium.items("sample")
    editing.rename(samples, "SYN:{name} {n}")
    assert [item.name for item in samples][1:4] == ["SYN:High 2", "SYN:Wide 3    =L", "SYN:Wide 3    =R"]
    assert editing.renamed(samples[:2], "BRS", find="SYN") == ["BRS:Low 1", "BRS:High 2"]


def test_a_group_is_pasted_without_the_name():
    first, *others = stocked("s550-floppy").medium.items("tone")
    first.set({"level": 33})
    for other in others:
        editing.edit(other, editing.copy_group(first, "Common"))
    assert [(tone.name, tone.record["level"]) for tone in others] == [("High", 33), ("Wide", 33), ("Hit", 33)]
