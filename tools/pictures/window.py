"""The pictures of docs/window.md."""

from PySide6.QtCore import QRect
from PySide6.QtGui import QPixmap

from app.librarian import arranging
from tools.pictures.studio import Studio


def window(studio: Studio) -> QPixmap:
    studio.demo()
    studio.demo("S-550")
    studio.show("patch", "Tine Piano")
    return studio.picture()


def image_page(studio: Studio) -> QPixmap:
    studio.demo("S-550")
    rows = studio.window.pages.overview.contents
    rows.setFocus()
    rows.selectRow(1)
    return studio.picture(studio.window.pages.overview).copy(QRect(0, 0, 956, 220))


def history(studio: Studio) -> QPixmap:
    patch, session = studio.show("patch", "Pluck Bass"), studio.demo()
    session.edit("Rename “Pluck Bass”", lambda: patch.set({"name": "Soft Bass"}))
    session.edit("Patch Level", lambda: patch.set({"level": 100}))
    session.edit("Duplicate “Soft Bass”", lambda: arranging.duplicate_whole([patch]))
    studio.workspace.undo()
    studio.window.history_panel.show()
    return studio.picture(studio.window.history_panel).copy(QRect(0, 0, 300, 125))
