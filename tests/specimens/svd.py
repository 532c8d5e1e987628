"""SVD files, built straight from the format's description."""

import struct

from tests import roms

PATCH_STRIDES = {"XV-3080": 574, "XV-5080": 938, "Fantom": 956}


def chunk(records, stride):
    rows = b"".join(record.ljust(stride, b"\x5a") for record in records)
    return struct.pack(">4I", len(records), stride, 16, 0) + rows


def frame(chunks, version=b"1"):
    """Each chunk is a tag, a model and its bytes."""
    offset = 16 + 16 * len(chunks)
    header = struct.pack(">H4s10x", offset - 2, b"SVD" + version)
    for tag, model, data in chunks:
        header += struct.pack(">4s4sII", tag, model, offset, len(data))
        offset += len(data)
    return header + b"".join(data for *_, data in chunks)


def patches():
    layered = roms.patch(b"Layered", [roms.Tone(1, velocities=(1, 99)), roms.Tone(2, velocities=(100, 127))])
    return [layered, bytes(574), roms.patch(b"Internal", [roms.Tone(700, group=0)], category=29)]


def kit(name):
    tones = [roms.drum_tone(b"Hit %d" % key, 3, note=key) for key in range(21, 109)]
    return roms.packed(160, [*roms.name_bits(name), (84, 7, 127)]) + b"".join(tones)


def chunks(machine="XV-3080"):
    is_fantom, performance = machine == "Fantom", roms.packed(11, roms.name_bits(b"Stage"))
    return [
        (b"SYSa", b"XV88", chunk([bytes(range(200))], 200)),
        (b"PRFa", b"NEXY" if is_fantom else b"XV88", chunk([performance], 1126 if is_fantom else 926)),
        (b"PATa", b"XV88", chunk(patches(), PATCH_STRIDES[machine])),
        (b"RHYa", b"XV88", chunk([kit(b"First kit"), kit(b"Second kit")], 10_824 if is_fantom else 10_808)),
    ]


def _file(machine):
    def write(folder):
        path = folder / "SOUND_01.SVD"
        path.write_bytes(frame(chunks(machine)))
        return path

    return write


SPECIMENS = {"svd-xv-3080": _file("XV-3080"), "svd-fantom": _file("Fantom")}
