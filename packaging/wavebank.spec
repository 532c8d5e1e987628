"""The PyInstaller recipe for a double-click application: pyinstaller packaging/wavebank.spec"""

import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

from app import __version__
from app.desktop.macos import bundle_properties
from app.desktop.shortcut import IDENTIFIER
from app.ui.jobs.shortcut import icon_file

NAME = "wavebank" if sys.platform == "linux" else "Wavebank"
# Sound must go through the user's own ALSA, which alone finds its plugins and settings.
SYSTEM_LIBRARIES = ("libasound.so", "libportaudio.so", "libjack.so")


def icon():
    """The program's SVG icon in the form that this system wants."""
    if sys.platform == "linux":
        return None
    format = "icns" if sys.platform == "darwin" else "ico"
    path = Path(workpath, f"wavebank.{format}")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(icon_file(format))
    return str(path)


modules = [path.relative_to(ROOT).with_suffix("").parts for path in ROOT.glob("app/**/*.py")]
analysis = Analysis(
    [str(ROOT / "packaging/launch.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "app/resources"),
        (str(ROOT / "README.md"), "app/manual"),
        (str(ROOT / "docs"), "app/manual/docs"),
    ],
    hiddenimports=[".".join(parts).removesuffix(".__init__") for parts in modules],
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "setuptools", "scipy", "matplotlib"],
    # numba finds what it has cached by the path of the source, and modules in the archive have none.
    module_collection_mode={"app.audio.kernel": "py", "app.formats.rom.building.encoder": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name=NAME, console=False, icon=icon())
binaries = [entry for entry in analysis.binaries if not Path(entry[0]).name.startswith(SYSTEM_LIBRARIES)]
folder = COLLECT(program, binaries, analysis.datas, name=NAME)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Wavebank.app",
        icon=icon(),
        version=__version__,
        bundle_identifier=IDENTIFIER,
        info_plist=bundle_properties(),
    )
