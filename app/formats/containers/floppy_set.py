"""The disks of an S-7XX floppy set as one long floppy: the parameters once, then every disk's segments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from app.formats.containers.base import Container, FileWrites, Gap, Write
from app.formats.containers.file import StoredFile
from app.formats.containers.fillers import SHIFTED
from app.formats.containers.hfe import DOUBLE_DENSITY, HIGH_DENSITY
from app.formats.containers.memory import Memory
from app.formats.containers.views import Patched, overlaid, within
from app.formats.errors import NotWritableError

PARAMETERS = 0x1F800  # the header, lists and records that every disk repeats
HEADER = 0x200
_SEGMENT = 9216
_MOST_SEGMENTS = 3643  # a fully expanded S-760's memory, and its five segments of extended records
_MAGIC = b"S770 MR25A"
_FLOPPY_KINDS = (*range(0x30, 0x40), 0x50, 0x51)
_DENSITY_OF_KIND = {0x32: HIGH_DENSITY, 0x3A: HIGH_DENSITY, 0x33: DOUBLE_DENSITY, 0x3B: DOUBLE_DENSITY}
_SOUND_KINDS = (0x32, 0x33, 0x3A, 0x3B, 0x3C, 0x3D, 0x3E)
_INDEX, _LAST_INDEX = 0x100, 0x101
_FORMATTED = b"\x0f"


class SetPosition(NamedTuple):
    """What a disk's header says of its place in a set."""

    disk: int  # from 0
    disks: int
    id: bytes
    disk_size: int


def position_of(disk: Container) -> SetPosition | None:
    """A disk's position in its set, or None if it is no S-7XX floppy."""
    header = disk.head(HEADER)
    if disk.size < PARAMETERS or header[4:14] != _MAGIC or header[15] not in _FLOPPY_KINDS:
        return None
    size = disk.size
    if size not in (DOUBLE_DENSITY, HIGH_DENSITY):
        nearest = DOUBLE_DENSITY if size < DOUBLE_DENSITY * 9 // 8 else HIGH_DENSITY
        size = _DENSITY_OF_KIND.get(header[15], nearest)
    return _position(header, size)


