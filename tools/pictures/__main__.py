"""Finds the scenes, and saves a picture of each."""

import importlib
import inspect
import os
import pkgutil
import sys
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path

from PySide6.QtGui import QFont, QPixmap
from PySide6.QtWidgets import QApplication

from app.ui.theme import apply_theme
from tools.pictures.studio import Studio

TARGET = Path(__file__).parents[2] / "docs" / "pictures"

Scene = Callable[[Studio], QPixmap]


def scenes() -> dict[str, Scene]:
    """The scenes, by the names of their pictures."""
    names = {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    modules = [importlib.import_module(f"tools.pictures.{name}") for name in names - {"__main__", "studio"}]
    return {
        name.replace("_", "-"): function
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    }


def take(scene: Scene, target: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WAVEBANK_HOME"] = str(Path(folder, "data"))
        (files := Path(folder, "Sounds")).mkdir()
        studio = Studio(files)
        try:
            scene(studio).save(str(target), quality=0)
        finally:
            studio.close()


def main(wanted: Collection[str]) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication(["wavebank"])
    application.setFont(QFont("DejaVu Sans", 9))
    apply_theme("light")
    known = scenes()
    for name in wanted or sorted(known):
        take(known[name], TARGET / f"{name}.png")
        print(name)


if __name__ == "__main__":
    main(sys.argv[1:])
