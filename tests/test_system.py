import importlib.util
import io
import sys
from pathlib import Path

import pytest

from app import system

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the wheels bring their libraries")


@pytest.fixture
def linux(monkeypatch):
    """Play a distribution that lacks some libraries."""

    def play(release, *lacking):
        monkeypatch.setattr(system.platform, "freedesktop_os_release", lambda: release)
        monkeypatch.setattr(system, "_loads", lambda file: not file.startswith(lacking))
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")

    return play


@pytest.fixture
def bootstrap(monkeypatch):
    spec = importlib.util.spec_from_file_location(
        "bootstrap", Path(__file__).parents[1] / "packaging/bootstrap.py"
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.calls = []
    monkeypatch.setattr(module.subprocess, "call", lambda command, **_: module.calls.append(command) or 0)
    monkeypatch.setattr(module.shutil, "which", str)
    return module


@pytest.mark.parametrize(
    ("release", "advice"),
    [
        ({"ID": "linuxmint", "ID_LIKE": "ubuntu"}, "apt-get install libxcb-cursor0"),
        ({"ID": "fedora"}, "dnf install xcb-util-cursor"),
        ({"ID": "nixos"}, "what Debian calls libxcb-cursor0"),
    ],
)
def test_a_missing_library_is_named_with_its_package(linux, release, advice):
    linux(release, "libxcb-cursor")
    named, remedy = system.missing_libraries()
    assert "libxcb-cursor.so.0" in named and advice in remedy


def test_only_what_the_platform_plugin_needs_is_asked_for(linux, monkeypatch):
    linux({"ID": "debian"}, "libxcb", "libportaudio")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert system.missing_libraries() == []
    assert "apt-get install libportaudio2" in system.portaudio_advice()


def test_libraries_are_really_looked_for():
    here, nowhere = (system.Library(file, "", "", "") for file in ("libm.so.6", "libnothing.so.9"))
    assert system.absent([here, nowhere]) == [nowhere]


@pytest.mark.parametrize(
    ("release", "user", "answer", "start"),
    [
        ("debian", 0, None, "env"),
        ("ubuntu", 1000, "y\n", "sudo"),
        ("ubuntu", 1000, "\n", None),
        ("ubuntu", 1000, None, None),
        ("fedora", 0, None, None),
    ],
)
def test_run_installs_libraries_only_as_root_or_when_told_to(
    linux, bootstrap, monkeypatch, capsys, release, user, answer, start
):
    linux({"ID": release}, "libportaudio")
    terminal = io.StringIO(answer or "y\n")
    terminal.isatty = lambda: answer is not None
    monkeypatch.setattr(sys, "stdin", terminal)
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: user)
    bootstrap.provide_libraries()
    if start:
        assert (bootstrap.calls[-1][0], bootstrap.calls[-1][-1]) == (start, "libportaudio2")
    else:
        assert not bootstrap.calls and "libportaudio.so.2" in capsys.readouterr().err
