"""The pictures of docs/editing.md. The first is also the README's."""

from PySide6.QtGui import QPixmap

from app.formats.item import Item
from app.ui.pages.page import Page
from app.ui.widgets.key_map_editor import KeyMapEditor
from tools.pictures.studio import Studio

_MELLOW = {"filter_mode": 0, "cutoff": 74, "resonance": 14, "tvf_depth": 18}
_SWEEP = {"tvf_time_2": 45, "tvf_level_2": 60, "tvf_time_3": 70, "tvf_level_3": 25, "tvf_time_4": 30}


def _set(studio: Studio, items: list[Item], values: dict[str, int]) -> None:
    studio.workspace.sessions[0].edit("Shape", lambda: [item.set(values) for item in items])


def _save(studio: Studio) -> None:
    session = studio.workspace.sessions[0]
    session.document.save_as(studio.folder / "Studio.img")
    session.mark_saved()


def _page(studio: Studio) -> Page:
    page = studio.window.pages.stack.currentWidget()
    assert isinstance(page, Page)
    return page


def patch(studio: Studio) -> QPixmap:
    piano = studio.show("patch", "Tine Piano")
    _set(studio, piano.uses(), _MELLOW | _SWEEP)
    _save(studio)
    studio.demo("S-550")
    studio.workspace.reveal.emit([piano])
    studio.workspace.unfold.emit(piano)
    studio.window.browser.view.scrollToTop()
    return studio.picture()


def compare(studio: Studio) -> QPixmap:
    kit = studio.show("patch", "Drum Kit")
    snare = kit.medium.find("Snare", "partial")
    _set(studio, [snare], _MELLOW | {"tva_time_1": 25, "level": 96})
    keys = _page(studio).findChild(KeyMapEditor)
    assert keys
    keys.select(38, 38)
    studio.window.pages.comparison.compare.trigger()
    return studio.picture(studio.window.pages)


def mixer(studio: Studio) -> QPixmap:
    performance = studio.show("performance", "Demo Sounds")
    values = {"part_1_low_key": 48, "part_1_pan": -12, "part_2_level": 80, "part_2_low_key": 55}
    _set(studio, [performance], values | {"part_2_pan": 16, "part_3_level": 110, "part_3_high_key": 47})
    _save(studio)
    picture = studio.picture(studio.window.pages)
    return picture.copy(0, 0, picture.width(), 310)


def partial(studio: Studio) -> QPixmap:
    studio.show("partial", "EP C4")
    return studio.picture(studio.window.pages)
