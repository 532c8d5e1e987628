import pytest

import wavebank
from app import log
from app.formats.saving import history
from tests.builders import saved


@pytest.mark.parametrize("kind", ["s760-disk", "s760-floppy"])
def test_each_command_is_undone_in_turn_and_the_list_says_when_and_what(run, tmp_path, kind):
    path = saved(kind, tmp_path)
    first = path.read_bytes()
    run("set", path, "sample:0", "name=Changed")
    second = path.read_bytes()
    run("delete", path, "patch:0")
    third = path.read_bytes()
    saves = run("undo", path, "--json")
    assert [save["description"] for save in saves] == [
        f"wavebank delete {path.name} patch:0",
        f"wavebank set {path.name} sample:0 name=Changed",
    ]
    assert saves[0]["time"][:10] in run("undo", path, "--list")
    assert "delete" in run("undo", path) and path.read_bytes() == second
    assert "Changed" in run("undo", path) and path.read_bytes() == first
    assert "No earlier version" in run("undo", path, status=1)
    run("undo", path, "--redo")
    run("undo", path, "--redo")
    assert path.read_bytes() == third


def test_a_repair_can_be_undone(run, disk):
    damaged = bytearray(disk.read_bytes())
    damaged[0x80800 + 2 * 116 : 0x80800 + 2 * 117] = bytes(2)  # the first sample's chain breaks off
    disk.write_bytes(damaged)
    run("check", disk, "--repair")
    assert disk.read_bytes() != damaged
    run("undo", disk)
    assert disk.read_bytes() == damaged


def test_a_file_that_has_changed_since_is_refused(run, disk):
    run("set", disk, "sample:0", "name=Changed")
    disk.write_bytes(theirs := disk.read_bytes()[:-6] + b"theirs")
    assert "Something else has changed" in run("undo", disk, status=1) and disk.read_bytes() == theirs


def test_the_earlier_versions_can_be_cleared(run, disk):
    run("set", disk, "sample:0", "name=Changed")
    assert "1 save" in run("undo", disk, "--clear") and history.total_size() == 0


def test_a_missing_file_is_called_so(run, tmp_path):
    assert "no such file" in run("undo", tmp_path / "none.img", status=1)


def test_the_log_has_saves_and_refusals_but_nothing_of_a_command_that_only_reads(run, disk):
    log.log_file().unlink(missing_ok=True)
    run("list", disk)
    assert not log.log_file().exists()
    run("set", disk, "sample:0", "name=Changed")
    run("show", disk, "sample:99", status=1)
    assert log.text().count(disk.name + ".") == 1 and "There is no item 'sample:99'" in log.text()


def test_the_list_says_what_each_save_from_python_changed(run, disk):
    with wavebank.open_image(disk) as image:
        image.set("sample:0", name="New", root_key=50)
        image.set("patch:0", level=3)
        image.save()
        image.set("patch:0", pan=1)
        image.save(disk)
    assert [save["description"] for save in run("undo", disk, "--json")] == [
        "Python set pan of patch:0",
        "Python set name, root_key of sample:0, level of patch:0",
    ]
