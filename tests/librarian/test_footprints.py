"""The room that the Resample dialog promises is the room that resampling leaves."""

import pytest

from app.formats.document import Document
from app.librarian import rate_change
from app.librarian.adding import add_fitted
from app.librarian.audio_tools import waves_of
from app.librarian.footprints import Footprint, Forecast, footprint_of, saving_text
from tests.builders import blank
from tools import demo_sounds


def assert_foretold(items, rate, mono=False, slack=0.0):
    forecast = Forecast(waves_of(items))
    foretold = forecast.at(rate, mono)
    change = rate_change.change(items, rate, mono)
    assert forecast.at().size - foretold.size == pytest.approx(
        change.before.size - change.after.size, rel=slack
    )
    assert (forecast.at().floppies, foretold.floppies) == (change.before.floppies, change.after.floppies)
    return change


@pytest.mark.parametrize(
    ("rate", "mono", "floppies"), [(48000, False, 2), (None, True, 2), (24000, False, 2), (22050, True, 1)]
)
def test_a_patch_among_others_on_a_set_of_floppies(rate, mono, floppies):
    medium = blank("s760-floppy-dd").medium
    add_fitted(medium, [demo_sounds.pad(44100, 2.4), demo_sounds.kit(44100)], "Test")
    assert assert_foretold([medium.find("Warm Pad", "patch")], rate, mono).after.floppies == floppies


@pytest.mark.parametrize(("kind", "slack"), [("s770-disk", 0), ("s550-floppy", 0), ("srx", 0.01)])
def test_loops_and_drums_on_each_family(kind, slack):
    medium = blank(kind).medium
    add_fitted(medium, [demo_sounds.piano(30000), demo_sounds.kit(30000)], "Test")
    assert_foretold(medium.items(), 15000, slack=slack)


def test_a_real_disk_with_its_sub_tones(real_image):
    with Document.open(real_image("s550-floppy.out")) as document:
        assert Forecast(waves_of(document.medium.items())).at() == footprint_of([document.medium])
        assert_foretold(document.medium.items(), 15000)


@pytest.mark.parametrize(
    ("before", "after", "ending"),
    [
        (None, None, "(1 KB saved)"),
        (1, 1, "(1 KB saved)"),
        (2, 2, "still on 2 floppies"),
        (2, 1, "instead of 2"),
    ],
)
def test_floppies_are_named_only_where_there_are_several(before, after, ending):
    assert saving_text(Footprint(3072, before), Footprint(2048, after)).endswith(ending)


def test_a_saving_that_rounding_hides_is_still_told():
    assert saving_text(Footprint(1_800_000, None), Footprint(1_772_352, None)) == "1.7 MB (27 KB saved)"
    assert saving_text(Footprint(4096, None), Footprint(4196, None)) == "4 KB (100 bytes more)"
