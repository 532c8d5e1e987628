from dataclasses import replace

import numpy as np
import pytest

from app.formats.arranging import Landing
from app.formats.errors import WavebankError
from app.formats.sound.aspects import Aspect
from app.formats.sound.instrument import Instrument, Span, Zone
from app.librarian.adding import add_fitted
from app.librarian.reading_back import read_back
from app.librarian.rendering import RATE
from tests.builders import blank
from tests.differences import faults
from tests.players import ours
from tests.sounds import cents, hertz, sample_of

SOURCE_RATE = 30_000


def pitch_of(key):
    return 440 * 2 ** ((key - 69) / 12)


def note(key, seconds, level=0.4, halving=2, overtone=2, **marks):
    """A tone that halves its level every `halving` seconds. Its overtone tells it from others."""
    time = np.arange(round(seconds * SOURCE_RATE)) / SOURCE_RATE
    phase = 2 * np.pi * pitch_of(key) * time
    signal = level * (np.sin(phase) + 0.3 * np.sin(overtone * phase)) * 0.5 ** (time / halving)
    return sample_of(signal.astype(np.float32), SOURCE_RATE, root_key=key, **marks)


def layers(key, count, seconds, keys):
    for number in range(count):
        sample = note(
            key, seconds, 0.1 + 0.4 * number / count, overtone=2 + number, name=f"{key} v{number + 1}"
        )
        yield Zone(sample, keys=keys, velocities=Span(128 * number // count, 128 * (number + 1) // count - 1))


def decibels(sound, start, stop):
    return 20 * np.log10(sound[round(start * RATE) : round(stop * RATE)].std())


@pytest.fixture(scope="module")
def piano():
    """Nine times what an S-550 floppy holds."""
    zones = (zone for key in range(37, 85, 6) for zone in layers(key, 4, 4, Span(key - 2, key + 3)))
    instrument, medium = Instrument("Piano", tuple(zones)), blank("s550-floppy").medium
    return instrument, add_fitted(medium, [instrument], "Piano", fit=True), medium


@pytest.mark.parametrize("key", [35, 47, 60, 71, 82])
def test_a_large_piano_on_a_floppy_is_in_tune_and_decays_as_it_did(piano, key):
    source, arrival, _ = piano
    notes = [(key, 30), (key, 120)]
    was, now = (ours(each, notes, 2.6, 2.6) for each in (source, read_back(arrival)[0]))
    assert cents(hertz(now[1][: RATE // 2].sum(1), RATE) / pitch_of(key)) == pytest.approx(0, abs=3)
    dynamics = [decibels(loud, 0, 0.3) - decibels(soft, 0, 0.3) for soft, loud in (was, now)]
    assert dynamics[1] == pytest.approx(dynamics[0], abs=5)
    decays = [decibels(loud, 2, 2.5) - decibels(loud, 0, 0.3) for _, loud in (was, now)]
    assert decays[1] == pytest.approx(decays[0], abs=5)


def test_fitting_uses_the_room_and_says_what_it_cost(piano):
    _, arrival, medium = piano
    audio = medium.room()[0]
    assert audio.used > 0.8 * audio.total
    assert arrival.losses[0].startswith("To make it fit")
    assert "of 32 recordings were kept" in arrival.losses[0]
    assert Aspect.RECORDING in {difference.aspect for difference in arrival.differences}
    assert not faults(medium)


@pytest.mark.parametrize(("kind", "kept"), [("s760-disk", ["2", "4", "6", "8"]), ("s550-floppy", ["3", "7"])])
def test_the_layers_that_are_kept_are_spread(kind, kept):
    instrument = Instrument("Eight", tuple(layers(60, 8, 0.3, Span(50, 70))))
    [stored] = add_fitted(blank(kind).medium, [instrument], "Eight").stored
    numbers = [int(zone.sample.name[-1]) for zone in stored.zones]
    assert numbers == pytest.approx([int(number) for number in kept], abs=1)


def test_a_kit_keeps_its_basic_drums_on_their_own_keys():
    drums = (
        Zone(note(key, 0.5, name=f"Drum {key}"), keys=Span(key, key), one_shot=True) for key in range(24, 70)
    )
    arrival = add_fitted(blank("s550-floppy").medium, [Instrument("Kit", tuple(drums))], "Kit", fit=True)
    zones = read_back(arrival)[0].zones
    assert {36, 38, 42, 46, 49} <= {zone.keys.low for zone in zones}
    assert all(zone.keys.low == zone.keys.high == zone.sample.root_key for zone in zones)
    assert not any(zone.sample.loop for zone in zones)
    assert arrival.differences[0].aspect is Aspect.SILENCE


def test_what_fits_is_not_made_smaller():
    instrument = Instrument("Small", tuple(layers(60, 2, 1, Span(50, 70))))
    assert add_fitted(blank("s760-disk").medium, [instrument], "Small", fit=True).losses == []


@pytest.mark.parametrize("zone", [{"gain": 0}, {"keys": Span(0, 5)}])
def test_an_import_that_would_be_silent_is_refused(zone):
    document = blank("s760-disk")
    with pytest.raises(WavebankError, match="no sound"):
        add_fitted(document.medium, [Instrument("Mute", (Zone(note(60, 0.1), **zone),))], "Mute")
    assert not document.modified


def test_only_the_keys_that_a_sound_lands_on_count_as_silent():
    medium, sound = blank("s550-floppy").medium, Instrument.of_sample(note(48, 0.2))
    arrival = add_fitted(medium, [sound], "Low")
    assert "at most 24 semitones above its root key" in " ".join(arrival.losses)
    assert add_fitted(Landing(arrival.items[0], range(50, 51)), [sound], "Low").losses == []


def test_a_limit_holds_where_one_recording_is_stored_under_several_roots():
    sample, medium = note(60, 4), blank("s760-disk").medium
    zones = (
        Zone(replace(sample, root_key=key, name=str(key)), keys=Span(key, key + 5)) for key in (48, 54, 60)
    )
    add_fitted(medium, [Instrument("Thrice", tuple(zones))], "Thrice", fit=True, most_frames=200_000)
    assert 0 < medium.room()[0].used <= 2 * 200_000
