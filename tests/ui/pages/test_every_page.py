"""Every tab of every shape of page, on every specimen, demo and real image."""

import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from app.formats.document import Document
from app.paths import resource
from app.ui.pages.header import name_field
from app.ui.pages.page import Page
from app.ui.widgets.editor import Editor
from tests.specimens import ALL
from tests.ui.pages.rig import Rig

pytestmark = pytest.mark.usefixtures("qtbot")

REAL = ["s550-floppy.out", "s7xx-disk.img", "s760-floppy.img", "w30-blank.hfe", "srjv80-plain.bin"]


@pytest.fixture(scope="module")
def rig(qapp):
    """One for all the images, as in a long day's use: most of the time goes into building pages."""
    window = Rig()
    window.show()
    window.activateWindow()
    yield window
    window.shut()
    window.close()


def one_of_each_shape(medium):
    shapes = {}
    for item in [*medium.settings(), *medium.items()]:
        shapes.setdefault((item.kind, item.layout, *map(type, item.pictures())), item)
    inner = next((found for item in shapes.values() if (found := item.contents())), None)
    return [*shapes.values(), *(one_of_each_shape(inner) if inner else ())]


def look_at_every_tab(page):
    """Draw it, and pass the focus through all that takes it."""
    for tab in range(page.count()):
        page.setCurrentIndex(tab)
        QApplication.processEvents()
        if page.sections[tab].inner and tab == next(n for n, each in enumerate(page.sections) if each.inner):
            look_at_every_tab(page.currentWidget().findChild(Page))
        for widget in page.currentWidget().findChildren(QWidget):
            if (
                widget.isVisible()
                and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
                and not widget.focusProxy()
            ):
                assert widget.accessibleName(), widget
                assert widget.toolTip() or not isinstance(widget, Editor)
                widget.setFocus()


def look_through(rig, path):
    rig.open(document := Document.open(path))
    revision = document.image.revision
    rig.select()
    for item in one_of_each_shape(document.medium):
        rig.select(item)
        sections = [inner for section in rig.page.sections for inner in section.inner or [section]]
        offered = {field.key for section in sections for group in section.groups.values() for field in group}
        assert offered | ({"name"} if name_field(item) else set()) == set(item.layout.fields)
        look_at_every_tab(rig.page)
    for kind in document.medium.kinds:
        if len(items := document.medium.items(kind.key)) > 1:
            rig.select(*items)
    rig.host.commit()
    assert (document.image.revision, rig.undo.count(), rig.notice) == (revision, 0, "")


@pytest.mark.parametrize("name", ALL)
def test_looking_changes_no_byte_of_a_specimen(rig, tmp_path, name):
    look_through(rig, ALL[name](tmp_path))


@pytest.mark.parametrize("path", sorted(resource("demo").glob("*.xz")), ids=lambda path: path.name)
def test_looking_changes_no_byte_of_a_demo(rig, path):
    look_through(rig, path)


@pytest.mark.parametrize("name", REAL)
def test_looking_changes_no_byte_of_a_real_image(rig, real_image, name):
    look_through(rig, real_image(name))


def test_the_first_window_waits_for_no_heavy_library():
    script = "import sys, app.ui.pages.host, app.ui.playback.transport; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"pyqtgraph", "numba", "soundfile", "soxr", "sounddevice", "mido"}
