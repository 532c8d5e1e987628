"""The pictures of docs/saving.md."""

from functools import partial

from PySide6.QtGui import QPixmap

from tools.pictures.studio import Studio


def earlier_versions(studio: Studio) -> QPixmap:
    demo = studio.demo()
    [path] = demo.document.write_copy(studio.folder / "My Sounds.img")
    studio.workspace.remove(demo)
    session = studio.open(path)
    medium = session.document.medium
    for label, name, values in (
        ("Rename “Snare”", "Snare", {"name": "Tight Snare"}),
        ("Set Original Key", "Kick", {"root_key": 38}),
        ("Rename “Hat”", "Hat", {"name": "Closed Hat"}),
    ):
        session.edit(label, partial(medium.find(name, "sample").set, values))
        studio.window.commands["save"].trigger()
        studio.wait(1)
    return studio.dialog(studio.window.commands["versions"].trigger)
