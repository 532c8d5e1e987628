"""Images with unsaved edits, one for each way of saving, and faults to put in a save's way."""

import errno
import itertools
import os
import zlib
from contextlib import suppress

import pytest

from app.formats.containers import file
from app.formats.document import Document
from app.formats.saving.claims import WORK_FOLDER, home_folder
from tests import rips

AUDIO = 0x1F800
SHARE = 66 * 9216
CALLS = ("write", "fsync", "ftruncate", "replace", "unlink")


def create(folder, kind, megabytes=None, name="disk.img", disks=1):
    with Document.new(kind, megabytes) as document:
        if disks > 1:
            resize(document, disks)
            document.image.write(AUDIO + SHARE, rips.noise((disks - 1) * SHARE))
        document.save_as(folder / name)
    return folder / name


def resize(document, disks):
    document.image.write(0x100, bytes([0, disks - 1]))


def edit(document, mark=b"edit"):
    """In the header's unused bytes, and in three places that a blank image does not use."""
    for offset in (0xF0, 600_000, 700_000, 900_000):
        if offset < document.image.container.disk_size or document.image.read(0x101, 1) not in b"\0\xff":
            document.image.write(offset, mark)
    return document


def small(folder):
    return edit(Document.open(create(folder, "s760-floppy")))


def large(folder):
    return edit(Document.open(create(folder, "s770-disk", (file.SMALL >> 20) + 1)))


def linked(folder):
    os.link(create(folder, "s760-floppy"), folder / "link.img")
    return edit(Document.open(folder / "disk.img"))


def floppy_set(folder):
    return edit(Document.open(create(folder, "s760-floppy-dd", disks=3)))


def growing_set(folder):
    document = Document.open(create(folder, "s760-floppy-dd", disks=2))
    resize(document, 4)
    return edit(document)


SCENES = [small, large, linked, floppy_set, growing_set]


def state(folder):
    return {path.name: zlib.crc32(path.read_bytes()) for path in folder.iterdir() if path.is_file()}


def litter(folder):
    return [*folder.glob(WORK_FOLDER), *home_folder().glob("*.journal")]


def intercept(monkeypatch, act, calls=CALLS):
    """Call `act(number, name, arguments)` before each of these system calls."""
    numbers = itertools.count()
    for name in calls:

        def wrapped(*arguments, name=name, real=getattr(os, name), **options):  # noqa: B008
            act(next(numbers), name, arguments)
            return real(*arguments, **options)

        monkeypatch.setattr(os, name, wrapped)


def write_half(name, arguments, real=os.write):
    if name == "write":
        real(arguments[0], arguments[1][: len(arguments[1]) // 2])


def failing(when, code=errno.EIO):
    def act(number, name, arguments):
        if when(number):
            write_half(name, arguments)
            raise OSError(code, os.strerror(code))

    return act


class _Killed(BaseException):
    pass


def killed(work, when):
    """Do the work as far as the first call that `when` picks. False if there was none.

    From there on no call changes a file, so the disk is left as by a kill, and only the locks are freed.
    A child process for each of some hundred steps would be slow; `dying.py` is killed in earnest.
    """
    numbers, is_dead = itertools.count(), False

    def mortal(name, real):
        def call(*arguments, **options):
            nonlocal is_dead
            if is_dead:
                return len(arguments[1]) if name == "write" else None
            if name in CALLS and when(next(numbers), name, arguments):
                write_half(name, arguments)
                is_dead = True
                raise _Killed
            return real(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, suppress(_Killed):
        for name in (*CALLS, "rmdir", "utime"):
            patch.setattr(os, name, mortal(name, getattr(os, name)))
        work()
    return is_dead


def tear(document):
    """Kill its save in the second write to its own file."""
    inode, writes = document.path.stat().st_ino, itertools.count()
    assert killed(
        document.save,
        lambda _, name, arguments: (
            name == "write" and os.fstat(arguments[0]).st_ino == inode and next(writes)
        ),
    )
    document.close()
