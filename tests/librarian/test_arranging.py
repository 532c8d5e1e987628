"""Building sounds by hand. A key's pitch is that measured in its recording, times its transposition."""

import pytest

from app.formats.arranging import Landing
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import to_floats
from app.librarian import arranging
from app.librarian.adding import add_fitted
from tests.builders import blank, looped, sine, stocked
from tests.sounds import hertz as measured

S7XX = ["s760-floppy", "s770-disk"]
SAMPLERS = [*S7XX, "s550-floppy", "s50-floppy", "w30-floppy"]
KEYED = [*SAMPLERS, "srx", "srjv80"]


def kit(kind):
    """A medium with a kit of three drums on C2, D2 and E2, at 300, 500 and 700 Hz."""
    document = blank(kind)
    drums = [("Kick", 36, 300), ("Snare", 38, 500), ("Hat", 40, 700)]
    zones = [
        Zone(sine(hertz, 0.2, 30000, name=n, root_key=key), keys=Span(key, key)) for n, key, hertz in drums
    ]
    add_fitted(document.medium, [Instrument("Kit", tuple(zones))], "Kit")
    return document.medium, keyed(document.medium, "Kit")


def keyed_kind(medium):
    return "multisample" if medium.family == "rom" else "patch"


def keyed(medium, name):
    return medium.find(name, keyed_kind(medium))


def new_keyed(medium, name="Made"):
    return arranging.create(medium, keyed_kind(medium), name)


def pitches(item, hertz):
    """The pitch of each key that sounds, given that of each recording at its root key."""
    return {
        key: round(hertz(zone.sample) * 2 ** (zone.cents(key) / 1200))
        for zone in item.instrument().zones
        for key in range(zone.keys.low, zone.keys.high + 1)
    }


def drums(item):
    def recorded(sample):
        return measured(to_floats(sample.audio.read(200, 5000)), sample.rate)

    return pitches(item, recorded)


def under(item, key):
    key_map = item.pictures()[0]
    return item.medium.at(key_map.target, key_map.slots[key - key_map.low])


def on_key(item, key):
    return Landing(item, range(key, key + 1))


def faults(medium):
    return [finding.message for finding in medium.check()]


@pytest.mark.parametrize("kind", S7XX)
def test_each_kind_is_made_empty_and_the_levels_between_as_needed(kind):
    medium = blank(kind).medium
    volume = arranging.create(medium, "volume", "Set")
    assert (volume.name, volume.uses()) == ("Set", [])
    made = arranging.create(volume, "partial", "Layer")
    [performance] = volume.uses()
    [patch] = performance.uses()
    assert patch.uses() == [made]
    assert arranging.create(medium, "patch", "Layer").name == "Layer 2"
    assert faults(medium) == []


def test_what_cannot_be_made_is_refused_with_the_reason():
    medium = stocked("s760-floppy").medium
    with pytest.raises(WavebankError, match="holds one volume"):
        arranging.create(medium, "volume")
    with pytest.raises(WavebankError, match="Choose from volume, performance, patch, partial"):
        arranging.create(medium, "sample")
    with pytest.raises(WavebankError, match="cannot go into the patch"):
        arranging.create(medium.find("Keys"), "performance")
    assert len(medium.slots("performance")) == 1


def test_a_patch_made_on_an_s550_hard_disk_begins_an_area():
    medium = blank("s550-disk").medium
    first = arranging.create(medium, "patch", "Brass")
    second = arranging.create(medium.find("area:0"), "patch")
    assert [(i.id, i.name) for i in (first, second)] == [
        ("area:0/patch:0", "Brass"),
        ("area:0/patch:1", "New Patch"),
    ]


