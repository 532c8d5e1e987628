"""Wave ROMs built and read straight from the format's description. Nothing here comes from `app`."""

import struct
from dataclasses import dataclass, field
from itertools import accumulate, chain, cycle, islice

import numpy as np

MB = 1 << 20
SRX_01 = bytes.fromhex("a4eba6a4e9290c0ea464e92ae31caa21692a644b08a6216e08086b6a649bac6b")
SRX_LINES = (0, 4, 2, 3, 1, 13, 7, 12, 5, 10, 16, 9, 6, 8, 14, 17, 11, 15, 18)
JV_LINES = (2, 0, 3, 4, 1, 9, 13, 10, 18, 17, 6, 15, 11, 16, 8, 5, 12, 7, 14)
DATA_LINES = (2, 0, 4, 5, 7, 6, 3, 1)
JV_LABEL = b"Roland JV80 O\xb0S\xacSR-JV80-99 Test "


def cross(numbers, lines):
    """Bit k goes to bit lines[k]; higher bits stay."""
    low = sum((numbers >> k & 1) << line for k, line in enumerate(lines))
    return numbers >> len(lines) << len(lines) | low


def scramble(plain, lines):
    chunks = np.frombuffer(plain, np.uint8).reshape(-1, 1 << 19)
    dump = np.empty_like(chunks)
    dump[:, cross(np.arange(1 << 19), lines)] = cross(np.arange(256), DATA_LINES).astype(np.uint8)[chunks]
    return dump.tobytes()


def plain_label(label, lines):
    """The first 32 plain bytes of a ROM whose dump begins with this label."""
    to_plain = {cross(byte, DATA_LINES): byte for byte in range(256)}
    return bytes(to_plain[label[cross(address, lines)]] for address in range(32))


def reorder(data, word):
    return np.frombuffer(data, np.uint8).reshape(-1, word)[:, ::-1].tobytes()


def in_form(plain, form, lines=SRX_LINES):
    data = scramble(plain, lines) if "scrambled" in form else bytes(plain)
    return reorder(data, 2 if "swapped" in form else 4 if "reversed" in form else 1)


