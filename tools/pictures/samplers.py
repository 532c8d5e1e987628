"""The pictures of docs/samplers.md and docs/playback.md."""

from PySide6.QtGui import QPixmap

from app.formats.document import Document
from app.formats.system_program import SystemProgram
from app.librarian.adding import add_fitted
from app.ui.jobs import system_programs
from tools import demo_sounds
from tools.pictures.studio import Studio

_SIZE_TABLES = range(0x200, 0x1200)
_PROGRAM_SIZE = 0xFC000


def keyboard(studio: Studio) -> QPixmap:
    studio.show("performance", "Demo Sounds")
    return studio.picture(studio.window.transport)


def memory_fit(studio: Studio) -> QPixmap:
    medium = (session := studio.demo()).document.medium
    session.edit("Import", lambda: add_fitted(medium, [demo_sounds.pad(48_000, 8)], "Long Pad"))
    studio.show("volume", "Long Pad")
    studio.window.statusBar().memory.sizes.setCurrentIndex(0)
    return studio.picture(studio.window.statusBar().memory)


def system_program(studio: Studio) -> QPixmap:
    """The program is a stand-in, with nothing but a version line."""
    stand_in = SystemProgram("S-760", False, b"S-760 Ver. 2.24", bytes(range(256)) * (_PROGRAM_SIZE // 256))
    system_programs.install(studio.workspace, studio.demo(), stand_in)
    page = studio.picture(studio.window.pages.overview)
    return page.copy(0, 0, page.width(), 190)


def mend(studio: Studio) -> QPixmap:
    """A floppy is made as release 0.1.0 made them."""
    path = studio.folder / "Earlier.img"
    with Document.new("s760-floppy") as floppy:
        add_fitted(floppy.medium, [demo_sounds.bass(44_100), demo_sounds.kit(44_100)], "Bass and Drums")
        for patch in floppy.medium.items("patch"):
            patch.set({"program": 1})
        floppy.image.write(_SIZE_TABLES.start, b"\xff" * len(_SIZE_TABLES))
        floppy.save_as(path)
    studio.window.check_panel.check(studio.open(path))
    return studio.picture(studio.window.check_panel)
