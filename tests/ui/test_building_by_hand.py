"""Two whole jobs, by clicks, keys and drags alone. What counts is how the saved file sounds."""

import pytest
from PySide6.QtCore import QPoint, Qt

from app.formats.document import Document
from app.librarian.rendering import RATE
from app.ui.widgets.key_map_editor import KeyMapEditor
from app.ui.widgets.mixer import MixerTable
from tests.audio_files import sixteen, write_wav
from tests.builders import saved
from tests.sounds import cents, hertz, render_notes, wave
from tests.ui.pages.rig import over
from tests.ui.user import files_mime, pick, press, typed

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


def new_image(user, kind):
    def answer(dialog):
        dialog.kinds.setCurrentIndex(dialog.kinds.findData(kind))
        dialog.sizes.setCurrentIndex(0)
        press(dialog, "Create")

    user.key(Key.Key_N, CTRL, [answer])


def press_on_page(user, caption, answer):
    user.expect(answer)
    press(user.window.pages, caption)
    user.settle()


def pitch(key):
    return 440 * 2 ** ((key - 69) / 12)


def heard(item, key):
    return hertz(render_notes(item.instrument(), [key], length=0.1).sum(axis=1), RATE)


def test_a_three_zone_patch_from_three_wavs_in_a_performance_and_a_volume(user, tmp_path):
    new_image(user, "s760-floppy")
    press_on_page(user, "New Patch…", typed("Piano"))
    for note, root, split in (("C3", 48, 48), ("C4", 60, 55), ("C5", 72, 67)):
        file = write_wav(tmp_path / f"Piano {note}.wav", sixteen(wave(44100 / pitch(root), 20_000)))
        keys = user.shown(KeyMapEditor)
        assert user.drop(files_mime(file), on=keys, at=over(keys, split + 0.5).toPoint())
    user.choose("Edit", "New", "New Performance…", answers=[typed("")])
    user.choose("Edit", "New", "New Volume…", answers=[typed("")])
    user.key(Key.Key_S, CTRL, [pick(tmp_path / "piano.img")])

    assert user.workspace.sessions[0].undo_stack.count() == 6
    with Document.open(tmp_path / "piano.img") as document:
        [volume] = document.medium.items("volume")
        [performance] = volume.uses()
        [patch] = performance.uses()
        assert {volume.name, performance.name, patch.name} == {"PNO:Piano"}
        zones = [(z.keys.low, z.keys.high, z.sample.root_key) for z in patch.instrument().zones]
        assert zones == [(21, 54, 48), (55, 66, 60), (67, 108, 72)]
        for key in (48, 54, 55, 66, 67, 80):
            assert abs(cents(heard(performance, key) / pitch(key))) < 5
        assert document.medium.check() == []


def test_four_patches_from_three_images_in_one_performance_on_a_new_hard_disk(user, tmp_path):
    sources = [user.open(saved(kind, tmp_path)) for kind in ("s760-floppy", "s550-floppy", "s770-disk")]
    new_image(user, "s760-disk")
    press_on_page(user, "New Performance…", typed("Live"))
    rows = [
        ("s760-floppy.img", "All patches", "Keys"),
        ("s760-floppy.img", "All patches", "Hit"),
        ("s550-floppy.img", "Keys"),
        ("s770-disk.img", "All patches", "Wide"),
    ]
    for titles in rows:
        mixer = user.shown(MixerTable).viewport()
        assert user.drag(user.view, user.point(user.row(*titles)), on=mixer, at=QPoint(200, 250))
    user.key(Key.Key_S, CTRL, [pick(tmp_path / "live.img")])

    assert not any(session.document.modified for session in sources)
    with Document.open(tmp_path / "live.img") as document:
        [performance] = document.medium.items("performance")
        assert [performance.record[f"part_{n}_channel"] for n in range(1, 5)] == [1, 2, 3, 4]
        for part, titles in zip(performance.uses(), rows, strict=True):
            source, key = user.row(*titles).item, 36 if "Hit" in titles else 64
            assert source.name in part.name
            assert heard(part, key) == pytest.approx(heard(source, key), rel=0.003)
        assert document.medium.check() == []


def test_what_has_no_room_is_refused_before_its_name_is_asked_for(user, session):
    user.do("new_volume", "OK")
    assert "A floppy holds one volume" in user.read[0]


def test_a_new_multisample_is_not_offered_to_a_kit_that_cannot_take_an_empty_one(user):
    new_image(user, "srjv80")
    user.do("new_kit", "Create")
    user.do("new_multisample", "Create")
    assert user.window.pages.binding.item.kind.key == "multisample"
