"""Files that Wavebank knows but does not open, each with the way to turn it into one that it does."""

import re

from app.formats.containers.base import Container
from app.formats.errors import WavebankError

COPY_OFF = "If it holds image files, copy them off it."

_LOOK = 512
_ISO_9660_AT = 0x8001
_LONGEST_HEADER = 8192
_S7XX_FAT = range(0x80800, 0xA0800)
_S7XX_FAT_TAIL = 20  # unused bytes, each FF or FE
_ROLAND_DISK = re.compile(rb"\0{4}(S770 MR25A|S.{3} MT25[ABC]|W-30    )|\* ROLAND S-550 \*", re.DOTALL)

_BY_HXC = "Load it in the HxC Floppy Emulator software, and export it as HFE."
_BY_GREASEWEAZLE = (
    "Convert it with Greaseweazle: gw convert --format ibm.720 disk.{} disk.img (ibm.1440 for an HD disk)."
)
_BY_FLOPTOOL = "Convert it with MAME's floptool: floptool flopconvert {0} pc disk.{0} disk.img"
_BY_LIBDSK = "Convert it with LibDsk: dsktrans -format pcw720 -otype raw FILE disk.img (pcw1440 for HD)."
_BY_QEMU = "Convert it with QEMU: qemu-img convert -O raw FILE disk.img"
_BY_HDIUTIL = "Convert it on a Mac: hdiutil convert disk.dmg -format UDTO -o disk"
_UNPACK = "Unpack it first; zip, tar, gz, bz2 and xz open as they are."

# What a file begins with, what it is, and what to do.
_SIGNATURES = [
    (rb"IMD [ -~]", "an ImageDisk (IMD) floppy image", _BY_GREASEWEAZLE.format("imd")),
    (rb"SCP", "a SuperCard Pro (SCP) flux image", _BY_GREASEWEAZLE.format("scp")),
    (rb"(TD|td)\0", "a Teledisk (TD0) floppy image", _BY_GREASEWEAZLE.format("td0")),
    (
        rb"EXTENDED CPC DSK",
        "an Extended DSK (EDSK) floppy image",
        "Name it disk.edsk. " + _BY_GREASEWEAZLE.format("edsk"),
    ),
    (rb"\x0e\x0f\0[\x09\x12]\0\x01", "an MSA floppy image", _BY_GREASEWEAZLE.format("msa")),
    (rb"CQ\x14", "a CopyQM floppy image", _BY_FLOPTOOL.format("cqm")),
    (rb"MV - CPC", "a CPC DSK floppy image", _BY_HXC),
    (rb"HXCMFM", "an HxC MFM floppy image", _BY_FLOPTOOL.format("mfm")),
    (rb"HxC_Stream_Image", "an HxC stream image of a floppy", _BY_HXC),
    (rb"A2R[23]\xff", "an Applesauce (A2R) flux image", _BY_GREASEWEAZLE.format("a2r")),
    (rb"CAPS\0", "an IPF floppy image", _BY_HXC),
    (rb"\x0d\x04.{0,200}KryoFlux", "one track of a KryoFlux stream", _BY_HXC),
    (rb"(MAME|MESS)FLOPPYIMAGE", "a MAME floppy image (MFI)", _BY_FLOPTOOL.format("mfi")),
    (rb"QRST\0", "a Compaq QRST floppy image", _BY_LIBDSK),
    (rb"LBS\x01", "a LibDsk (LDBS) floppy image", _BY_LIBDSK),
    (
        rb"MComprHD",
        "a MAME compressed disk (CHD)",
        "Convert it with MAME's chdman extractcd -i disc.chd -o disc.cue, or extracthd for a hard disk.",
    ),
    (rb"ECM\0", "an ECM file, a CD rip without its error codes", "Restore the rip with unecm or ecm2bin."),
    (
        rb"(\xef\xbb\xbf)?\s*\[CloneCD\]",
        "a CloneCD control file (CCD)",
        "Open the .img file of the same name, which holds the disc.",
    ),
    (rb"IsZ!", "an UltraISO compressed disc (ISZ)", "Convert it to ISO with UltraISO."),
    (rb"DAA\0", "a PowerISO compressed disc (DAA)", "Convert it to ISO with PowerISO or daa2iso."),
    (rb"conectix", "a growing virtual hard disk (VHD)", _BY_QEMU),
    (rb"vhdxfile", "a virtual hard disk (VHDX)", _BY_QEMU),
    (rb"QFI\xfb", "a QEMU disk (QCOW)", _BY_QEMU),
    (rb"KDMV", "a VMware disk (VMDK)", _BY_QEMU),
    (rb".{64}\x7f\x10\xda\xbe", "a VirtualBox disk (VDI)", _BY_QEMU),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"..-lh[0-7d]-", "an LHA archive", _UNPACK),
    (rb"SIT!|StuffIt", "a StuffIt archive", _UNPACK),
    (rb"PK\x07\x08", "a part of a split zip file", "Unpack the parts first."),
]
_NO_IMAGES = [
    (rb"PK\x05\x06", "It is a zip file with no image in it."),
    (rb"RIFF....sfbk", "It is a SoundFont, not a Roland image. Import it into an image."),
    (rb"MThd|RIFF....RMID", "It is a MIDI file, not a Roland image. `wavebank render` can play it."),
    (rb"RIFF|RF64|FORM|fLaC", "It is an audio file, not a Roland image. Import it into an image."),
]


