"""The shipped demo images, which go stale when a law or a writer changes. `tools.make_demo` renews them."""

import numpy as np
import pytest

from app.formats.document import Document
from app.librarian import checking
from app.librarian.rendering import RATE
from app.paths import demo_images
from tests.sounds import render_notes
from tools import demo_sounds


@pytest.fixture(params=demo_images(), ids=lambda path: path.name)
def demo(request):
    with Document.open(request.param) as document:
        yield document


def centroid(instrument, key):
    """The frequency, in hertz, about which the spectrum of a held note balances."""
    spectrum = np.abs(np.fft.rfft(render_notes(instrument, [key], 100, 1, 1)[:RATE, 0] * np.hanning(RATE)))
    return np.average(np.arange(len(spectrum)), weights=spectrum)


def test_check_finds_not_even_an_oddity(demo):
    assert [finding.message for finding in checking.check(demo)] == []


@pytest.mark.parametrize("path", [path for path in demo_images() if "ROM" not in path.name])
def test_the_filtered_sounds_are_as_bright_as_they_were_designed(path):
    with Document.open(path) as demo:
        for design, key in ((demo_sounds.bass(30000), 40), (demo_sounds.pad(30000, 1.2), 55)):
            stored = demo.medium.find(design.name, "patch").instrument()
            assert centroid(stored, key) == pytest.approx(centroid(design, key), rel=0.2)
