"""Runs Windows' own Python with the Windows wheels, under Wine: python -m tools.wine -m pytest tests/cli

The first call fills build/wine. It needs Wine, and micromamba to fetch Python. What is special here makes up
for what Wine 8 lacks, and none of it is needed on Windows.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
FOLDER = Path(os.environ.get("WAVEBANK_WINE") or ROOT / "build/wine")
PYTHON, PREFIX = FOLDER / "python", FOLDER / "prefix"

_VERSION = "3.11"  # later ones call functions of Windows that Wine lacks
_PACKAGES = (
    "PySide6-Essentials<6.10",  # later ones need Windows' own ICU
    "pytest",
    "pytest-qt",
    "pytest-xdist",
    "hypothesis",
    "colorama",  # pytest's need on Windows, which pip does not see from here
)
_FONTS = "/usr/share/fonts/truetype/dejavu"


def main(arguments: list[str]) -> int:
    if missing := [program for program in ("wine", "micromamba") if not shutil.which(program)]:
        sys.exit(f"This needs {' and '.join(missing)}.")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    packages, stamp = [*project["dependencies"], *_PACKAGES], FOLDER / "installed"
    if not stamp.exists() or stamp.read_text().splitlines() != packages:
        _install_python(packages)
        _make_prefix()
        stamp.write_text("\n".join(packages))
    return _run([str(PYTHON / "python.exe"), *arguments])


def _install_python(packages: list[str]) -> None:
    shutil.rmtree(PYTHON, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--quiet", "--platform=win-64", "--channel=conda-forge"]
    subprocess.run([*create, f"--prefix={PYTHON}", f"python={_VERSION}"], check=True)
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)  # Wine cannot tell it from Lib
    pip = [sys.executable, "-m", "pip", "install", "-qq", "--disable-pip-version-check", "--no-compile"]
    wheels = ["--platform=win_amd64", f"--python-version={_VERSION}", "--only-binary=:all:"]
    subprocess.run(
        [*pip, *wheels, "--upgrade", f"--target={PYTHON}/Lib/site-packages", *packages], check=True
    )


def _make_prefix() -> None:
    """Wine links Documents and its like to the real home, which no test may touch."""
    if _run(["winecfg", "-v", "win10"]):
        sys.exit("Wine could not be set up.")
    for link in [path for path in PREFIX.glob("drive_c/users/*/*") if path.is_symlink()]:
        link.unlink()
        link.mkdir()


def _run(command: list[str]) -> int:
    """Python starts only if its standard streams are pipes."""
    environment = os.environ | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        "WINEPATH": f"Z:{PYTHON};Z:{PYTHON}/Library/bin",
        # No dialog offers Mono, Gecko or a debugger, nothing is added to the Linux desktop's menus, and
        # numpy gets Microsoft's C library, which comes with Python.
        "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d;ucrtbase=n,b",
        "LC_ALL": "C.UTF-8",
        "PYTHONPATH": f"Z:{ROOT}",
        "PYTHONPYCACHEPREFIX": f"Z:{FOLDER}/bytecode",
        "PYTHONDONTWRITEBYTECODE": "",
        "QT_QPA_FONTDIR": f"Z:{_FONTS}",
    }
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", *command], env=environment, **pipes) as process:
        process.stdin.close()
        while piece := process.stdout.read1():
            sys.stdout.buffer.write(piece)
            sys.stdout.flush()
    return process.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
