"""The forms in which an image can be written, and the bytes of its file in each."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from app.formats.containers import drives, hfe, rom_forms
from app.formats.containers.base import Container, Layer, Write
from app.formats.containers.fillers import Filled
from app.formats.containers.floppy_set import FloppySet
from app.formats.containers.memory import Memory
from app.formats.containers.views import Patched
from app.formats.errors import NotWritableError, WavebankError

_FLOPPY_SIZES = (hfe.DOUBLE_DENSITY, hfe.HIGH_DENSITY)
PLAIN_SUFFIXES = {
    ".img",
    ".ima",
    ".iso",
    ".hda",
    ".hds",
    ".dsk",
    ".sdk",
    ".out",
    ".w30",
    ".s50",
    ".s33",
    ".s55",
}


@dataclass(frozen=True)
class FileType:
    key: str
    label: str
    suffix: str


_HFE = FileType("hfe", "HFE, for a Gotek or HxC drive", ".hfe")
_CARD = FileType("card", "Image of the card", ".img")
# Rips that need no second file to be opened again. They are copied, never made.
_RIPS = {"raw": FileType("raw", "Raw CD sectors", ".bin"), "nrg": FileType("nrg", "Nero image", ".nrg")}


def offered(container: Container) -> list[FileType]:
    """The default comes first: the present form if its file can be written, else plain."""
    if container.form == _CARD.key:
        return [_CARD]
    if container.form == drives.FORM:
        suffix = container.files[0].path.suffix if container.files else ""
        whole = FileType(drives.FORM, "The whole file, with all its drives", suffix or ".img")
        return [whole, FileType("plain", "This drive alone", ".img")]
    disk = next(iter(container.disks.values())) if isinstance(container, FloppySet) else container
    found = [FileType(key, label, ".bin") for key, label in rom_forms.forms(container)]
    if not found:
        found = [FileType("plain", "Plain image", _plain_suffix(disk))]
        found += [_HFE] if container.disk_size in _FLOPPY_SIZES else []
        found += [_RIPS[disk.form]] if disk.form in _RIPS and is_writable(disk) else []
    default = disk.form if is_writable(disk) else disk.first_form
    return sorted(found, key=lambda form: form.key != default)


def choose(container: Container, path: Path, key: str | None) -> str:
    """The form that was asked for, or else the one that the file's name suggests."""
    keys = [form.key for form in offered(container)]
    suffix = path.suffix.lower()
    if key is None and suffix == _HFE.suffix:
        key = _HFE.key
    elif key is None:
        is_renamed = all(file.path.suffix.lower() != suffix for file in container.files)
        is_sectors = keys[0] in (_HFE.key, *_RIPS)
        key = "plain" if is_sectors and is_renamed and suffix in PLAIN_SUFFIXES else keys[0]
    if key not in keys:
        raise WavebankError(
            f"This image cannot be written in the form {key!r}. Choose from {', '.join(keys)}."
        )
    return key


def render(base: Container, writes: Sequence[Write], form: str) -> Container:
    """The bytes of one file. In its present form, that is its own file with only these changes."""
    plain = Patched(base, writes)
    keeps_fillers = isinstance(base, Filled) and base.form == "plain"  # they mark its unreadable sectors
    if form == "plain" and not keeps_fillers:
        return plain
    if form == base.form:
        with suppress(NotWritableError):
            return _as_stored(base, writes)
    if form == "plain":
        return plain
    if form == _HFE.key:
        size = min(_FLOPPY_SIZES, key=lambda size: abs(size - plain.size))
        return Memory(hfe.encode(plain.head(size).ljust(size, b"\0")))
    return Memory(rom_forms.encode(plain.head(plain.size), form))


def is_writable(container: Container) -> bool:
    try:
        container.store([])
    except NotWritableError:
        return False
    return True


def _as_stored(container: Container, writes: Sequence[Write]) -> Container:
    while isinstance(container, Layer):
        writes = container.inner_writes(writes)
        container = container.inner
    return Patched(container, writes)


def _plain_suffix(disk: Container) -> str:
    if disk.form == "plain" and disk.files:
        return disk.files[0].path.suffix or ".img"
    return ".iso" if disk.form in (*_RIPS, "cue", "mdf", "mdx") else ".img"
