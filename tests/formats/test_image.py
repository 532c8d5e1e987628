import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.containers.memory import Memory
from app.formats.errors import WavebankError
from app.formats.image import PAGE, Edit, Extent, Image, part_of

SIZE = 3 * PAGE + 100
BASE = bytes(i * 7 % 251 for i in range(SIZE))
spans = st.tuples(st.integers(0, SIZE), st.integers(0, 2 * PAGE + 50)).map(
    lambda s: (s[0], min(s[1], SIZE - s[0]))
)


@given(st.lists(st.tuples(spans, st.integers(0, 255)), max_size=6), spans)
def test_it_reads_like_a_bytearray_and_undoes_to_the_start(writes, window):
    image, model, edits = Image(Memory(BASE)), bytearray(BASE), []
    for (offset, length), byte in writes:
        with image.editing() as edit:
            image.write(offset, bytes([byte] * length))
        model[offset : offset + length] = bytes([byte] * length)
        edits.append(edit)
    assert image.read(*window) == model[window[0] : sum(window)]
    saved = bytearray(BASE)
    for offset, data in image.unsaved.writes():
        saved[offset : offset + len(data)] = data
    assert saved == model
    merged = Edit()
    for edit in edits:
        merged = merged.then(edit)
    image.apply(merged.reversed())
    assert image.read(0, SIZE) == BASE
    assert not image.unsaved


def test_an_error_takes_back_the_whole_edit():
    image = Image(Memory(BASE))
    with pytest.raises(WavebankError, match="cut short"), image.editing():
        image.write(5, b"abc")
        image.write(SIZE - 1, b"xy")
    assert not image.unsaved


def test_undo_reaches_past_a_save():
    image = Image(Memory(BASE))
    with image.editing() as edit:
        image.write(5, b"abc")
    image.mark_saved(Memory(image.read(0, SIZE)))
    image.apply(edit.reversed())
    assert image.unsaved.writes() == [(5, BASE[5:8])]


def test_a_fork_keeps_its_edits_to_itself_and_versions_follow_the_bytes():
    image = Image(Memory(BASE))
    first, last = [Extent(0, 10)], [Extent(3 * PAGE, 10)]
    fork = image.fork()
    fork.write(0, b"abc")
    assert image.read(0, 3) == BASE[:3]
    assert fork.version(first) != image.version(first)
    assert fork.version(last) == image.version(last) != Image(Memory(BASE)).version(last)


def test_part_of_runs_across_extents():
    assert part_of([Extent(100, 10), Extent(0, 10), Extent(50, 10)], 8, 21) == [(108, 2), (0, 10), (50, 1)]
