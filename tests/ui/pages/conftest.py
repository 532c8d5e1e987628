import pytest

from tests.ui.pages.rig import Rig, disk


@pytest.fixture
def rig(qtbot):
    window = Rig()
    qtbot.addWidget(window, before_close_func=Rig.shut)
    window.open(disk())
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    return window
