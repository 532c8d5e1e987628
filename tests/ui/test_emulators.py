"""File → Save for Emulator."""

import pytest

from app.formats.document import Document
from app.librarian import emulators
from app.librarian.importing import import_files
from tests.librarian.test_emulators import files, s550_cd
from tests.ui.test_saving import name_in, rename
from tests.ui.user import press


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card").mkdir()
    return tmp_path / "card"


def choose(card, emulator, shown=None, memory=None, button="Save"):
    def answer(dialog):
        dialog.devices.setCurrentText(emulator)
        dialog.folder.setText(str(card))
        if memory:
            dialog.sizes.setCurrentText(memory)
        if shown is not None:
            shown.extend(dialog.outcome.toPlainText().splitlines())
        press(dialog, button)

    return answer


def test_a_gotek_gets_the_edits_and_the_image_stays_unsaved(user, session, card):
    rename(session)
    user.do("save_for_emulator", choose(card, "Gotek"))
    assert files(card) == ["Keys.hfe"] and name_in(card / "Keys.hfe") == "Edited"
    assert session.document.modified and name_in(session.document.path) == "Keys 48"


def test_the_first_free_id_is_proposed_and_the_card_is_remembered(user, image, card):
    user.open(image(kind="s760-floppy"))
    (card / "CD1.iso").touch()
    user.do("save_for_emulator", choose(card, "BlueSCSI"))
    user.do("save_for_emulator", lambda dialog: (dialog.devices.setCurrentText("BlueSCSI"), dialog.accept()))
    assert files(card) == ["CD1.iso", "HD20_512.hda", "HD30_512.hda"]


def test_a_file_is_replaced_only_on_request(user, session, card):
    (card / "Keys.hfe").write_bytes(b"precious")
    user.do("save_for_emulator", choose(card, "Gotek"), "Cancel")
    assert (card / "Keys.hfe").read_bytes() == b"precious"
    user.do("save_for_emulator", choose(card, "Gotek"), "Replace")
    assert name_in(card / "Keys.hfe") == "Keys 48"


def test_the_spread_of_an_s550_cd_is_shown_beforehand(user, tmp_path, card, monkeypatch):
    monkeypatch.setattr(emulators, "AREAS_ON_A_DISK", 2)
    monkeypatch.setattr(emulators, "MEGABYTES", 20)
    (tmp_path / "library.iso").write_bytes(s550_cd(3))
    user.open(tmp_path / "library.iso")
    user.do("save_for_emulator", choose(card, "ZuluSCSI", shown := []))
    assert "3 areas will be on 2 hard disks" in shown[-3]
    assert shown[-2:] == ["Writes HD1.img", "Writes HD2.img"] and files(card) == ["HD1.img", "HD2.img"]


def test_a_volume_that_exceeds_the_samplers_memory_is_named_before_and_after(user, tmp_path, wavs, card):
    with Document.new("s760-disk", 8) as document:
        import_files(document.medium, [wavs("Long", seconds=9)])  # 2.3 MB
        document.save_as(tmp_path / "long.img")
    user.open(tmp_path / "long.img")
    user.do("save_for_emulator", choose(card, "ZuluSCSI", roomy := [], "8 MB", "Cancel"))
    user.do("save_for_emulator", choose(card, "ZuluSCSI", tight := [], "2 MB"))
    assert "does not fit" not in roomy[0] and "Long" in tight[0] and "does not fit" in tight[0]
    assert tight[0] in user.notice and files(card) == ["HD1.img"]
