"""The manual tells the truth: its example runs, its reference is current, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest

from app import api
from app.cli.arguments import COMMANDS, command_parser
from tests.builders import saved
from tools.make_reference import TARGET, reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)
    original = saved("s770-disk", tmp_path).rename(tmp_path / "Orchestra.iso")
    before = original.read_bytes()
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out.startswith("sample:0 Low 57 0.3")
    assert original.read_bytes() == before
    assert "Keys.sfz" in {path.name for path in tmp_path.glob("instruments/**/*.sfz")}
    with api.open_image("Orchestra, retuned.iso") as image:
        assert image.fields("sample:0")["root_key"] == 62


def test_the_python_interface_hears_refuses_and_saves_in_place(tmp_path):
    path = saved("s550-floppy", tmp_path)
    with api.open_image(path) as image:
        assert image.warnings() == []
        assert image.items()[0] == api.Entry("patch:0", "patch", "Keys", ("tone:0", "tone:1"))
        audio, rate = image.audio("High")
        assert np.abs(np.fft.rfft(audio)).argmax() * rate / len(audio) == pytest.approx(440, abs=2)
        for wrong in (
            lambda: image.audio("Keys"),
            lambda: image.set("High", name="Top", root_key=999),
            lambda: image.export(tmp_path / "out", format="mp3"),
            lambda: api.open_image(tmp_path / "absent.img"),
        ):
            with pytest.raises(api.WavebankError):
                wrong()
        image.set("High", name="Top")
        image.save()
    with api.open_image(path) as image:
        assert image.fields("tone:1")["name"] == "Top"


def test_all_that_the_python_interface_offers_is_in_the_manual():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    methods = [f"Image.{name}(" for name in vars(api.Image) if not name.startswith("_")]
    assert [name for name in [*api.__all__, *methods] if f"`{name}" not in page] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_each_option_of_a_command_is_in_the_manual(command):
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    [synopsis] = re.findall(rf"^wavebank {command} .*(?:\n  .*)*", page, re.M)
    for_all = " ".join(re.findall(r"^\| (`--.*?) \|", page, re.M))
    options = set(re.findall(r"--[\w-]+", command_parser(command).format_usage()))
    assert options - set(re.findall(r"--[\w-]+", for_all)) == set(re.findall(r"--[\w-]+", synopsis))


def test_the_parameter_reference_is_current():
    assert TARGET.read_text("utf-8") == reference()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
