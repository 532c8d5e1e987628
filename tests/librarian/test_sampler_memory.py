import json

import pytest

from app.cli.main import main
from app.formats.sound.instrument import Instrument, Zone
from app.librarian import arranging, rearrange, sampler_memory
from app.librarian.adding import add_fitted
from tests.builders import blank, sine, stocked

SEGMENT = 9216
IN_TWO_MEGABYTES = 225  # segments


def holding(segments):
    disk = stocked("s770-disk")
    long = sine(220, (segments * 4608 - 100) / 44100)
    add_fitted(disk.medium, [Instrument("Long", (Zone(long),))], "Long")
    return disk


@pytest.mark.parametrize(("segments", "fits"), [(IN_TWO_MEGABYTES, True), (IN_TWO_MEGABYTES + 1, False)])
def test_each_volume_is_weighed_by_itself(segments, fits):
    medium = holding(segments).medium
    small, long = sampler_memory.loads_on(medium, 2)
    assert (small.title, small.memory.used, small.fits) == ("Test", 9 * SEGMENT, True)
    assert (long.memory.used, long.fits) == (segments * SEGMENT, fits)
    assert sampler_memory.too_large(medium, 2) == ([] if fits else [long.sentence])
    assert sampler_memory.too_large(medium, 4) == []


def test_32_megabytes_are_the_known_3638_segments():
    [load] = sampler_memory.loads_on(stocked("s760-floppy").medium, 32)
    assert load.memory.total == 3638 * SEGMENT


def test_a_sample_that_two_patches_share_counts_once():
    medium = stocked("s760-disk").medium
    keys = medium.find("Keys", "patch")
    assert sampler_memory.load_of([keys, *rearrange.duplicate([keys])]).memory.used == 4 * SEGMENT


def test_too_many_patches_do_not_fit_however_small():
    medium = blank("s770-disk").medium
    volume = arranging.create(medium, "volume", "Many")
    for count in (32, 32, 32, 32, 1):
        assert sampler_memory.load_of([volume]).fits
        performance = arranging.create(volume, "performance")
        for _ in range(count):
            arranging.create(performance, "patch")
    assert sampler_memory.load_of([volume]).sentence == (
        "“Many” does not fit a sampler with 32 MB: it needs 129 patches (the sampler holds 128)."
    )


@pytest.mark.parametrize("kind", ["s550-floppy", "s550-disk", "srx"])
def test_there_is_no_question_where_all_always_fits(kind):
    assert sampler_memory.loads_on(stocked(kind).medium, 2) == []


def test_check_weighs_the_volumes_only_when_asked(tmp_path, capsys):
    [path] = map(str, holding(300).write_copy(tmp_path / "disk.img"))
    assert main(["check", path]) == 0
    assert capsys.readouterr().out == "No faults.\n"
    assert main(["check", path, "--memory", "4"]) == 0
    assert "“Long” needs 2.6 MB, and fits a sampler with 4 MB." in capsys.readouterr().out
    assert main(["check", path, "--memory", "2", "--json"]) == 1
    [finding] = json.loads(capsys.readouterr().out)["findings"]
    assert finding["message"].startswith("“Long” does not fit a sampler with 2 MB")


def test_check_warns_of_options_that_have_no_effect(tmp_path, capsys):
    [path] = map(str, stocked("s550-floppy").write_copy(tmp_path / "disk.img"))
    assert main(["check", path, "--memory", "4", "--oddities", "-o", str(tmp_path / "out.img")]) == 0
    said = capsys.readouterr().err
    assert said.count("does nothing without --repair") == 2 and "has no S-7XX volume" in said
