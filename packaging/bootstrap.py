"""What `./run` does: make the environment, see to the system's libraries, and start a command in it."""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from app import system  # noqa: E402

ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")
FOR_DEVELOPERS = {"test": "pytest", "benchmark": "benchmarks"}


def main(arguments: list[str]) -> int:
    module = FOR_DEVELOPERS.get(arguments[0]) if arguments else None
    opens_window = not arguments or all(Path(argument).is_file() for argument in arguments)
    if module or opens_window:
        provide_libraries()
    provide_environment("[dev]" if module else "")
    if module:
        os.chdir(ROOT)
    command = (
        [str(PYTHON), "-m", module, *arguments[1:]] if module else [str(SCRIPTS / "wavebank"), *arguments]
    )
    if sys.platform != "win32":  # there, exec would hand the prompt back at once
        os.execv(command[0], command)
    return subprocess.call(command)


def provide_libraries() -> None:
    missing = system.absent([*system.QT, *system.X11, system.PORTAUDIO])
    if missing and not install(system.packages(missing)):
        say(f"Missing system libraries: {', '.join(library.file for library in missing)}.")
        say(system.advice(missing))


def provide_environment(extras: str) -> None:
    """Quick when nothing has changed. An environment with the tools for developers serves the window too."""
    stamp = ENVIRONMENT / "installed"
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    installed = stamp.read_text() if stamp.exists() and PYTHON.exists() else ""
    if installed in (recipe + extras, recipe + "[dev]"):
        return
    if not installed.startswith(recipe):
        create_environment()
    say("Installing Wavebank's Python packages into .venv. This takes a minute, once.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--prefer-binary", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed; pip gives the reason above. Run this again to retry.")
    stamp.write_text(recipe + extras)


def create_environment() -> None:
    package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
    if not importlib.util.find_spec("ensurepip") and not install([package]):
        sys.exit(f"This Python cannot make an environment. On Debian and Ubuntu, install {package}.")
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit(f"{ENVIRONMENT} could not be made.")


def install(packages: list[str]) -> bool:
    """Only on Debian and its kin; and unless we are root, only if the user agrees."""
    if system.distribution() != "debian" or not shutil.which("apt-get"):
        return False
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if os.geteuid() != 0:
        if not shutil.which("sudo") or not agrees(f"Install {' '.join(packages)} with sudo apt-get?"):
            return False
        apt.insert(0, "sudo")
    say(f"Installing {' '.join(packages)}.")
    subprocess.call([*apt, "update"], stdout=sys.stderr)  # one dead source must not stop the rest
    return subprocess.call([*apt, "install", "-y", *packages], stdout=sys.stderr) == 0


def agrees(question: str) -> bool:
    if not sys.stdin or not sys.stdin.isatty():
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def say(text: str) -> None:
    """Standard output belongs to the command, whose JSON may be piped on."""
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
