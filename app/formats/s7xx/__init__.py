"""The S-770, S-750, S-760, SP-700 and DJ-70: volumes, performances, patches, partials and samples."""

from app.formats.errors import WavebankError
from app.formats.family import Family
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.s7xx import disk, fat, floppy, header, system
from app.formats.s7xx.blank import BLANKS
from app.formats.s7xx.records import partial, patch, performance, sample, volume
from app.formats.schema.record import Layout

_USE_OF_SYSTEM_FLOPPY = " Its program can be copied to an S-760 hard disk."


def _recognise(image: Image, hints: Hints) -> Medium | None:
    if not header.is_on(image):
        return None
    media = header.media(image)
    if media in header.SYSTEM_DISKS:
        raise WavebankError(
            f"It is an {header.SYSTEM_DISKS[media]} system disk: it holds a program, but no sounds."
            + _USE_OF_SYSTEM_FLOPPY * (media == header.S760_SYSTEM_HD)
        )
    if media in header.VOLUME_DUMPS:
        raise WavebankError(
            "It is an S-7XX volume dump, whose layout is not known. Load it and save a sound disk."
        )
    on_disk = media in header.DISKS
    if image.size < (needed := fat.AUDIO_AT if on_disk else floppy.AUDIO_AT):
        raise WavebankError(
            f"It is an S-7XX {'hard disk' if on_disk else 'floppy'} that is cut short: "
            f"it has {image.size:,} bytes, and its lists and parameters alone take {needed:,}."
        )
    return disk.Disk(image) if on_disk else floppy.Floppy(image)


def _layouts() -> dict[str, Layout]:
    return {
        "S-7XX disk label": volume.LABEL,
        "S-7XX volume": volume.DISK,
        "S-7XX performance (pan, output and EQ on the S-760 only)": performance.layout(True, True),
        "S-7XX patch": patch.layout(True),
        "S-7XX partial (with a sub-sample in slot 1)": partial.layout(True, (1,)),
        "S-7XX sample": sample.DISK,
    }


FAMILY = Family(_recognise, BLANKS, _layouts, system.read)