def _position(header: bytes, size: int) -> SetPosition:
    index, last = header[_INDEX], header[_LAST_INDEX]
    most = -(-_MOST_SEGMENTS * _SEGMENT // (size - PARAMETERS))
    if header[15] not in _SOUND_KINDS or index >= most:  # a freshly formatted disk has 0xFF in both
        index = last = 0
    return SetPosition(index, max(index, last if last < most else 0) + 1, header[0x102:0x106], size)


def as_set(container: Container) -> Container:
    """An S-7XX floppy as a set of which only this disk is at hand; anything else as it is."""
    position = None if isinstance(container, FloppySet) else position_of(container)
    return FloppySet({position.disk: container}, position) if position else container


class Disk(NamedTuple):
    """One disk of a set as it is to be saved."""

    number: int  # from 0
    base: Container
    writes: Sequence[Write]


class FloppySet(Container):
    def __init__(
        self, disks: Mapping[int, Container], position: SetPosition, notes: Sequence[str] = ()
    ) -> None:
        self.disks = dict(sorted(disks.items()))
        self.missing = [index for index in range(position.disks) if index not in disks]
        self.retired: dict[int, StoredFile] = {}  # the files of disks that it had before it shrank
        self._position = position
        self._notes = notes
        self._first = next(iter(self.disks.values()))
        self.spares: dict[int, Container] = {}  # see `keep_spares`
        self._share = position.disk_size - PARAMETERS
        self.size = PARAMETERS + _MOST_SEGMENTS * _SEGMENT
        self.form = self._first.form
        self.description = self._first.description

    @property
    def disk_size(self) -> int:
        return self._position.disk_size

    @property
    def files(self) -> Sequence[StoredFile]:
        return list(dict.fromkeys(file for disk in self.disks.values() for file in disk.files))

    def keep_spares(self, before: FloppySet, writes: Sequence[Write]) -> None:
        """Remember the audio beyond the last disk after a save, since an undo may need it again."""
        for index in range(self._position.disks, -(-(self.size - PARAMETERS) // self._share)):
            if index in before.disks and before.disks[index].files:
                self.retired[index] = before.disks[index].files[0]
            elif index in before.retired:
                self.retired[index] = before.retired[index]
            audio = before._audio_writes(index, writes)
            if audio or index in before.disks or index in before.spares:
                self.spares[index] = Memory(Patched(before._whole(index), audio).head(self.disk_size))

    # Reading

    def read(self, offset: int, length: int) -> bytes:
        parts = []
        end = offset + length
        if offset < PARAMETERS:
            parts.append(self._read_parameters(offset, min(end, PARAMETERS)))
            offset = PARAMETERS
        while offset < end:
            index, at = divmod(offset - PARAMETERS, self._share)
            count = min(end - offset, self._share - at)
            parts.append(self._read_audio(index, PARAMETERS + at, count))
            offset += count
        return b"".join(parts)

    def _read_parameters(self, start: int, end: int) -> bytes:
        as_first = [] if 0 in self.disks else [Write(_INDEX, bytes([0, self._position.disks - 1]))]
        return overlaid(self._first.read(start, end - start), within(as_first, start, end))

    def _read_audio(self, index: int, offset: int, length: int) -> bytes:
        if not (disk := self.disks.get(index) or self.spares.get(index)):
            return bytes(length) if index in self.missing else _FORMATTED * length
        present = max(min(length, disk.size - offset), 0)
        return (disk.read(offset, present) if present else b"").ljust(length, b"\0")

    @cached_property
    def gaps(self) -> Sequence[Gap]:  # type: ignore[override]
        gaps = [Gap(gap.start, min(gap.end, PARAMETERS), gap.reason) for gap in self._first.gaps]
        for index in range(self._position.disks):
            shift = index * self._share
            gaps += [
                Gap(max(gap.start, PARAMETERS) + shift, min(gap.end + shift, self.size), gap.reason)
                for gap in self._gaps_of(index)
            ]
        return [gap for gap in gaps if gap.start < gap.end]

    def _gaps_of(self, index: int) -> list[Gap]:
        if not (disk := self.disks.get(index)):
            return [Gap(0, self.disk_size, f"{self._name(index)} is missing")]
        return [*disk.gaps, Gap(disk.size, self.disk_size, f"{self._name(index)} is cut short")]

    @cached_property
    def warnings(self) -> Sequence[str]:  # type: ignore[override]
        warnings = list(self._notes)
        if self.missing:
            warnings.append(f"{self._which_are_missing()} Put it in the same folder, and open the set again.")
        for index, disk in self.disks.items():
            prefix = f"{self._name(index).capitalize()}: " if self._position.disks > 1 else ""
            warnings += [prefix + warning for warning in disk.warnings]
            if disk.size != self.disk_size:
                sizes = f"{disk.size:,} bytes, where such a floppy has {self.disk_size:,}"
                lacks_sectors = disk.size < self.disk_size and disk.size % 512 == 0
                warnings.append(f"{prefix}The file has {sizes}." + (f" {SHIFTED}" if lacks_sectors else ""))
        return warnings

    def _name(self, index: int) -> str:
        return f"disk {index + 1} of {self._position.disks}" if self._position.disks > 1 else "the disk"

    def _which_are_missing(self) -> str:
        *others, last = (str(index + 1) for index in self.missing)
        if others:
            return f"Disks {', '.join(others)} and {last} of {self._position.disks} are missing."
        return f"Disk {last} of {self._position.disks} is missing."

    # Writing

    def split(self, writes: Sequence[Write]) -> list[Disk]:
        """Each disk that the set has after these writes, but for missing ones. New ones have no file."""
        shared = within(writes, 0, PARAMETERS)
        parameters = overlaid(self.read(0, PARAMETERS), shared)
        disks = []
        for index in range(_position(parameters, self.disk_size).disks):
            audio = self._audio_writes(index, writes)
            if index in self.missing:
                if audio:
                    raise NotWritableError(f"An edit changes audio on {self._name(index)}, which is missing.")
            elif disk := self.disks.get(index):
                own = [*_numbered(shared, index), *audio]
                fits = not own or own[-1].offset + len(own[-1].data) <= disk.size
                disks.append(Disk(index, disk if fits else self._whole(index), own))
            else:
                disks.append(
                    Disk(index, self._whole(index), [*_numbered([Write(0, parameters)], index), *audio])
                )
        return disks

    def _audio_writes(self, index: int, writes: Sequence[Write]) -> list[Write]:
        start = PARAMETERS + index * self._share
        return [Write(PARAMETERS + at, data) for at, data in within(writes, start, start + self._share)]

    def _whole(self, index: int) -> Container:
        """A disk at its full size, in memory."""
        parameters = self.disks.get(index, self._first).head(PARAMETERS)
        return Memory(parameters + self._read_audio(index, PARAMETERS, self._share))

    def store(self, writes: Sequence[Write]) -> list[FileWrites]:
        """The writes to the disks that keep their file. `split` gives all of the disks."""
        if self.missing:
            raise NotWritableError(
                f"{self._which_are_missing()} Saving would leave the set out of step. "
                "Complete the set, or save the disks at hand under another name."
            )
        kept = (disk for disk in self.split(writes) if disk.base is self.disks.get(disk.number))
        return [stored for disk in kept for stored in disk.base.store(disk.writes)]

    def close(self) -> None:
        for disk in self.disks.values():
            disk.close()


def _numbered(writes: Sequence[Write], index: int) -> list[Write]:
    """The first disk's writes as they go to another, which differs in one byte."""
    own = [Write(_INDEX, bytes([index]))] if index else []
    return [Write(at, overlaid(data, within(own, at, at + len(data)))) for at, data in writes]