@pytest.mark.parametrize("source", ["s760-floppy", "s550-floppy"])
@pytest.mark.parametrize("kind", KEYED)
def test_a_drum_from_any_image_takes_one_key_and_keeps_its_pitch(kind, source):
    _, drum_kit = kit(source)
    medium = blank(kind).medium
    patch = new_keyed(medium)
    for key, drum in ((90, 36), (24, 40), (60, 36)):
        arranging.put([under(drum_kit, drum)], on_key(patch, key))
    assert drums(patch) == {24: 700, 60: 300, 90: 300}
    assert drums(drum_kit) == {36: 300, 38: 500, 40: 700}
    assert medium.items(keyed_kind(medium)) == [patch]
    assert faults(medium) == []


@pytest.mark.parametrize("kind", KEYED)
def test_a_drum_on_a_second_key_leaves_the_first_in_tune(kind):
    medium, patch = kit(kind)
    audio = medium.room()[0].used
    arranging.put([under(patch, 38)], on_key(patch, 72))
    assert drums(patch) == {36: 300, 38: 500, 40: 700, 72: 500}
    assert medium.room()[0].used - audio < 100  # a ROM's tables grow


@pytest.mark.parametrize("kind", KEYED)
def test_drums_dropped_on_a_kit_as_a_whole_take_its_free_keys(kind):
    _, patch = kit(kind)
    arranging.put([under(patch, 40), under(patch, 36)], Landing(patch))
    assert drums(patch) == {36: 300, 37: 700, 38: 500, 39: 300, 40: 700}


@pytest.mark.parametrize("kind", KEYED)
def test_zones_move_and_swap_at_their_own_pitch(kind):
    medium, patch = kit(kind)
    count = len(medium.items())
    arranging.move_zones(patch, 0, range(36, 37), 40)
    assert drums(patch) == {36: 700, 38: 500, 40: 300}
    arranging.move_zones(patch, 0, range(36, 39), 38)
    assert drums(patch) == {37: 300, 38: 700, 40: 500}
    assert len(medium.items()) == count
    with pytest.raises(WavebankError, match="past the end"):
        arranging.move_zones(patch, 0, range(37, 41), 126)


@pytest.mark.parametrize("kind", KEYED)
def test_pitched_sounds_fill_the_keys_split_a_zone_and_stay_in_tune(kind):
    source = stocked("s760-floppy").medium
    low, high = source.find("Low", "sample"), source.find("High", "sample")
    medium = blank(kind).medium
    split, shared = new_keyed(medium), new_keyed(medium)
    arranging.put([low], on_key(split, 50))
    arranging.put([high], on_key(split, 65))
    arranging.put([high, low], Landing(shared))
    for patch, point in ((split, 65), (shared, 64)):
        assert under(patch, 30) == under(patch, point - 1) != under(patch, point) == under(patch, 90)
        assert [drums(patch)[key] for key in (45, 57, 69, 81)] == [110, 220, 440, 880]


@pytest.mark.parametrize("kind", KEYED)
def test_a_whole_kit_dropped_on_a_key_keeps_its_gaps_and_pitches(kind):
    _, drum_kit = kit("s770-disk")
    patch = new_keyed(blank(kind).medium)
    arranging.put([drum_kit], on_key(patch, 60))
    assert drums(patch) == {60: 300, 62: 500, 64: 700}


@pytest.mark.parametrize("source", ["s760-disk", "s550-floppy"])
@pytest.mark.parametrize("kind", S7XX)
def test_patches_of_any_image_become_parts_on_channels_of_their_own(kind, source):
    other, medium = stocked(source).medium, blank(kind).medium
    performance = arranging.create(medium, "performance")
    arranging.put([other.find("Keys", "patch")], Landing(performance, link="part_20_patch"))
    arranging.put([other.find("Hit", "patch")], Landing(performance))
    heard = {(zone.part + 1, zone.channel + 1, zone.sample.name) for zone in performance.instrument().zones}
    assert heard == {(20, 1, "Low"), (20, 1, "High"), (1, 2, "Hit")}
    assert (medium.items("volume"), medium.items("performance")) == ([], [performance])
    assert faults(medium) == []


