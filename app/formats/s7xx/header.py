"""The first 96 bytes of every S-7XX medium."""

from app.formats.image import Extent, Image

MAGIC = b"S770 MR25A"
MEDIA_AT = 0x0F
TEXT = Extent(0x10, 80)

DISK_WITH_S770_SYSTEM, DISK_WITH_S760_SYSTEM, S760_SYSTEM_HD = 0x20, 0x40, 0x50
DISKS = (0x00, DISK_WITH_S770_SYSTEM, DISK_WITH_S760_SYSTEM)
SOUND_HD, SOUND_DD, FRESH_HD, FRESH_DD, DJ_70 = 0x32, 0x33, 0x3A, 0x3B, 0x3E
FRESH_FLOPPIES = {FRESH_HD: SOUND_HD, FRESH_DD: SOUND_DD}  # and what each becomes once it holds sounds
SEGMENTS_BY_MEDIA = {SOUND_DD: 66, FRESH_DD: 66, SOUND_HD: 146, FRESH_HD: 146}
SYSTEM_DISKS = {0x30: "S-770", 0x31: "S-770", S760_SYSTEM_HD: "S-760", 0x51: "S-760"}
VOLUME_DUMPS = (0x3C, 0x3D)


def is_on(image: Image) -> bool:
    return image.size >= 16 and image.read(4, len(MAGIC)) == MAGIC


def media(image: Image) -> int:
    return image.read(MEDIA_AT, 1)[0]


def make(media_type: int, system: str, version: str) -> bytes:
    lines = (" " * 15, f" {system:21}Ver. {version:4}", "       Copyright   Roland      ")
    return bytes(4) + MAGIC + bytes([0, media_type]) + "".join(f"{line}\0" for line in lines).encode()
