import pytest
from PySide6.QtCore import QPoint, Qt

from app.formats.arranging import Landing
from app.formats.document import Document
from app.ui.dialogs.import_preview import ImportPreview
from app.ui.jobs.importing import import_paths
from app.ui.selection import Destination
from tests.imported import tone
from tests.ui.user import LEFT, PLAIN, press


@pytest.fixture
def preview(user):
    """Imports into a new image, and lets each step act on the dialog once that is up to date."""

    def preview(kind, paths, *steps, button="Import"):
        def answer(dialog):
            assert isinstance(dialog, ImportPreview)
            for step in steps:
                step(dialog)
                user.qtbot.waitUntil(lambda: not dialog.is_trying, timeout=30_000)
                assert not session.document.medium.items()
            press(dialog, button)

        session = user.workspace.add(Document.new(kind))
        user.expect(answer)
        import_paths(user.workspace, paths, Destination(session))
        user.settle()
        return session.document.medium

    return preview


def choose(box, text):
    box.setCurrentIndex(index := box.findText(text))
    assert index >= 0
    box.activated.emit(index)


def column(dialog, number):
    table = dialog.recordings.table
    return [table.item(row, number).text() for row in range(table.rowCount())]


def test_the_map_plays_and_cancel_changes_nothing(user, preview, wavs):
    def play(dialog):
        assert column(dialog, 1) == ["A0–F#3", "G3–F#4", "G4–C8"]
        assert "stays at 1 floppy" in dialog.summary.text()
        at = QPoint(round(dialog.zone_map.piano().x(60.5)), round(dialog.zone_map.area().center().y()))
        user.qtbot.mousePress(dialog.zone_map, LEFT, PLAIN, at)
        assert user.window.audition.keys_down == {60}
        assert len(user.window.audition.instrument.zones) == 3

    assert not preview("s760-floppy", [wavs()], play, button="Cancel").items()
    assert not user.window.audition.keys_down
    assert user.window.audition.instrument is None


def test_names_rates_and_stereo_can_be_changed(user, preview, tmp_path):
    paths = [tone(tmp_path / f"Pad {note}.wav", stereo=True) for note in ("A4", "A5")]

    def rename(dialog):
        dialog.instruments.item(0).setText("Glass")
        table = dialog.recordings.table
        table.editItem(table.item(0, 0))
        user.qtbot.keyClicks(editor := table.focusWidget(), "Low")
        user.qtbot.keyClick(editor, Qt.Key.Key_Return)
        user.qtbot.waitUntil(lambda: dialog.is_trying)
        dialog.name_id.field.setText("SYN")
        dialog.name_id.wanted.click()

    def reduce(dialog):
        dialog.recordings.table.selectRow(0)
        choose(dialog.recordings.rates, "22.05 kHz at most")
        dialog.recordings.mono.click()

    def look(dialog):
        assert column(dialog, 5) == ["22.05 kHz mono, 0.1 s", "44.1 kHz stereo, 0.1 s"]
        assert "stereo became mono" in dialog.losses.toPlainText()

    medium = preview("s760-disk", paths, rename, reduce, look)
    assert [item.name for item in medium.items("patch")] == ["SYN:Glass"]
    samples = [item.sample() for item in medium.items("sample")]
    assert [(each.name, each.rate, each.side) for each in samples] == [
        ("SYN:Low", 22050, None),
        ("SYN:Pad A5", 44100, "L"),
        ("SYN:Pad A5", 44100, "R"),
    ]


def test_further_floppies_are_told_and_can_be_refused(preview, tmp_path):
    def refuse(dialog):
        assert "grows from 1 floppy to 2" in dialog.summary.text()
        choose(dialog.sizes, "Fit 1 floppy")

    medium = preview("s760-floppy", [tone(tmp_path / "Long.wav", frames=20 * 44100)], refuse)
    assert medium.room()[0].what == "audio"


def test_what_is_too_large_is_shown_as_fitted(preview, tmp_path):
    def insist(dialog):
        assert "To make it fit" in dialog.losses.toPlainText()
        choose(dialog.sizes, "As it is")

    def relent(dialog):
        assert not dialog.confirm.isEnabled()
        assert "short" in dialog.summary.text()
        choose(dialog.sizes, "Fit the image")

    assert preview("s550-floppy", [tone(tmp_path / "Long.wav", frames=20 * 44100)], insist, relent).items()


def test_the_mapping_and_the_instruments_can_be_chosen(preview, tmp_path):
    for name in ("Kit/Snare", "Kit/Kick", "Other/Beep"):
        tone(tmp_path / "Pack" / f"{name}.wav")

    def untick(dialog):
        assert column(dialog, 1) == ["C2", "D2"]
        dialog.instruments.item(1).setCheckState(Qt.CheckState.Unchecked)

    medium = preview(
        "s760-disk",
        [tmp_path / "Pack"],
        lambda dialog: choose(dialog.mappings, "Drum kit, General MIDI"),
        untick,
    )
    assert [item.name for item in medium.items("patch")] == ["Kit"]


def test_one_file_on_a_key_asks_only_if_it_costs_a_floppy(user, session, tmp_path):
    patch = session.document.medium.find("patch:0")
    session.edit("Rename", lambda: patch.set({"name": "PNO:Keys"}))
    place = Destination(session, landing=Landing(patch, range(40, 41)))
    import_paths(user.workspace, [tone(tmp_path / "Thump.wav")], place)
    assert not user.read
    assert session.document.medium.find("PNO:Thump", "sample")
    user.expect("Cancel")
    import_paths(user.workspace, [tone(tmp_path / "Long.wav", frames=20 * 44100)], place)
    assert "grows from 1 floppy" in user.read[0]


def test_space_and_the_letter_keys_play_and_do_not_import(user, preview, wavs):
    def play(dialog):
        assert dialog.focusWidget() is dialog.zone_map
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.zone_map.hasFocus)
        dialog.recordings.table.selectRow(2)
        for key in (Qt.Key.Key_Space, Qt.Key.Key_Space, Qt.Key.Key_S):
            user.qtbot.keyClick(dialog.zone_map, key)
        assert user.player.told("note_on") == [(72, 100), (62, 100)]
        assert not user.window.audition.keys_down

    preview("s760-floppy", [wavs()], play, button="Cancel")


def test_one_of_many_instruments_is_ticked_after_none(preview, wavs):
    def tick_one(dialog):
        assert not dialog.confirm.isEnabled()
        dialog.instruments.item(1).setCheckState(Qt.CheckState.Checked)

    paths = [wavs(name) for name in ("Bass", "Keys", "Pad")]
    medium = preview("s760-floppy", paths, lambda dialog: press(dialog, "None"), tick_one)
    assert [patch.name for patch in medium.items("patch")] == ["Keys"]
