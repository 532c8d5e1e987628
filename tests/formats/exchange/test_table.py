import subprocess
import sys
from pathlib import Path

import pytest

from app.formats.exchange.table import FORMATS, format_of_file

ROOT = Path(__file__).parents[3]


def test_the_manual_has_the_same_table():
    section = (ROOT / "docs/export.md").read_text(encoding="utf-8").split("## Formats\n")[1].split("\n#")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")][2:]
    assert [[cell.strip(" `") for cell in row] for row in rows] == [
        [
            each.name,
            each.key if each.writer else "",
            each.suffix,
            "Yes" if each.reader else "No",
            each.summary,
        ]
        for each in FORMATS
    ]


def test_the_table_loads_no_format_until_it_is_used():
    code = "import sys, app.formats.exchange.table; print(*sorted(sys.modules))"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert [name for name in loaded.stdout.split() if ".exchange." in name] == ["app.formats.exchange.table"]


@pytest.mark.parametrize("format", FORMATS, ids=lambda format: format.key)
def test_a_row_names_code_that_exists(format):
    assert bool(format.reader) == bool(format.recogniser)
    assert not format.reader or callable(format.load_reader())
    assert not format.writer or format.key in ("sfz", "sf2") or format.load_writer()


def test_a_file_is_known_by_its_content(tmp_path):
    (tmp_path / "a.sfz").write_text("<region> sample=a.wav")
    (tmp_path / "b.wav").write_text("Not a sound.")
    assert format_of_file(tmp_path / "a.sfz").key == "sfz"
    assert format_of_file(tmp_path / "b.wav") is None
