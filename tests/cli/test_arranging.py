from app.cli.main import main
from app.formats.document import Document
from tests.builders import saved


def held(image, item):
    with Document.open(image) as document:
        return [used.name for used in document.medium.find(item).uses()]


def test_create_makes_the_levels_between_and_gives_them_the_id(run, disk):
    assert run("create", disk, "volume", "--name", "Set").split() == ["volume:1", "Set"]
    assert "DRM:Kit" in run("create", disk, "Patch", "--name", "Kit", "--id", "DRM", "--into", "Set")
    assert held(disk, "volume:1") == held(disk, "performance:1") == ["DRM:Kit"]


def test_create_refuses_with_the_reason_and_writes_nothing(run, disk, tmp_path):
    floppy, before = saved("s550-floppy", tmp_path), disk.read_bytes()
    assert "Choose from patch" in run("create", floppy, "volume", status=1)
    assert "have no ID" in run("create", floppy, "patch", "--id", "PNO", status=1)
    assert "one to three" in run("create", disk, "patch", "--id", "PIANO", status=1)
    assert "cannot go into" in run("create", disk, "volume", "--into", "patch:0", status=1)
    assert disk.read_bytes() == before


def test_copy_goes_into_the_item_or_says_that_it_cannot(run, disk, tmp_path, capsys):
    floppy = saved("s550-floppy", tmp_path)
    run("copy", floppy, "patch:0", "--to", disk, "--into", "performance:0")
    run("copy", disk, "patch:2", "--to", disk, "--into", "performance:0")
    assert [name.split()[0] for name in held(disk, "performance:0")] == ["Keys", "Wide", "Hit", "Keys"]
    with Document.open(disk) as document:
        assert len(document.medium.find("performance:0").links()) == 5
    assert main(["copy", str(floppy), "patch:1", "--to", str(disk), "--into", "sample:0"]) == 0
    assert "stands beside it" in capsys.readouterr().err