def test_a_stereo_sample_takes_two_layers_and_a_full_partial_refuses():
    medium = stocked("s760-disk").medium
    partial = arranging.create(medium, "partial")
    right = next(item for item in medium.items("sample") if item.name.endswith("=R"))
    for _ in range(2):
        arranging.put([right], Landing(partial))
    assert (
        sorted((z.sample.side, z.pan) for z in partial.instrument().zones) == [("L", -1)] * 2 + [("R", 1)] * 2
    )
    assert not arranging.has_room(Landing(partial), [right])
    with pytest.raises(WavebankError, match="2 places in New Partial needed, 0 free"):
        arranging.put([right], Landing(partial))


def test_velocity_layers_reach_both_tables_of_an_empty_s550_patch():
    medium = blank("s550-floppy").medium
    patch = new_keyed(medium)
    layers = (
        Zone(looped(220, "Soft"), velocities=Span(0, 89)),
        Zone(looped(220, "Hard"), velocities=Span(90, 127)),
    )
    add_fitted(Landing(patch), [Instrument("Two", layers)], "Two")
    assert {(z.sample.name, z.velocities.low) for z in patch.instrument().zones} == {
        ("Soft", 0),
        ("Hard", 90),
    }


@pytest.mark.parametrize("kind", S7XX)
def test_a_part_moves_with_its_settings_and_a_volume_keeps_no_gap(kind):
    medium = stocked(kind).medium
    [volume], [performance] = medium.items("volume"), medium.items("performance")
    performance.set({"part_1_level": 50, "part_1_low_key": 40})
    before = performance.instrument().zones
    arranging.move_link(performance, "part_1_patch", "part_3_patch")
    assert [patch.name for patch in performance.uses()] == ["Wide", "Hit", "Keys"]
    assert (performance.record["part_3_level"], performance.record["part_3_channel"]) == (50, 1)
    assert {(z.keys, z.gain, z.channel) for z in performance.instrument().zones} == {
        (z.keys, z.gain, z.channel) for z in before
    }
    second, third = (arranging.create(volume, "performance", name) for name in "BC")
    arranging.move_link(volume, "performance_1", "performance_40")
    assert volume.uses() == [second, third, performance]
    arranging.take_out([third], volume)
    assert [link.key for link, _ in volume.links()] == ["performance_1", "performance_2"]
    assert faults(medium) == []


def test_a_sub_sample_moves_with_its_layer():
    medium = stocked("s760-disk").medium
    partial = medium.find("Low", "partial")
    partial.set({"slot_1_sub_sample": 1})
    partial.set({"sub_1_start": 123})
    arranging.move_link(partial, "slot_1_sample", "slot_3_sample")
    assert [(zone.id[-1], zone.sample.start) for zone in partial.instrument().zones] == [("3", 123)]


@pytest.mark.parametrize("kind", ["s550-floppy", "s50-floppy", "w30-floppy"])
@pytest.mark.parametrize("slot", [1, 7])
def test_an_s5xx_tone_or_patch_takes_its_links_to_another_slot(kind, slot):
    medium, patch = kit(kind)
    arranging.put([under(patch, 36)], on_key(patch, 50))  # a sub-tone
    new_keyed(medium)
    before, [settings] = drums(patch), medium.settings()
    assert arranging.move_to_slot(medium.at("tone", 0), slot).name == "Kick"
    moved = arranging.move_to_slot(patch, slot)
    assert (moved.slot, moved.name, drums(moved)) == (slot, "Kit", before)
    assert under(moved, 50).uses() == [medium.at("tone", slot)]
    assert settings.record["part_a_patch"] == slot
    assert faults(medium) == []


@pytest.mark.parametrize("kind", SAMPLERS)
def test_a_duplicate_with_its_contents_is_edited_alone_and_shares_the_audio(kind):
    medium, patch = kit(kind)
    audio = medium.room()[0].used
    [twin] = arranging.duplicate_whole([patch])
    assert drums(twin) == drums(patch)
    assert set(twin.uses()).isdisjoint(patch.uses())
    assert medium.room()[0].used == audio


