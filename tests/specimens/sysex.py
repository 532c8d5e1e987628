"""SysEx files, built straight from the description of the messages."""

from tests import roms

# The SysEx bytes of a JV-880's tone that plays a board's wave as it is. All others are zero.
_CENTRED = (*range(11, 34, 2), 42, 43, 44, 53, 54, 55, 56, 57, 60, 64, 66, 68, 70, 72, 79, 83, 101)
_TONE = dict.fromkeys(_CENTRED, 64) | dict.fromkeys((61, 62, 63, 80, 81, 82, 93, 96, 102, 103, 104), 7)
_TONE |= dict.fromkeys((7, 74, 92, 106, 108, 110, 112), 127) | {
    0: 1,
    3: 1,
    35: 2,
    46: 2,
    59: 12,
    77: 5,
    94: 4,
}


def jv80_patch(name=b"Sent patch", wave=1, slot=0, size=116, tone=None):
    common = name.ljust(12) + bytes([1, *[0] * 11, 127, 64, 62, 2, *[0] * 6])
    first = _TONE | {1: wave >> 4, 2: wave & 15} | (tone or {})
    tones = [bytes(values.get(at, 0) for at in range(size)) for values in (first, *[_TONE | {3: 0}] * 3)]
    blocks = zip((0x20, 0x28, 0x29, 0x2A, 0x2B), (common, *tones), strict=True)
    return b"".join(roms.sysex("46", f"01 {0x40 + slot:02x} {at:02x} 00", data) for at, data in blocks)


def xv_kit():
    """Only its name and level, and the drum tone of its lowest key."""
    tone = b"Low drum".ljust(12) + bytes(181)
    common = b"Sent kit".ljust(12) + bytes([100, 0, 7, 8, 0, 0])
    return roms.sysex("00 10", "1F 10 00 00", common) + roms.sysex("00 10", "1F 10 10 00", tone)


def _file(data):
    def write(folder):
        (path := folder / "patches.syx").write_bytes(data)
        return path

    return write


SPECIMENS = {"syx": _file(jv80_patch() + jv80_patch(b"Second", 0, slot=1, size=115) + xv_kit())}
