"""What the machines write before the sounds when they format a floppy, and the check for our earlier ones."""

from collections.abc import Iterator

from app.formats.findings import Finding, Repair
from app.formats.image import Image
from app.formats.s5xx.storage import BLOCK, DISK_TYPE_AT

# The last byte of each is the disk type, which is all that the machines tell disks apart by.
_NAMES = {
    "S-50": b"S-50 MT25A\x00\x01",
    "S-550": b"S550 MT25B\x00\x04",
    "S-330": b"S330 MT25C\x00\x08",
    "W-30": b"W-30    \x06\x00\x00\x01",
}
_TITLE_AT = 0x20
_NUMBERS = {0x170: b"310714", 0x190: b"560804", 0x1B0: b"600502"}  # the S-50 and the S-550 both write these
_TEXT_END = 0x1C0
_TABLE_SIZE = 3 * BLOCK  # of each of the two FAT12 tables that follow the header


def front(machine: str) -> bytes:
    """The header and the allocation tables of a new floppy."""
    if machine == "W-30":
        return _header(machine, "W-30 Sound & Song Data Disk", 0x80) + _song_space()
    header = bytearray(_header(machine, _title(machine), _TEXT_END))
    for offset, number in _NUMBERS.items():
        header[offset - 1 : offset + 16] = b"\xfe" + number.ljust(16)
    return bytes(header) + 2 * _table([0xFF9, 0xFFF])


def _title(machine: str) -> str:
    return f"{machine} Sound Data Disk"


def _header(machine: str, title: str, text_end: int) -> bytes:
    """Lines of text, each ending in 0xFE on a multiple of 32."""
    text = bytearray(
        (bytes(4) + _NAMES[machine]).ljust(_TITLE_AT) + title.encode().ljust(text_end - _TITLE_AT)
    )
    text[31::32] = b"\xfe" * (text_end // 32)
    return bytes(text).ljust(BLOCK, b"\0")


def _table(entries: list[int]) -> bytes:
    pairs = zip(entries[::2], entries[1::2], strict=True)
    packed = b"".join((first | second << 12).to_bytes(3, "little") for first, second in pairs)
    return packed.ljust(_TABLE_SIZE, b"\0")


def _song_space() -> bytes:
    """FAT12 without a boot block: a song directory, 45 free clusters, and the sounds' clusters as taken."""
    table = _table([0xFF9, 0xFFF, 3, 0xFFF, *[0] * 45, *[0xFFF] * 666, 0])
    label = (b" " * 11 + b"\x08").ljust(32, b"\0")
    songs = b"SONG    DIR\x20".ljust(26, b"\0") + (2).to_bytes(2, "little") + (2048).to_bytes(4, "little")
    return table * 2 + label + songs


def check(image: Image, machine: str) -> Iterator[Finding]:
    """Release 0.1.0 gave every floppy the S-550's type, and no tables. Its disks are known by their title."""
    right = front(machine)
    stored = image.read(0, len(right))
    is_ours = stored[_TITLE_AT:0x80] == right[_TITLE_AT:0x80] and not any(stored[0x80:])
    if machine == "W-30" or not is_ours:
        return
    has_wrong_type = stored[DISK_TYPE_AT] != right[DISK_TYPE_AT]
    yield Finding(
        f"Its header gives it the S-550's disk type, where an {machine} expects its own."
        if has_wrong_type
        else "It lacks the marks that the sampler writes when it formats a disk.",
        fault=has_wrong_type,
        repair=Repair(f"Write the header as the {machine} does.", lambda: image.write(0, right)),
    )
