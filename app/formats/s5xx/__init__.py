"""The S-50, S-550, S-330 and W-30: patches and tones, on floppies and in the areas of hard disks and CDs."""

from app.formats.errors import WavebankError
from app.formats.family import Family
from app.formats.hints import Hints
from app.formats.image import Image
from app.formats.medium import Medium
from app.formats.s5xx import disk, floppy, system
from app.formats.s5xx.blank import BLANKS
from app.formats.s5xx.medium import Sounds
from app.formats.s5xx.records import patch, tone
from app.formats.s5xx.storage import Model
from app.formats.schema.record import Layout
from app.formats.system_program import SystemProgram


def _recognise(image: Image, hints: Hints) -> Medium | None:
    head = image.read(0, min(image.size, 16))
    if head == disk.MAGIC:
        return disk.Disk(image)
    if head.startswith(b"S5XX"):
        return disk.LoneArea(image)
    return floppy.sounds_on(image) if floppy.model_of(head) else None


def _read_system(image: Image) -> SystemProgram | None:
    medium = _recognise(image, Hints())
    if isinstance(medium, Sounds) and medium.model.packed:
        return system.read_floppy(image, medium.model)
    if medium and not medium.takes_system:
        raise WavebankError(f"It is an {medium.description}, which has no system program.")
    return system.read_disk(image) if medium else None


def _layouts() -> dict[str, Layout]:
    return {
        "S-550, S-330 and W-30 settings": Model("S-550").settings_layout,
        "S-50 settings": Model("S-50", s50=True).settings_layout,
        "S-550, S-330 and W-30 patch": patch.layout(s50=False),
        "S-50 patch": patch.layout(s50=True),
        "S-5XX tone (only a sub-tone's source can be set, and only an original's rate)": tone.layout(
            tone.Sort.ORIGINAL
        ),
        "S-550 and W-30 area": disk.entry_layout(on_cd=True),
        "S-550 and W-30 group": disk.Group.layout,
    }


FAMILY = Family(_recognise, BLANKS, _layouts, _read_system)
