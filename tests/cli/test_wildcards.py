"""Patterns and `~` as Windows's shells hand them over: unexpanded."""

from pathlib import Path

import pytest

from app.cli.wildcards import expanded
from tests.audio_files import sixteen, write_wav
from tests.builders import sine


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "piano [soft]").mkdir()
    for level, name in enumerate(("b C4.wav", "A C3.wav"), 1):
        write_wav(tmp_path / "piano [soft]" / name, sixteen(sine(220 * level).audio.read()))


def test_the_manuals_example_imports_every_match(run, disk, tmp_path):
    run("import", f"~/{disk.name}", "~/piano [soft]/*.wav", "-o", "~/out.img")
    items = run("list", tmp_path / "o?t.img", "--json")["items"]
    assert {"A C3", "b C4"} <= {item["name"] for item in items if item["kind"] == "sample"}


def test_matches_come_in_the_order_of_their_names(tmp_path):
    assert [path.name for path in expanded([Path("~/*/*.wav")])] == ["A C3.wav", "b C4.wav"]


def test_a_pattern_without_a_match_is_named_as_it_was_given(run, disk):
    assert "*.flac" in run("import", disk, "~/*.flac", status=1)


def test_several_matches_are_refused_where_one_file_is_wanted(run):
    assert "matches 2 files" in run("list", "~/*/*.wav", status=1)