def test_a_drum_that_cannot_keep_its_pitch_is_refused_and_nothing_changes():
    medium, patch = kit("s550-floppy")
    under(patch, 40).set({"root_key": 100})
    before = drums(patch)
    with pytest.raises(WavebankError, match="Hat cannot keep its pitch there"):
        arranging.move_zones(patch, 0, range(40, 41), 90)
    assert drums(patch) == before and faults(medium) == []


@pytest.mark.parametrize("kind", KEYED)
def test_a_moved_zone_of_a_pitched_instrument_stays_in_tune(kind):
    medium = blank(kind).medium
    notes = [("Piano A3", 57, 220, Span(52, 60)), ("Piano A4", 69, 440, Span(61, 72))]
    zones = [
        Zone(sine(hertz, 0.2, 30000, name=n, root_key=root), keys=keys) for n, root, hertz, keys in notes
    ]
    add_fitted(medium, [Instrument("Piano", tuple(zones))], "Piano")
    patch = keyed(medium, "Piano")
    arranging.move_zones(patch, 0, range(52, 61), 45)
    heard = drums(patch)
    assert (heard[45], heard[69]) == (110, 440) and 57 not in heard


def parts(settings):
    return [(settings.record[f"part_{p}_channel"], settings.record[f"part_{p}_patch"]) for p in "abc"]


@pytest.mark.parametrize("source", ["s550-floppy", "s760-floppy"])
def test_a_patch_goes_into_a_part_of_an_s550_and_turns_it_on(source):
    medium, (_, patch) = blank("s550-floppy").medium, kit(source)
    arranging.create(medium, "patch", "First")
    [settings] = medium.settings()
    arranging.put([patch], Landing(settings))
    assert medium.at("patch", 1).name == "Kit" and parts(settings) == [(1, 0), (2, 1), (3, 2)]
    settings.set({"part_a_channel": "Off", "part_c_channel": "Off"})
    arranging.put([medium.at("patch", 1)], Landing(settings, link="part_c_patch"))
    assert parts(settings) == [(17, 0), (2, 1), (1, 1)]


@pytest.mark.parametrize("kind", KEYED)
@pytest.mark.parametrize("source", ["s760-floppy", "s550-floppy", "srx"])
def test_a_whole_patch_of_any_family_goes_into_another_only_on_its_keys(kind, source):
    (_, target), (_, patch) = kit(kind), kit(source)
    assert not arranging.takes(Landing(target), [patch])
    assert arranging.takes(on_key(target, 60), [patch])


def test_a_refusal_counts_one_slot_in_the_singular_and_says_why_a_floppy_has_no_second_volume():
    medium = blank("s50-floppy").medium
    with pytest.raises(WavebankError, match="1 patch slot needed, 0 free"):
        for _ in range(9):
            new_keyed(medium)
    with pytest.raises(WavebankError, match="room for only one volume"):
        arranging.duplicate_whole(kit("s760-floppy")[0].items("volume"))


@pytest.mark.parametrize("kind", KEYED)
def test_a_recording_with_a_note_in_its_name_is_pitched_whatever_is_left_of_the_name(kind):
    patch = new_keyed(blank(kind).medium)
    note = Instrument.of_sample(sine(220, 0.2, 30000, name="A very long piano A3", root_key=57))
    add_fitted(on_key(patch, 50), [note], "Piano")
    heard = drums(patch)
    assert (heard[45], heard[57]) == (110, 220)


def test_a_patch_that_is_made_on_a_blank_w30_disk_can_be_heard(real_image):
    with Document.open(real_image("w30-blank.hfe")) as document:
        new_keyed(document.medium)
        assert not [fault for fault in faults(document.medium) if "level 0" in fault]
