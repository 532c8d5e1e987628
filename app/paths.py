"""Where the program's own files live: shipped resources, settings, and lasting data."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent


def resource(name: str) -> Path:
    """A shipped file. A wheel holds these inside the package, a checkout beside it."""
    installed = _PACKAGE / "resources"
    return (installed if installed.is_dir() else _PACKAGE.parent / "resources") / name


def manual_folder() -> Path:
    """The folder with the README and `docs`."""
    installed = _PACKAGE / "manual"
    return installed if installed.is_dir() else _PACKAGE.parent


def data_folder() -> Path:
    """The user's folder for settings, recovery files and the search index; WAVEBANK_HOME moves it."""
    return Path(os.environ.get("WAVEBANK_HOME") or platformdirs.user_data_dir("Wavebank", appauthor=False))


def demo_images() -> list[Path]:
    return sorted(resource("demo").glob("*.xz"))


def is_demo(path: Path) -> bool:
    return path.parent == resource("demo")
