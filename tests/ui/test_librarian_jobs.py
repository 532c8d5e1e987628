import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.formats.document import Document
from app.formats.item import reach
from app.ui.common.mime import ItemsMime
from tests import roms
from tests.specimens import rom
from tests.ui.user import files_mime, pick, press

CONTROL = Qt.KeyboardModifier.ControlModifier


def names(session, kind="sample"):
    return [item.name for item in session.document.medium.items(kind)]


def create(kind):
    def answer(dialog):
        dialog.kinds.setCurrentIndex(dialog.kinds.findData(kind))
        press(dialog, "Create")

    return answer


def export_to(folder, format="wav"):
    def answer(dialog):
        dialog.folder_field.setText(str(folder))
        dialog.formats.setCurrentIndex(dialog.formats.findData(format))
        QTest.keyClick(dialog.folder_field, Qt.Key.Key_Return)

    return answer


def test_a_folder_dropped_on_the_empty_window_becomes_a_floppy_for_a_gotek(user, wavs, tmp_path):
    user.drop(files_mime(wavs()), answers=[create("s760-floppy"), "Import"])
    user.do("save", pick(tmp_path / "keys.hfe"))
    with Document.open(tmp_path / "keys.hfe") as document:
        assert document.image.container.form == "hfe"
        assert len(document.medium.items("patch")[0].instrument().zones) == 3


def test_import_by_menu_is_one_undo_step_and_selects_what_came(user, session, wavs):
    user.do("import_folder", pick(wavs("Pad")), "Import")
    assert names(session)[3:] == ["Pad 48", "Pad 60", "Pad 72"]
    assert "Pad 60" in [item.name for item in reach(user.workspace.selection.items)]
    user.do("undo")
    assert not session.document.modified


def test_a_file_dropped_on_a_sample_replaces_its_audio_or_is_added(user, session, wavs):
    mime = files_mime(*wavs("Long", [60], seconds=0.5).iterdir())
    row = user.row("Keys.img", "All samples", "Keys 60")
    user.drop(mime, row, ["Replace"])
    assert round(row.item.sample().seconds, 1) == 0.5
    assert len(names(session)) == 3 and row.item.users()
    user.drop(mime, row, ["Add as New", "Import"])
    assert len(names(session)) == 4


def test_what_is_too_large_is_refused_or_made_to_fit(user, wavs):
    user.do("new", create("s550-floppy"))
    [session], mime = user.workspace.sessions, files_mime(wavs("Big", [48, 60, 72], seconds=6))
    user.drop(mime, answers=["Cancel"])
    assert "To make it fit" in user.read[-1] and not session.document.modified
    user.drop(mime, answers=["Import"])
    assert [tone.sample().rate for tone in session.document.medium.items("tone")] == [15000] * 3
    assert "15,000 Hz" in user.read[-1]


def test_a_patch_is_dragged_to_another_image_but_not_onto_its_own(user, session, image):
    other = user.open(image("Pad"))
    mime = ItemsMime(session.document.medium.items("patch"))
    assert not user.drop(mime, user.row("Keys.img"))
    assert user.drop(mime, user.row("Pad.img", "All samples"))
    assert names(other, "patch") == ["Pad", "Keys"]
    assert not session.document.modified


def test_copy_and_paste_cross_families(user, session):
    user.select(*session.document.medium.items("patch"))
    user.key(Qt.Key.Key_C, CONTROL)
    user.do("new", create("s550-floppy"))
    user.key(Qt.Key.Key_V, CONTROL)
    assert len(names(user.workspace.sessions[1], "tone")) == 3


def test_copy_to_lists_the_other_images(user, session, image):
    user.open(image("A&B"))
    menu = user.window.menus.copy_to
    menu.aboutToShow.emit()
    assert menu.actions()[0].text() == "Keys.img"
    menu.actions()[0].trigger()
    assert names(session, "patch") == ["Keys", "A&B"]
    menu.aboutToShow.emit()
    assert menu.actions()[0].text() == "A&&B.img"


def test_duplicate_selects_the_twin(user, session):
    user.select(*session.document.medium.items("patch"))
    user.key(Qt.Key.Key_D, CONTROL)
    assert user.workspace.selection.item == session.document.medium.items("patch")[1]


def test_bulk_rename_stores_what_it_previewed(user, session):
    previewed = []

    def answer(dialog):
        dialog.pattern.setText("Pno {n}")
        previewed.extend(dialog.preview.topLevelItem(row).text(1) for row in range(3))
        press(dialog, "Rename")

    user.click(user.row("Keys.img", "All samples"))
    user.key(Qt.Key.Key_F2, answers=[answer])
    assert names(session) == previewed == ["Pno 1", "Pno 2", "Pno 3"]
    assert session.undo_stack.count() == 1


def test_delete_names_the_users_and_moves_on_to_the_next_row(user, session):
    user.click(user.row("Keys.img", "All samples", "Keys 60"))
    user.key(Qt.Key.Key_Delete, answers=["Cancel"])
    assert "by partial “Keys 60”" in user.read[-1] and len(names(session)) == 3
    user.key(Qt.Key.Key_Delete, answers=["Delete"])
    assert names(session) == ["Keys 48", "Keys 72"]
    assert user.workspace.selection.item.name == "Keys 72"


def test_delete_can_take_what_only_this_used(user, session):
    def answer(dialog):
        dialog.unused.setChecked(True)
        press(dialog, "Delete")

    user.click(user.row("Keys.img", "Keys"))
    user.do("delete", answer)
    assert not session.document.medium.items()
    assert user.workspace.selection.images == [session]


def test_export_asks_before_it_replaces(user, session, tmp_path):
    out = tmp_path / "out"
    user.do("export", export_to(out))
    files = sorted(out.rglob("*.wav"))
    assert [soundfile.info(file).samplerate for file in files] == [44100] * 3
    assert "Exported 3 files" in user.notice
    files[0].write_bytes(b"mine")
    user.do("export", export_to(out), "Cancel")
    assert files[0].read_bytes() == b"mine"
    user.do("export", export_to(out), "Replace")
    assert files[0].read_bytes().startswith(b"RIFF")


def test_export_takes_a_selection_from_two_images(user, session, image, tmp_path):
    user.open(image("Pad"))
    user.click(user.row("Keys.img", "Keys"))
    user.click(user.row("Pad.img", "Pad"), CONTROL)
    user.do("export", export_to(tmp_path / "out", "sfz"))
    assert {file.stem for file in (tmp_path / "out").rglob("*.sfz")} == {"Keys", "Pad"}


def test_a_cards_rom_is_extracted_and_put_in_anothers_place(user, tmp_path):
    boards = {0x7000: roms.srx_board().data, 0x2007000: roms.srx_board(patches=False, names=False).data}
    session = user.open(roms.write_card(tmp_path / "card.img", boards))
    first, second = session.document.medium.items()[:2]
    assert first.extract().head(4096) != second.extract().head(4096)
    user.select(first)
    user.do("extract", pick(tmp_path / "first.bin"))
    user.select(second)
    user.drop(files_mime(tmp_path / "first.bin"), user.view.current_node(), ["Replace"])
    assert first.extract().head(4096) == second.extract().head(4096)


def test_a_nameless_rom_takes_a_list_of_names(user, tmp_path):
    user.open(rom.SPECIMENS["srx-nameless"](tmp_path))
    (tmp_path / "names.txt").write_text("Grand\nUpright\n")
    user.expect(pick(tmp_path / "names.txt"))
    press(user.window.notices, "List of multisample names…")
    [session] = user.workspace.sessions
    assert session.document.medium.items("multisample")[0].title == "Grand"
