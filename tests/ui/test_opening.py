from app.ui.dialogs import new_image
from tests import rips
from tests.formats.containers.test_drives import disk, names, sound
from tests.ui.user import press


def test_the_window_shows_every_drive_and_saves_each(user, tmp_path):
    path = rips.lay(tmp_path, {"card.img": disk("One") + disk("Two")})
    user.open(path)
    user.open(path)
    assert user.titles() == ["card.img, drive 1", "card.img, drive 2"]
    for session, name in zip(user.workspace.sessions, "AB", strict=True):
        session.edit("Rename", lambda: sound(session.document).set({"name": name}))  # noqa: B023
    for session in user.workspace.sessions:
        user.select(sound(session.document))
        user.do("save")
    assert names(path) == ["A", "B"]


def test_a_new_image_takes_the_system_program_of_the_users_own_disk(user, tmp_path, image, monkeypatch):
    header = (bytes(4) + b"S770 MR25A\0\x50").ljust(32, b" ") + b" S-760 System Disk    Ver. 2.24\0"
    system = rips.lay(tmp_path, {"system.img": header + rips.noise(1_474_560 - len(header))})
    chosen, said = [image(), system], []
    monkeypatch.setattr(new_image, "choose_files", lambda *_, **__: [chosen.pop(0)])

    def answer(dialog):
        dialog.kinds.setCurrentIndex(dialog.kinds.findData("s760-disk"))
        dialog.sizes.setCurrentIndex(0)
        for _ in range(2):
            press(dialog, "From Your Disk…")
            said.append((dialog.systems.currentText(), dialog.advice.text()))
        press(dialog, "Create")

    user.do("new", answer)
    assert said[0][0] == "None" and said[0][1].startswith("Keys.img: ")
    assert "no sampler has been started" in said[1][1]
    assert user.workspace.sessions[0].document.medium.system_title() == said[1][0] != "None"
