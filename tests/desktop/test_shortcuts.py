"""Each shortcut is started the way its system would start it, where that can be done here."""

import json
import os
import plistlib
import shutil
import subprocess
import sys
import time

import pytest

from app import desktop
from app.desktop.macos import ApplicationBundle
from app.desktop.shortcut import IDENTIFIER, SUFFIXES, window_command
from app.formats.saving.file_types import PLAIN_SUFFIXES


def needs(*programs):
    is_missing = sys.platform != "linux" or not all(map(shutil.which, programs))
    return pytest.mark.skipif(is_missing, reason=f"it needs {' and '.join(programs)}")


on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it needs Windows")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    folder.mkdir()
    for name in ("HOME", "USERPROFILE", "APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(folder))
    return folder


class Program:
    """It stands in a folder with an awkward name, and writes down its arguments."""

    def __init__(self, folder):
        script = folder / "Zoë's $HOME `x` & 100%" / "program.py"
        script.parent.mkdir()
        self._record = folder / "arguments.json"
        script.write_text(
            "import json, os, sys\n"
            "with open(sys.argv[1] + '~', 'w') as file: json.dump(sys.argv[2:], file)\n"
            "os.replace(sys.argv[1] + '~', sys.argv[1])\n"
        )
        self.command = [sys.executable, str(script), str(self._record)]

    def arguments(self):
        deadline = time.monotonic() + 60
        while not self._record.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return json.loads(self._record.read_text())


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


def test_every_suffix_that_we_save_under_is_offered():
    assert {suffix[1:] for suffix in PLAIN_SUFFIXES} <= set(SUFFIXES)


def test_the_command_of_a_shortcut_is_ours_in_any_working_folder(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('another app')")
    done = subprocess.run([*window_command(), "--version"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@needs("gio", "desktop-file-validate", "update-mime-database")
def test_a_linux_desktop_starts_the_entry_and_offers_it_for_our_files(program, tmp_path, home):
    shortcut, image = desktop.shortcut(), tmp_path / "My disk.hfe"
    image.write_bytes(b"HXCPICFE" + bytes(512))
    shortcut.add(program.command, b"icon")
    subprocess.run(["desktop-file-validate", shortcut.path], check=True)
    subprocess.run(["gio", "launch", shortcut.path, image], check=True)
    assert program.arguments() == [str(image)]
    kind = subprocess.check_output(["gio", "info", "-a", "standard::content-type", image], text=True).split()[
        -1
    ]
    assert "wavebank.desktop" in subprocess.check_output(["gio", "mime", kind], text=True)
    shortcut.remove()
    assert not list(home.rglob("wavebank*"))


@pytest.mark.skipif(sys.platform == "win32", reason="its program is a shell script")
def test_the_bundle_for_macos_starts_the_command_and_names_our_files(program, home):
    bundle = ApplicationBundle()
    bundle.add(["/gone"], b"old")
    bundle.add(program.command, b"icon")
    properties = plistlib.loads((bundle.path / "Contents/Info.plist").read_bytes())
    subprocess.run([bundle.path / "Contents/MacOS" / properties["CFBundleExecutable"], "a b"], check=True)
    assert program.arguments() == ["a b"]
    assert properties["CFBundleIdentifier"] == IDENTIFIER
    assert "hfe" in properties["CFBundleDocumentTypes"][0]["CFBundleTypeExtensions"]
    bundle.remove()
    assert not list(home.rglob("Wavebank*"))


def test_a_whole_application_of_that_name_is_never_replaced():
    bundle = ApplicationBundle()
    (bundle.path / "Contents").mkdir(parents=True)
    with pytest.raises(OSError, match="whole application"):
        bundle.add(["python"], b"icon")
    assert [path.name for path in bundle.path.rglob("*")] == ["Contents"]


@pytest.fixture
def classes(monkeypatch):
    """A branch of the registry that stands for the user's file types."""
    import winreg

    from app.desktop import windows

    branch = rf"Software\Wavebank test {os.getpid()}"
    monkeypatch.setattr(windows, "_CLASSES", branch)

    def value(path, name=""):
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"{branch}\{path}") as key:
            return winreg.QueryValueEx(key, name)[0]

    yield value
    subprocess.run(["reg", "delete", rf"HKCU\{branch}", "/f"], capture_output=True)


@on_windows
def test_windows_starts_the_shortcut_and_offers_it_without_taking_the_default(program, classes):
    shortcut = desktop.shortcut()
    shortcut.add([*program.command, "a b"], b"icon")
    os.startfile(shortcut.path)
    assert program.arguments() == ["a b"]
    assert classes(r".iso\OpenWithProgids", "Wavebank.Image") == ""
    assert classes(r"Wavebank.Image\shell\open\command").endswith('"a b" "%1"')
    with pytest.raises(FileNotFoundError):
        classes(".iso")
    shortcut.remove()
    assert not shortcut.path.exists()
    for path, name in ((r".iso\OpenWithProgids", "Wavebank.Image"), ("Wavebank.Image", "")):
        with pytest.raises(FileNotFoundError):
            classes(path, name)
