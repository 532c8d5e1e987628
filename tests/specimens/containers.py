"""Stocked images in each container, and floppy sets."""

import gzip
import lzma
from functools import cache

from app.formats.containers import hfe
from app.formats.document import Document
from app.formats.sound.instrument import Instrument
from app.librarian.adding import add_fitted
from tests import builders, rips


def _bytes(document):
    return document.image.read(0, document.image.container.disk_size)


@cache
def _floppy(kind):
    return _bytes(builders.stocked(kind))


@cache
def _disc():
    """As small as an S-7XX disk with sounds can be."""
    document = Document.new("s770-disk", 3)
    add_fitted(document.medium, [Instrument.of_sample(builders.sine())], "Sine")
    return _bytes(document)


@cache
def _raw(mode=1):
    return rips.raw(_disc(), mode)


def _set(name):
    def build(folder):
        document = builders.stocked("s760-floppy-dd")
        add_fitted(document.medium, [Instrument.of_sample(builders.sine(220, seconds=8))], "Long")
        return document.write_copy(folder / name)[0]

    return build


def _zipped_set(folder):
    _set("disk.img")(folder)
    disks = sorted(folder.iterdir())
    path = rips.lay(folder, {"set.zip": rips.zipped({disk.name: disk.read_bytes() for disk in disks})})
    for disk in disks:
        disk.unlink()
    return path


def _files(make):
    return lambda folder: rips.lay(folder, make())


SPECIMENS = {
    "floppy-set": _set("set.img"),
    "floppy-set-hfe": _set("set.hfe"),
    "hfe-hd": _files(lambda: {"disk.hfe": hfe.encode(_floppy("s760-floppy"))}),
    "hfe-v3": _files(lambda: {"disk.hfe": rips.hfe_v3(hfe.encode(_floppy("s550-floppy")))}),
    "raw-mode-1": _files(lambda: {"disc.cue": rips.cue("C:\\Rips\\DISC.BIN"), "disc.bin": _raw()}),
    "raw-mode-2": _files(lambda: {"disc.bin": _raw(2)}),
    "nrg": _files(lambda: {"disc.nrg": rips.nrg(_disc())}),
    "mds": _files(lambda: {"disc.mds": rips.mds(len(_disc()) // 2048, 2352), "disc.mdf": _raw()}),
}
# These are saved under another name, as plain images.
UNWRITABLE = {
    "mdx": _files(lambda: {"disc.mdx": rips.mdx(_disc())}),
    "gz": _files(lambda: {"disk.gz": gzip.compress(_floppy("s550-floppy"), 1, mtime=0)}),
    "xz": _files(lambda: {"disk.xz": lzma.compress(_floppy("s770-floppy-dd"), preset=0)}),
    "zip-cue": _files(lambda: {"disc.zip": rips.zipped({"a.cue": rips.cue("a.bin"), "a.bin": _raw()})}),
    "zip-set": _zipped_set,
}