class NoImageError(WavebankError):
    """The file holds no Roland medium in any form, so a library has lost nothing by passing it over."""


def refusal(file: Container) -> WavebankError | None:
    """The refusal of a file that no family has recognised, if anything is known about it."""
    return by_name(file) or _behind_header(file) or _without_first_sector(file)


def by_name(file: Container) -> WavebankError | None:
    """The refusal that names this kind of file and says what to do with it, if the kind is known."""
    head = file.head(_LOOK)
    for signature, name, advice in _SIGNATURES:
        if re.match(signature, head, re.DOTALL):
            return WavebankError(f"It is {name}. {advice}")
    for signature, message in _NO_IMAGES:
        if re.match(signature, head, re.DOTALL):
            return NoImageError(message)
    if file.size > _ISO_9660_AT + 5 and file.read(_ISO_9660_AT, 5) == b"CD001":
        return NoImageError(f"It is a computer CD (ISO 9660), not a Roland image. {COPY_OFF}")
    if is_apple_image(file):
        return WavebankError(f"It is an Apple disk image (DMG). {_BY_HDIUTIL}")
    return None


def _behind_header(file: Container) -> WavebankError | None:
    """Many imaging programs put a header of their own before the sectors."""
    if not (found := _ROLAND_DISK.search(file.head(_LONGEST_HEADER), 1)):
        return None
    return WavebankError(
        f"It holds a Roland disk behind {found.start():,} bytes of a kind that Wavebank does not know. "
        "Convert it to a plain sector image with the program that made it."
    )


def _without_first_sector(file: Container) -> WavebankError | None:
    """A computer offers to initialise a sampler's disk, and then writes over its first sector."""
    if file.size < _S7XX_FAT.stop:
        return None
    fat = file.read(_S7XX_FAT.start, len(_S7XX_FAT))
    if not (fat.startswith(b"\xfa\xff") and set(fat[-_S7XX_FAT_TAIL:]) <= {0xFE, 0xFF}):
        return None
    return WavebankError(
        "It is an S-7XX hard disk or CD whose first sector has been overwritten, as happens when a computer "
        "initialises a disk. Its sounds may all be there, so keep it, and do not format it."
    )


def is_apple_image(file: Container) -> bool:
    """A compressed one begins like any file of its packer, so only its last sector tells."""
    return file.size >= _LOOK and file.read(file.size - _LOOK, 4) == b"koly"
