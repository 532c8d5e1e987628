import pytest

from app.formats.arranging import Landing
from app.formats.document import Document
from app.formats.errors import NoRoomError
from app.formats.sound.instrument import Envelope, Instrument, Span, Stage, Zone
from app.librarian import arranging
from tests import roms
from tests.differences import faults
from tests.formats.rom.probes import add, ids, sine


@pytest.fixture(params=["srjv80", "srx"])
def document(request):
    made = Document.new(request.param)
    yield made
    assert faults(made.medium) == []


def drum(name="Kick", **fields):
    return sine(name=name, rate=32000, peak=0.4, **fields)


def heard(item, key):
    return [(zone.sample.end, round(zone.cents(key))) for zone in item.instrument().zones if key in zone.keys]


@pytest.mark.parametrize("kind", ["multisample", "patch", "kit"])
def test_a_new_item_is_empty_and_silent(document, kind):
    item = arranging.create(document.medium, kind, "Mine")
    assert (item.id, item.instrument().zones, item.marks()) == (f"{kind}:0", (), [])


@pytest.mark.parametrize("kind", ["multisample", "kit"])
def test_a_drum_that_is_dropped_on_a_key_takes_that_key_and_keeps_its_pitch(document, kind):
    item = arranging.create(document.medium, kind)
    Landing(item, range(38, 39)).add([Instrument.of_sample(drum())], "Kick")
    arranging.put(document.medium.items("sample")[:1], Landing(item, range(50, 51)))
    assert [heard(item, key) for key in (37, 38, 39, 50)] == [[], [(2000, 0)], [], [(2000, 0)]]
    arranging.move_zones(item, 0, range(38, 39), 40)
    assert [heard(item, key) for key in (38, 40, 50)] == [[], [(2000, 0)], [(2000, 0)]]


def test_sounds_that_are_dropped_on_a_patch_become_its_tones(document):
    patch = arranging.create(document.medium, "patch")
    slow = Instrument("Slow", (Zone(drum(), amplitude=Envelope((Stage(1.69, 1),))),))
    for _ in range(4):
        Landing(patch).add([slow], "Slow")
    assert (patch.record["tone_4_tva_time_1"], ids(patch.uses())) == (64, ["multisample:0"])
    with pytest.raises(NoRoomError, match="1 place in New Patch"), document.editing():
        Landing(patch).add([slow], "Slow")
    assert len(document.medium.items("patch")) == 1


def test_another_roms_multisample_and_sample_go_into_a_patch(document, opened):
    patch, source = arranging.create(document.medium, "patch"), opened(roms.srx_board().data).medium
    arranging.put([source.find("Two zones")], Landing(patch))
    arranging.put([source.find("sample:3")], Landing(patch, link="tone_3_wave"))
    assert [part.label for part, *_ in patch.waves()] == ["Tone 1", "Tone 3"]
    patch.set({"tone_3_level": 50})
    arranging.move_link(patch, "tone_3_wave", "tone_1_wave")
    assert ([wave.name for wave in patch.uses()], patch.record["tone_1_level"]) == (
        ["Sample 2", "Two zones"],
        50,
    )
    arranging.take_out(patch.uses()[:1], patch)
    assert [wave.name for wave in patch.uses()] == ["Two zones"]


def test_a_left_and_a_right_multisample_are_heard_apart(document):
    add(
        document,
        *(Zone(drum(f"Pad {side}", frames=frames), keys=Span()) for side, frames in (("L", 50), ("R", 60))),
    )
    patch = arranging.create(document.medium, "patch")
    arranging.put(document.medium.items("multisample"), Landing(patch))
    assert [(zone.sample.end, round(zone.pan)) for zone in patch.instrument().zones] == [(50, -1), (60, 1)]


def test_a_patch_can_be_duplicated_with_its_own_multisamples(document):
    ((patch,),) = add(document, Zone(drum())).players
    (twin,) = arranging.duplicate_whole([patch])
    assert (ids(twin.uses()), twin.uses()[0].uses()) == (["multisample:1"], patch.uses()[0].uses())
