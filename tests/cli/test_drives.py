"""A command or a script that takes one drive of a card says so, and can reach the others."""

import pytest

import wavebank
from app.cli.main import main
from tests.builders import saved


@pytest.fixture
def card(disk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "card.img").write_bytes(disk.read_bytes() * 2)
    return path


@pytest.mark.parametrize(
    ("words", "option"),
    [
        ("check card.img", "--drive"),
        ("export card.img -o out --force", "--drive"),
        ("set card.img sample:0 name=New", "--drive"),
        ("copy card.img patch:0 --to s760-disk.img", "--drive"),
        ("copy s760-disk.img patch:0 --to card.img", "--to-drive"),
    ],
)
def test_a_command_warns_of_the_other_drives_unless_one_was_picked(card, capsys, words, option):
    assert main(words.split()) == 0
    assert f"It holds 2 drives, and only drive 1 was opened. {option} N" in capsys.readouterr().err
    assert main([*words.split(), option, "1"]) == 0
    assert "drives" not in capsys.readouterr().err


def test_a_copy_goes_to_the_drive_that_is_named_and_no_other(run, card, disk, tmp_path):
    run("copy", saved("s550-floppy", tmp_path), "patch:0", "--to", card, "--to-drive", 2)
    first, second = (run("list", card, "--drive", number, "--json")["items"] for number in (1, 2))
    assert len(second) > len(first)
    assert card.read_bytes().startswith(disk.read_bytes())


def test_a_copy_goes_from_one_drive_of_a_card_to_another(run, card):
    run("set", card, "sample:0", "name=Travels", "--drive", 2)
    run("copy", card, "Travels", "--drive", 2, "--to", card, "--to-drive", 1)
    assert run("show", card, "Travels", "--json")["id"] != "sample:0"


def test_python_opens_any_drive_and_warns_of_the_others(card):
    with wavebank.open_image(card, drive=2) as image:
        assert image.warnings() == ["It holds 2 drives, and only drive 2 was opened."]
        image.set("sample:0", name="Second")
        image.save()
    with wavebank.open_image(card) as first, wavebank.open_image(card, drive=2) as second:
        assert first.fields("sample:0")["name"] != second.fields("sample:0")["name"] == "Second"
    for wrong in (0, 3, "2", None):
        with pytest.raises(wavebank.WavebankError, match="drive"):
            wavebank.open_image(card, drive=wrong)
