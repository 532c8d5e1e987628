import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.rom.building.encoder import encode
from app.formats.rom.dpcm import FREE

PEAK = (1 << 17) - 1


def decoded(coded):
    """Without wrapping, so that an overflow shows."""
    shifts = coded.exponents.astype(np.int64).repeat(16)[coded.phase :][: len(coded.mantissas)]
    return np.cumsum(coded.mantissas.astype(np.int64) << shifts)


@st.composite
def signals(draw):
    """Stretches of noise from silence to full scale, which put fine and coarse groups side by side."""
    random = np.random.default_rng(draw(st.integers(0, 999)))
    stretches = st.tuples(st.integers(1, 40), st.sampled_from([0, 3, 100, 5000, PEAK // 2, PEAK]))
    parts = draw(st.lists(stretches, min_size=1, max_size=5))
    return np.concatenate([random.integers(-peak, peak + 1, length) for length, peak in parts])


@settings(max_examples=400)
@given(signals(), st.integers(0, 15), st.data())
def test_every_loop_sums_to_zero_and_nothing_overflows(values, phase, data):
    loop = data.draw(st.integers(0, len(values) - 1))
    coded = encode(values, phase, loop).coded
    heard = decoded(coded)
    assert heard[-1] == (heard[loop - 1] if loop else 0)
    assert -PEAK - 1 <= heard.min() <= heard.max() <= PEAK
    assert 0 <= coded.exponents.min() <= coded.exponents.max() <= 10


@given(signals(), st.integers(0, 15))
def test_the_error_never_builds_up(values, phase):
    coded = encode(values // 3, phase).coded
    steps = (1 << coded.exponents.astype(int)).repeat(16)[phase:][: len(values)]
    assert (np.abs(decoded(coded) - values // 3) <= steps // 2).all()


@given(signals(), st.integers(0, 15))
def test_decoded_values_encode_again_without_loss(values, phase):
    once = decoded(encode(values // 3, phase).coded)
    assert decoded(encode(once, phase).coded).tolist() == once.tolist()


@pytest.mark.parametrize("level", [PEAK, -PEAK - 1])
def test_a_square_at_full_scale_clips_and_never_wraps(level):
    encoded = encode(np.repeat([level, -level - 1] * 4, 50), 0)
    heard = decoded(encoded.coded)
    assert encoded.strained
    assert -PEAK - 1 <= heard.min() <= heard.max() <= PEAK
    assert abs(heard[49] - level) <= 1536


@settings(max_examples=300)
@given(signals(), st.integers(0, 15), st.integers(0, 10), st.integers(0, 10))
def test_a_loop_balances_under_exponents_that_its_neighbours_dictate(values, phase, first, last):
    values = np.resize(values // 3, 100)
    fixed = np.full((phase + 99) // 16 + 1, FREE, np.int8)
    fixed[[0, -1]] = first, last
    coded = encode(values, phase, 0, fixed).coded
    assert (decoded(coded)[-1], coded.exponents[0], coded.exponents[-1]) == (0, first, last)
