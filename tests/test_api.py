"""The Python interface takes values as scripts have them, and refuses the rest in its own words."""

from fractions import Fraction

import numpy as np
import pytest

import wavebank
from app import api
from tests.builders import saved


@pytest.fixture
def image(tmp_path):
    with wavebank.open_image(saved("s760-floppy", tmp_path)) as opened:
        yield opened


def test_the_package_gives_what_the_module_gives():
    assert all(getattr(wavebank, name) is getattr(api, name) for name in api.__all__)


@pytest.mark.parametrize("kind", [int, np.int64, np.uint8, np.float32, str, np.str_])
def test_a_whole_number_of_any_type_is_taken(image, kind):
    image.set("sample:0", root_key=kind(55))
    assert image.fields("sample:0")["root_key"] == 55


@pytest.mark.parametrize("key", ["root_key", "name", "loop_mode"])
@pytest.mark.parametrize(
    "value", [None, 1.5, Fraction(1, 2), float("nan"), [1], np.arange(2), b"1"], ids=repr
)
def test_any_other_value_is_refused(image, key, value):
    before = image.fields("sample:0")
    with pytest.raises(wavebank.WavebankError, match=key):
        image.set("sample:0", **{key: value})
    assert image.fields("sample:0") == before


def test_a_lone_id_is_one_item(image, tmp_path):
    assert [path.name for path in image.export(tmp_path / "out", "sample:0")] == ["Low.wav"]


def test_what_is_no_item_or_path_is_refused(image, tmp_path):
    for wrong in (
        lambda: image.fields(None),
        lambda: image.audio(0),
        lambda: image.set(["sample:0"], root_key=5),
        lambda: image.export(tmp_path, None),
        lambda: image.export(tmp_path, [1.5]),
        lambda: image.export(tmp_path, format=["wav"]),
        lambda: image.export(None),
        lambda: wavebank.open_image(None),
    ):
        with pytest.raises(wavebank.WavebankError):
            wrong()
