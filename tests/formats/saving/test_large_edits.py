"""Edits that are too large for memory lie in temporary files, and must behave like any other."""

import errno

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats import image as image_module
from app.formats.containers import cd, spill
from app.formats.containers.memory import Memory
from app.formats.containers.writes import LazyWrites
from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.image import PAGE, Image
from app.formats.saving.undo import travel
from app.librarian.recovery import Recovery, pending
from tests import rips

pytestmark = pytest.mark.usefixtures("large_begins_early")

SIZE = 24 * PAGE + 100
BASE = rips.noise(12 * PAGE) + bytes(SIZE - 12 * PAGE)
AUDIO_AT, AUDIO = 0x2B5800 + 77, rips.noise(1_200_000, seed=2)

FORMS = {"plain": lambda data: data, "raw": rips.raw, "nrg": rips.nrg}


@given(st.lists(st.tuples(st.integers(0, SIZE), st.integers(0, 12 * PAGE), st.integers(0, 3)), max_size=6))
def test_spilled_edits_read_like_a_bytearray_and_undo_step_by_step(writes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(image_module, "_MOST_IN_MEMORY", 0)
        image, model, steps = Image(Memory(BASE)), bytearray(BASE), []
        for offset, length, seed in writes:
            data = (rips.noise(length, seed) if seed else bytes(length))[: SIZE - offset]
            with image.editing() as edit:
                image.write(offset, data)
            steps.append((bytes(model), edit))
            model[offset : offset + len(data)] = data
            assert image.read(0, SIZE) == model
    saved = bytearray(BASE)
    for offset, data in image.unsaved.writes():
        saved[offset : offset + len(data)] = data
    assert saved == model
    for before, edit in reversed(steps):
        image.apply(edit.reversed())
        assert image.read(0, SIZE) == before
    assert not image.unsaved


def disk(tmp_path, form="plain"):
    with Document.new("s770-disk", 4) as new:
        (path := tmp_path / "disk.bin").write_bytes(FORMS[form](data := new.image.read(0, new.image.size)))
    return path, data[:AUDIO_AT] + AUDIO + data[AUDIO_AT + len(AUDIO) :]


@pytest.mark.parametrize("form", FORMS)
def test_a_large_edit_reaches_its_file_unloaded_and_can_be_undone(tmp_path, form):
    path, edited = disk(tmp_path, form)
    before = path.read_bytes()
    with Document.open(path) as document:
        document.image.write(AUDIO_AT, AUDIO)
        [stored] = document.image.container.store(document.image.unsaved.writes())
        assert isinstance(stored.writes, LazyWrites)
        document.save()
    assert path.read_bytes() == FORMS[form](edited)
    travel([path], 1)
    assert path.read_bytes() == before


def test_many_short_writes_into_a_raw_rip_get_their_error_codes_together(tmp_path, monkeypatch):
    path, _ = disk(tmp_path, "raw")
    sealed, seal = [], cd.seal
    monkeypatch.setattr(cd, "seal", lambda sectors, mode: (sealed.append(len(sectors)), seal(sectors, mode)))
    with Document.open(path) as document:
        for at in range(0, len(AUDIO), 9 * PAGE):
            document.image.write(AUDIO_AT + at, AUDIO[at : at + 8 * PAGE - 100])
        edited = document.image.read(0, document.image.size)
        assert len(document.image.unsaved.writes()) > 60
        document.save()
    assert len(sealed) == 2
    assert path.read_bytes() == rips.raw(edited)


def test_blanks_stay_unloaded_too_when_a_large_edit_is_undone_past_its_save(tmp_path):
    path, _ = disk(tmp_path)
    before = path.read_bytes()
    with Document.open(path) as document:
        with document.editing() as edit:
            document.image.write(AUDIO_AT, AUDIO)
        document.save()
        document.image.apply(edit.reversed())
        assert isinstance(document.image.unsaved.writes(), LazyWrites)
        document.save()
    assert path.read_bytes() == before


def test_a_large_edit_survives_a_crash(tmp_path):
    path, edited = disk(tmp_path)
    with Document.open(path) as document:
        document.image.write(AUDIO_AT, AUDIO)
        (record := Recovery(document)).update()
        record._lock.release()  # as the system does when a program dies
    document, edit = pending()[0].restore()
    with document:
        document.image.apply(edit)
        assert document.image.read(0, document.image.size) == edited


def test_without_room_for_a_large_edit_the_folder_is_named_and_nothing_changes(monkeypatch, private_home):
    def full(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spill._SpillFile, "append", full)
    image = Image(Memory(b"", 2 << 20))
    with pytest.raises(WavebankError, match="No space left") as refusal, image.editing():
        image.write(0, b"table")
        image.write(PAGE, AUDIO)
    assert str(private_home) in str(refusal.value) and not image.unsaved
