"""Starts the window on this system's own screen, opens the demo and quits: python -m tools.try_window"""

import os
import sys
import tempfile

PATIENCE = 120_000  # milliseconds


def main() -> None:
    from PySide6.QtGui import QGuiApplication
    from PySide6.QtTest import QTest

    from app.paths import demo_images
    from app.ui.startup import Application

    if "WINEPREFIX" in os.environ:  # Qt aborts when Wine 8 cannot name the desktop's colours
        QGuiApplication.setDesktopSettingsAware(False)
    application = Application()
    window, faults = application.window, []
    sys.excepthook = lambda _kind, error, _trace: faults.append(error)
    application.start([])
    is_shown = QTest.qWaitForWindowExposed(window, PATIENCE)
    window.welcome.demo.click()
    for _ in range(PATIENCE // 100):  # all but the first image open beside the window
        QTest.qWait(100)
        if faults or len(window.workspace.sessions) == len(demo_images()):
            break
    window.repaint()
    titles, instrument = [session.title for session in window.workspace.sessions], window.audition.instrument
    window.close()
    if faults or not (is_shown and instrument and len(titles) == len(demo_images())):
        sys.exit(f"FAILED: shown {is_shown}, images {titles}, faults {faults}")
    print(f"ok: the window opens on {application.platformName()}, with {instrument.name} ready to play")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["WAVEBANK_HOME"] = home
        os.environ.pop("QT_QPA_PLATFORM", None)
        main()