def exponent(rom, address):
    block, offset = divmod(address, MB)
    return rom[block * MB + offset // 32] >> (4 if offset & 16 else 0) & 15


def delta(rom, address):
    shift = exponent(rom, address)
    return (rom[address] - 256 * (rom[address] > 127)) << shift if shift <= 10 else 0


def wrapped(value):
    return (value + (1 << 17)) % (1 << 18) - (1 << 17)


@dataclass(frozen=True)
class Wave:
    start: int
    loop: int
    end: int
    mode: int = 0
    root: int = 60
    level: int = 127
    fine: int = 1024
    loop_fine: int = 1024
    rate: int = 320

    def srx(self):
        head = struct.pack(
            ">4B4H", self.level, self.mode, self.root, 0, 512, self.fine, self.loop_fine, self.rate
        )
        return head + struct.pack(">3I", self.start, self.loop, self.end)

    def jv(self):
        points = b"".join(point.to_bytes(3) for point in (self.start, self.loop, self.end))
        return (
            bytes([self.level])
            + points
            + struct.pack(">2x2B2H", self.mode, self.root, self.fine, self.loop_fine)
        )

    def stored(self, rom):
        return [
            wrapped(value) for value in accumulate(delta(rom, a) for a in range(self.start, self.end + 1))
        ]

    def played(self, rom, frames):
        """What the chip's accumulator holds, frame by frame."""
        first, loop = range(self.start, self.end + 1), range(self.loop, self.end + 1)
        if self.mode & 6:
            addresses = reversed(first) if self.mode & 4 else first
        else:
            addresses = chain(first, cycle([*reversed(loop), *loop] if self.mode else loop))
        return [wrapped(value) for value in accumulate(delta(rom, a) for a in islice(addresses, frames))]

    def loop_sum(self, rom):
        return sum(delta(rom, address) for address in range(self.loop, self.end + 1))


def put_deltas(rom, address, mantissas, exponents):
    """One exponent for each group of 16 addresses that the deltas touch."""
    rom[address : address + len(mantissas)] = bytes(int(mantissa) & 255 for mantissa in mantissas)
    for group, value in enumerate(exponents, address // 16):
        block, offset = divmod(16 * group, MB)
        at, shift = block * MB + offset // 32, 4 * (group % 2)
        rom[at] = rom[at] & ~(15 << shift) | value << shift


def put_sine(rom, address, period=64, cycles=8, shift=6, **values):
    """A sine of whole steps, whose last half is a balanced loop."""
    frames = period * cycles
    steps = np.rint(min(15 * period, 900) * np.sin(2 * np.pi * (np.arange(frames) % period + 1) / period))
    put_deltas(rom, address, np.diff(steps, prepend=0), [shift] * ((address % 16 + frames + 15) // 16))
    return Wave(address, address + frames // 2, address + frames - 1, **values)


def table(rows, stride, head=b""):
    return (
        struct.pack(">H2xII", len(rows), 12 + len(head), stride)
        + head
        + b"".join(row.ljust(stride, b"\x5a") for row in rows)
    )


def multisample(name, ranges):
    return (
        name.ljust(12) + bytes(4) + b"".join(struct.pack(">BxH", top, slot & 0xFFFF) for top, slot in ranges)
    )


def multisample_table(definitions, stride=8):
    offsets = accumulate(map(len, definitions), initial=12 + stride * len(definitions))
    rows = [struct.pack(">II", offset, len(each)) for offset, each in zip(offsets, definitions, strict=False)]
    return table(rows, stride) + b"".join(definitions)


def packed(size, fields):
    """Highest bit first, from (bit, width, value)."""
    return sum(value << 8 * size - bit - width for bit, width, value in fields).to_bytes(size)


def name_bits(name):
    return [(7 * place, 7, code) for place, code in enumerate(name.ljust(12))]


def centred(bit, *widths):
    starts = accumulate(widths, initial=bit)
    return [(start, width, 1 << width - 1) for start, width in zip(starts, widths, strict=False)]


def _wave_bits(bit, wave, right, group, board):
    return [
        (bit, 2, group),
        (bit + 2, 16, board),
        (bit + 18, 16, wave),
        (bit + 34, 16, right),
        (bit + 50, 2, 1),
    ]


@dataclass
class Tone:
    wave: int  # from 1
    right: int = 0
    group: int = 2
    board: int = 1
    coarse: int = 0
    keys: tuple = (0, 127)
    velocities: tuple = (1, 127)
    cutoff: int | None = None

    def bits(self):
        return [
            *[(0, 7, 127), (7, 7, 64 + self.coarse), *centred(14, 7), *centred(26, 7, 5), (51, 1, 1)],
            *_wave_bits(138, self.wave, self.right, self.group, self.board),
            *[(199, 6, 42), *centred(205, 5)],
            *[
                (299, 3, self.cutoff is not None),
                (302, 7, self.cutoff or 0),
                *centred(309, 6),
                *centred(339, 7),
            ],
            *[*centred(455, 7, 7, 7, 5), (509, 7, 127), (516, 7, 127), (523, 7, 127)],
            *[*centred(574, 7, 7, 7, 7), *centred(646, 7, 7, 7, 7)],
        ]


def patch(name, tones, category=1):
    common = [*name_bits(name), (84, 7, category), (92, 7, 127), *centred(99, 7), *centred(107, 7, 7, 3)]
    common += [(133, 1, 1), *centred(157, 7, 7, 7, 7, 7)]
    mix = [(12, 2, 1)]
    for number, tone in enumerate(tones):
        at = 14 + 57 * number
        mix += [(at, 1, 1), (at + 1, 7, tone.keys[0]), (at + 8, 7, tone.keys[1])]
        mix += [(at + 29, 7, tone.velocities[0]), (at + 36, 7, tone.velocities[1])]
    body = b"".join(packed(85, tone.bits()) for tone in tones).ljust(340, b"\0")
    return packed(202, common) + packed(32, mix) + body


def drum_tone(name, wave, note=60, group=2, mute=0):
    common = [
        *name_bits(name),
        (85, 5, mute),
        (90, 7, 127),
        (97, 7, note),
        *centred(104, 7),
        *centred(116, 7),
    ]
    first = [
        (187, 1, 1),
        *_wave_bits(188, wave, 0, group, 1),
        *centred(249, 7, 7, 7),
        (273, 7, 127),
        (287, 7, 127),
    ]
    envelope = [*centred(671, 5), *centred(891, 7, 7, 7), (926, 7, 60), (940, 7, 127), (947, 7, 127)]
    return packed(121, [*common, *first, *envelope])


def kit_table(kits, tones):
    """Each kit is a name and the number of the tone under each of its 88 keys."""
    first = 16 + 512 * len(kits)
    rows = [
        packed(160, [*name_bits(name), (84, 7, 127)]) + struct.pack(">88I", *(first + 121 * n for n in keys))
        for name, keys in kits
    ]
    return table(rows, 512, b"\x5c\x00\x00\x00") + b"".join(tones)


@dataclass
class Srx:
    size: int = 2 * MB
    title: bytes = b"Test ROM Ver1.00"
    code: bytes = b"Test"
    number: int = 1
    tables: int = 0
    data: bytearray = field(init=False)

    def __post_init__(self):
        self.data = bytearray(self.size)
        identity = self.title.ljust(16) + b"2001-02-03" + self.code.ljust(5) + b"\0" + self.number.to_bytes(2)
        self.data[:0x42] = SRX_01 + identity
        self.top = self.size

    def add(self, kind, version, data, at=None, pointer=None):
        """By default, below the tables so far, at an even address."""
        if at is None:
            at = self.top = self.top - len(data) & ~1
        self.data[at : at + len(data)] = data
        struct.pack_into(">HHII", self.data, 0x80 + 16 * self.tables, kind, version, pointer or at, len(data))
        self.tables += 1
        self.data[0x42:0x44] = self.tables.to_bytes(2)
        return at

    def add_sounds(self, waves, definitions):
        self.add(1, 4, table([wave.srx() for wave in waves], 24))
        self.add(2, 3, multisample_table(definitions))
        return self


def put_waves(rom):
    """Forward, forward, ping-pong, one-shot, and that one-shot's audio in reverse."""
    shot = put_sine(rom, MB + 0x8011, 40, mode=2)
    return [
        put_sine(rom, 0x8008, root=71, fine=1235),
        put_sine(rom, 0x9013, 32, root=83, fine=1235, level=100),
        put_sine(rom, 0xA025, 48, mode=1, root=76),
        shot,
        Wave(shot.start, shot.loop, shot.end, mode=6),
    ]


SOUNDS = [
    (b"Two zones", [(76, 0), (127, 1)]),
    (b"Ping-pong", [(35, -1), (127, 2)]),
    (b"Menu", [(60, 3), (127, 4)]),
]


def srx_board(size=2 * MB, patches=True, names=True, **identity):
    rom = Srx(size, **identity)
    waves = put_waves(rom.data)
    rom.add_sounds(waves, [multisample(name if names else bytes(12), ranges) for name, ranges in SOUNDS])
    if patches:
        layered = patch(b"Layered", [Tone(1, velocities=(1, 99), cutoff=90), Tone(2, velocities=(100, 127))])
        rows = [layered, patch(b"Needs more", [Tone(1, 2), Tone(700, group=0)], category=29)]
        rom.add(4, 6, table(rows, 574, b"\x5d\x00\x00\x00"))
        tones = [
            drum_tone(b"Hit", 3, mute=1),
            drum_tone(b"Low hit", 3, note=48),
            drum_tone(b"Inner", 9, group=0),
        ]
        rom.add(5, 5, kit_table([(b"Test kit", [0] * 40 + [1] * 40 + [2] * 8)], tones))
    return rom


def jv_multisample(name, ranges):
    tops, slots = zip(*[*ranges, *[(127, -1)] * (16 - len(ranges))], strict=True)
    return name.ljust(12) + bytes(tops) + struct.pack(">16H", *(slot & 0xFFFF for slot in slots))


# The bytes of a tone that plays its wave as it is. All others are zero.
JV80_TONE = {3: 1, 4: 127, 23: 0x10, 27: 0x10, 39: 0x70, 40: 0x7C, 42: 0x77, 52: 127, 54: 0x75, 57: 0x77}
JV80_TONE |= {67: 127, 68: 64, 70: 0x77, 73: 0x77, 75: 127, 77: 127, 79: 127, 80: 20, 81: 127}


def jv80_patch(name, waves, group=1, tone=None, common=None):
    """`tone` and `common` give other values to some bytes, by their offsets."""
    data = bytearray(name.ljust(12) + bytes(350))
    for at, value in ({12: 0x80, 21: 127, 22: 64} | (common or {})).items():
        data[at] = value
    for number, wave in enumerate(waves):
        for at, value in (JV80_TONE | {0: 0x80 | group, 1: wave} | (tone or {})).items():
            data[26 + 84 * number + at] = value & 255
    return bytes(data)


def jv80_kit(waves, group=1):
    """The wave under some keys."""
    data = bytearray(2684)
    for key, wave in waves.items():
        at = 44 * (key - 36)
        data[at : at + 6] = 0x80 | group, wave, 0, 60, 0, 7
        data[at + 30 : at + 41] = 127, 64, 0, 7, 0, 127, 0, 127, 60, 0, 0
    return bytes(data)


def jv_board(size=2 * MB, patches=None):
    rom, top = bytearray(size), size
    for block in range(0, size, MB):
        rom[block : block + 0x3A] = (
            plain_label(JV_LABEL, JV_LINES) + b"TST100".ljust(16, b"\0") + b"1995-06-07"
        )
    last = size - MB
    rom[0x44], rom[last + 0x44] = last // MB * 0x10, 0x08
    for block, slot, kind, rows in (
        (0, 0, 2, [wave.jv() for wave in put_waves(rom)]),
        (0, 1, 1, [jv_multisample(*sound) for sound in SOUNDS]),
        (0, 3, 2, patches or [jv80_patch(b"Board patch", [0, 1]), jv80_patch(b"Inner patch", [70], group=0)]),
        (0, 4, 2, [jv80_kit({36: 2, 38: 0})]),
        (last, 3, 3, [b"\0" + b"A JD-990 patch".ljust(16) + bytes(362)]),
    ):
        data = b"".join(rows)
        top -= len(data)
        rom[top : top + len(data)] = data
        rom[block + 0x50 + slot] = kind
        struct.pack_into(">H", rom, block + 0x60 + 2 * slot, len(rows))
        struct.pack_into(">I", rom, block + 0x80 + 4 * slot, top)
    return rom


def write_card(path, roms, tail=0):
    """A sparse file, from each ROM's offset and plain bytes. The ROMs may be shorter than their 32 MB."""
    with path.open("wb") as file:
        file.write(bytes(510) + b"\x55\xaa")
        for offset, rom in roms.items():
            file.seek(offset)
            file.write(reorder(bytes(rom), 4))
        file.truncate(max(roms) + 32 * MB + tail)
    return path


def directory(rom):
    """The type, version and bytes of each table."""
    entries = (struct.unpack_from(">HHII", rom, 0x80 + 16 * n) for n in range(int.from_bytes(rom[0x42:0x44])))
    return [(kind, version, bytes(rom[at : at + length])) for kind, version, at, length in entries]


def _rows(data):
    count, offset, stride = struct.unpack_from(">H2xII", data)
    assert offset + count * stride <= len(data)
    return [data[at : at + stride] for at in range(offset, offset + count * stride, stride)]


def read_srx(rom):
    """Its waves, and the name and ranges of each multisample."""
    tables = {kind: data for kind, _, data in directory(rom)}
    waves = []
    for row in _rows(tables[1]):
        level, mode, root, fine, loop_fine, rate, *points = struct.unpack_from(">3B3x3H3I", row)
        waves.append(Wave(*points, mode, root, level, fine, loop_fine, rate))
    sounds = []
    for row in _rows(tables[2]):
        at, length = struct.unpack_from(">II", row)
        ranges = [struct.unpack_from(">Bxh", tables[2], place) for place in range(at + 16, at + length, 4)]
        sounds.append((tables[2][at : at + 12].rstrip(), ranges))
    return waves, sounds


def assert_fit_for_hardware(rom, wave):
    assert wave.start // MB == (wave.end + 8) // MB and (wave.start - 8) % MB >= 0x8000
    assert rom[wave.start - 8 : wave.start] == rom[wave.end + 1 : wave.end + 9] == bytes(8)
    assert all(exponent(rom, address) <= 10 for address in range(wave.start & ~15, wave.end + 1, 16))
    assert wave.start <= wave.loop <= wave.end
    assert wave.mode & 6 or wave.loop_sum(rom) == 0


def jv_tables(rom):
    """The records of each table that a JV finds by following the headers, by its slot and type."""
    sizes, tables, block = {(0, 2): 18, (1, 1): 60, (3, 2): 362, (3, 3): 379, (3, 5): 401}, {}, 0
    sizes |= {(4, 2): 2684, (4, 4): 2699}
    while True:
        for slot in (0, 1, 3, 4):
            count = struct.unpack_from(">H", rom, block + 0x60 + 2 * slot)[0]
            at = struct.unpack_from(">I", rom, block + 0x80 + 4 * slot)[0]
            if count:
                size = sizes[key := (slot, rom[block + 0x50 + slot])]
                assert at % MB >= 0x8000 and at + count * size <= len(rom)
                tables[key] = [bytes(rom[at + n * size : at + (n + 1) * size]) for n in range(count)]
        if rom[block + 0x44] < 0x10:
            return tables
        block = rom[block + 0x44] // 0x10 * MB


def read_jv(rom):
    """Its waves, and the name and ranges of each multisample."""
    tables, waves, sounds = jv_tables(rom), [], []
    for row in tables.get((0, 2), ()):
        points = (int.from_bytes(row[at : at + 3]) for at in (1, 4, 7))
        mode, root, fine, loop_fine = struct.unpack_from(">2B2H", row, 12)
        waves.append(Wave(*points, mode, root, row[0], fine, loop_fine))
    for row in tables.get((1, 1), ()):
        ranges = list(zip(row[12:28], struct.unpack_from(">16h", row, 28), strict=True))
        sounds.append((row[:12].rstrip(), ranges[: row.index(127, 12) - 11]))
    return waves, sounds


def sysex(model, address, data):
    """One data set message. The address is as Roland prints it."""
    body = bytes.fromhex(address) + bytes(data)
    return b"\xf0\x41\x10" + bytes.fromhex(model) + b"\x12" + body + bytes([-sum(body) % 128, 0xF7])


def read_sysex(file):
    """The address and data of each message, whose checksum must be right."""
    messages = {}
    for message in file.removesuffix(b"\xf7").split(b"\xf7"):
        body = message[5 + (message[3] == 0) :]
        assert message[:3] == b"\xf0\x41\x10" and max(body) < 128 and sum(body) % 128 == 0
        messages[body[:4].hex(" ").upper()] = body[4:-1]
    return messages
