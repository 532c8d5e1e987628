"""`python -m tools.freeze_release FOLDER [ZIP]` records what this version stores and offers.

Run it on the commit that is released. The stored files name FOLDER, so give an empty one with a neutral
name, such as /media/card. The record goes into tests/released, unless ZIP names another place.
"""

import contextlib
import hashlib
import inspect
import io
import json
import os
import sys
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

from app import __version__, api
from app.cli.arguments import COMMANDS, command_parser
from app.cli.main import main as wavebank
from app.formats.document import Document
from app.formats.families import blanks, families
from app.librarian.adding import add_fitted
from app.librarian.recovery import Recovery
from tools import demo_sounds

RELEASES = Path(__file__).parent.parent / "tests" / "released"
_KINDS = ("s760-floppy", "s760-disk", "s550-floppy", "s50-floppy", "w30-floppy", "s550-disk", "srx")


def options(command: str) -> dict[str, dict[str, Any]]:
    """A command's arguments by their flags, or by their place if they have none."""
    described, place = {}, 0
    for action in command_parser(command)._actions:
        place += not action.option_strings
        for name in action.option_strings or [f"argument {place}"]:
            described[name] = {
                "default": action.default,
                "values": action.nargs,
                "required": action.required,
                "choices": list(action.choices or ()),
            }
    return described


def signatures() -> dict[str, list[str]]:
    """The parameters of everything that `app.api` offers, with their kinds and defaults."""
    methods = {f"Image.{name}": each for name, each in vars(api.Image).items() if not name.startswith("_")}
    offered = {"Entry": api.Entry, "open_image": api.open_image, **methods}
    return {
        name: [
            f"{each.kind.name} {each.replace(annotation=each.empty)}"
            for each in inspect.signature(function).parameters.values()
        ]
        for name, function in offered.items()
    }


def printed(*words: object) -> Any:
    """The JSON that a command prints."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        wavebank([*map(str, words), "--json"])
    return json.loads(output.getvalue())


def _images(folder: Path) -> dict[str, Any]:
    answers = {}
    for kind in _KINDS:
        path = folder / f"{kind}.img"
        with Document.new(kind, min(blanks()[kind].sizes, default=None)) as document:
            kit = demo_sounds.kit(15000)
            add_fitted(document.medium, [demo_sounds.bass(15000), replace(kit, zones=kit.zones[:1])], "Demo")
            document.save_as(path)
        listed = printed("list", path)
        ids = [*listed["settings"], *(item["id"] for item in listed["items"])]
        answers[path.name] = {"list": listed, "show": [printed("show", path, each) for each in ids]}
    return answers


def _earlier_versions(folder: Path) -> dict[str, Any]:
    """Three saves, of which the last is undone. Returns their list, and the SHA-1 of each version."""
    path = folder / "saved.img"
    path.write_bytes((folder / "s550-floppy.img").read_bytes())
    digests = [hashlib.sha1(path.read_bytes()).hexdigest()]
    for command, *rest in (("set", "tone:0", "name=Saved"), ("delete", "tone:0"), ("delete", "patch:0")):
        _run(command, path, *rest)
        digests.append(hashlib.sha1(path.read_bytes()).hexdigest())
    _run("undo", path)
    return {"file": str(path), "list": printed("undo", path), "digests": digests}


def _run(*words: object) -> None:
    if wavebank([*map(str, words)]):
        sys.exit(f"The command {words[0]} failed.")


def _unsaved_edit(folder: Path) -> None:
    document = Document.open(folder / "s760-floppy.img")
    document.medium.find("sample:0").set({"name": "Unsaved"})
    Recovery(document).update()


def _torn_save(folder: Path) -> None:
    """A second link makes the save go in place. A child dies at its second write to the image."""
    path = folder / "torn.img"
    path.write_bytes((folder / "s760-floppy.img").read_bytes())
    os.link(path, folder / "link")
    if not os.fork():
        document = Document.open(path)
        document.medium.find("sample:0").set({"name": "Torn"})
        document.medium.find("patch:0").set({"name": "Torn"})
        before, write = path.read_bytes(), os.write

        def dying(descriptor: int, data: bytes) -> int:
            if path.read_bytes() != before:
                os._exit(0)
            return write(descriptor, data)

        with mock.patch("os.write", dying):
            document.save()
        os._exit(1)
    if os.wait()[1]:
        sys.exit("The save was not cut off.")
    (folder / "link").unlink()


def _settings(folder: Path) -> None:
    from PySide6.QtWidgets import QApplication

    from app.ui.settings import Settings
    from app.ui.window import MainWindow

    application = QApplication(["wavebank", "-platform", "offscreen"])
    settings = Settings()
    chosen = {"theme": "dark", "autoplay": True, "new/kind": "s550-floppy", "export/format": "sfz"}
    chosen |= {"export/folder": str(folder), "library/folder": str(folder), "sound/volume": 37}
    for key, value in chosen.items():
        settings.setValue(key, value)
    settings.set_recent_files([folder / "s760-floppy.img", folder / "srx.img"])
    window = MainWindow(settings)
    window.resize(777, 666)
    window.close()
    application.shutdown()


def main(folder: Path, output: Path = RELEASES / f"{__version__}.zip") -> None:
    if output.exists():
        sys.exit(f"{output.name} exists already, and a release is frozen only once. Raise the version first.")
    with tempfile.TemporaryDirectory() as home:
        os.environ["WAVEBANK_HOME"] = home
        offered = {
            "commands": {command: options(command) for command in COMMANDS},
            "kinds": list(blanks()),
            "api": signatures(),
            "keys": {
                title: list(each.fields) for family in families() for title, each in family.layouts().items()
            },
            "images": _images(folder),
            "find": printed("find", folder, "Kick"),
            "earlier versions": _earlier_versions(folder),
        }
        _unsaved_edit(folder)
        _torn_save(folder)
        _settings(folder)
        with zipfile.ZipFile(output, "x", zipfile.ZIP_LZMA) as archive:
            archive.writestr("offered.json", json.dumps(offered, indent=1))
            for name, top in (("card", folder), ("home", Path(home))):
                for path in sorted(top.rglob("*")):
                    if path.is_file() and path.suffix not in (".lock", ".pointer", ".log"):
                        archive.write(path, name / path.relative_to(top))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
