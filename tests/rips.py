"""Writers of the containers that other programs make and Wavebank only reads."""

import io
import random
import struct
import tarfile
import zipfile
import zlib

import numpy as np

from app.formats.containers.cd_codes import seal

SYNC = b"\0" + b"\xff" * 10 + b"\0"


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def _bcd(number):
    return number // 10 * 16 + number % 10


def raw(data, mode=1, subchannel=0, first=150):
    """Whole sectors, addressed from `first`."""
    rows = np.frombuffer(data + bytes(-len(data) % 2048), np.uint8).reshape(-1, 2048)
    sectors = np.zeros((len(rows), 2352), np.uint8)
    address = np.arange(len(rows)) + first
    sectors[:, :12] = list(SYNC)
    sectors[:, 12:15] = np.stack([_bcd(address // 4500), _bcd(address // 75 % 60), _bcd(address % 75)], 1)
    sectors[:, 15] = mode
    if mode == 2:
        sectors[:, [18, 22]] = 8
    start = 16 if mode == 1 else 24
    sectors[:, start : start + 2048] = rows
    seal(sectors, mode)
    return np.hstack([sectors, np.full((len(rows), subchannel), 0xC3, np.uint8)]).tobytes()


def with_subchannels(data):
    return b"".join(data[at : at + 2048] + b"\xc3" * 96 for at in range(0, len(data), 2048))


def cue(name, kind="MODE1/2352"):
    return f'FILE "{name}" BINARY\r\n  TRACK 01 {kind}\r\n    INDEX 01 00:00:00\r\n'


def nrg(sectors, stride=2048, chunk=b"DAOX"):
    pregap = bytes(150 * stride) if chunk.startswith(b"DAO") else b""
    start, end, mode = len(pregap), len(pregap) + len(sectors), 0 if stride == 2048 else 5
    body = {
        b"DAOX": bytes(22) + struct.pack(">12xHB3xQQQ", stride, mode, 0, start, end),
        b"DAOI": bytes(22) + struct.pack(">12xHB3xIII", stride, mode, 0, start, end),
        b"ETN2": struct.pack(">QQI12x", start, len(sectors), mode),
        b"ETNF": struct.pack(">III8x", start, len(sectors), mode),
    }[chunk]
    pointer = b"NER5" + end.to_bytes(8) if chunk in (b"DAOX", b"ETN2") else b"NERO" + end.to_bytes(4)
    return pregap + sectors + chunk + len(body).to_bytes(4) + body + b"END!" + bytes(4) + pointer


def mds(sectors, stride, start=0, name="*.mdf"):
    """One session: a lead-in entry, a track of audio if the data begins later, and the data."""
    tracks = [(0, 0xA0, 0, 0), *([(0xA9, 1, 2352, 0)] if start else []), (0xAA, 2, stride, start)]
    lengths = 0x70 + 80 * len(tracks)
    header = b"MEDIA DESCRIPTOR\1\3\0\0\1\0".ljust(0x50, b"\0") + struct.pack("<I4x", 0x58)
    session = struct.pack("<iiHBBHH4xI", -150, sectors, 1, len(tracks), 1, 1, len(tracks) - 1, 0x70)
    blocks = b"".join(
        struct.pack("<B3xB7xIH18xIQII24x", mode, number, lengths, size, 0, at, 1, lengths + 8)
        for mode, number, size, at in tracks
    )
    footer = struct.pack("<IIII8x", 150, sectors, lengths + 24, 0)
    return header + session + blocks + footer + name.encode() + b"\0"


def mdx(sectors, block=32768, packed=True):
    payload = bytearray()
    for at in range(0, len(sectors), block):
        stored = sectors[at : at + block]
        deflated = zlib.compress(stored, 1, -15)
        payload += deflated if packed and len(stored) == block > len(deflated) else stored
    header = b"MEDIA DESCRIPTOR\2\1".ljust(0x30, b"\0") + struct.pack("<QQ", 0x40 + len(payload), 0xC0)
    return header + payload + noise(600)


def hfe_v3(v1):
    """The same tracks with every kind of opcode, some inside sectors, and shifted off byte boundaries."""
    table, body = b"", b""
    for block, length in struct.iter_unpack("<HH", v1[512 : 512 + 4 * v1[9]]):
        halves = np.frombuffer(v1, np.uint8, length + -length % 512, block * 512).reshape(-1, 2, 256)
        sides = [_with_opcodes(halves[:, side].reshape(-1)[: length // 2]) for side in (0, 1)]
        table += struct.pack("<HH", 2 + len(body) // 512, len(sides[0]) * 2)
        padded = [np.pad(side, (0, -len(side) % 256)).reshape(-1, 256) for side in sides]
        body += np.stack(padded, 1).tobytes()
    return b"HXCHFEV3" + v1[8:512] + table.ljust(512, b"\xff") + body


def _with_opcodes(stored):
    cells = np.unpackbits(stored, bitorder="little")

    def op(*values):
        return np.unpackbits(np.array(values, np.uint8))

    bits = [op(0xF1, 0xF2, 72, 0xF4), cells[:4000], op(0xF0), cells[4000:6000], op(0xF3, 3), [0, 0, 0]]
    bits += [cells[6000:29997], op(0xF2, 0xF3), cells[29997:]]
    return np.packbits(np.concatenate(bits), bitorder="little")


def tarred(members):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def partition_table(*partitions):
    """An MBR with these starts and lengths, in bytes."""
    entries = (struct.pack("<B3xB3xII", 0, 0xDA, start // 512, size // 512) for start, size in partitions)
    return bytes(446) + b"".join(entries).ljust(64, b"\0") + b"\x55\xaa"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def lay(folder, files):
    """Write these files, and return the path of the first."""
    for name, data in files.items():
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / next(iter(files))
