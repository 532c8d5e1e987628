"""SoundFonts written field by field from the format's text, with none of our writer's code."""

import struct

import numpy as np

INSTRUMENT, KEYS, VELOCITIES, SAMPLE = 41, 43, 44, 53


def _chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def _list(kind, *chunks):
    return _chunk(b"LIST", kind + b"".join(chunks))


def recording(pcm, name="Wave", rate=32000, root=60, correction=0, loop=None, kind=1):
    return name, np.asarray(pcm, "<i2"), rate, root, correction, loop or (8, len(pcm) - 8), kind


def bag(plays=None, generators=(), modulators=(), keys=None, velocities=None):
    """A zone. One that plays nothing is global."""
    spans = [(gen, span[0] | span[1] << 8) for gen, span in ((KEYS, keys), (VELOCITIES, velocities)) if span]
    return plays, [*spans, *dict(generators).items()], list(modulators)


def _zones(letter, owners, closing):
    firsts, bags, generators, modulators = [], [], [], []
    for zones in owners:
        firsts.append(len(bags))
        for plays, own_generators, own_modulators in zones:
            bags.append((len(generators), len(modulators)))
            generators += own_generators + [(closing, plays)] * (plays is not None)
            modulators += [(*each, 0, 0)[:5] for each in own_modulators]
    firsts.append(len(bags))
    bags.append((len(generators), len(modulators)))
    return firsts, [
        _chunk(letter + b"bag", b"".join(struct.pack("<HH", *each) for each in bags)),
        _chunk(letter + b"mod", b"".join(struct.pack("<HHhHH", *each) for each in modulators) + bytes(10)),
        _chunk(letter + b"gen", b"".join(struct.pack("<Hh", *each) for each in generators) + bytes(4)),
    ]


def soundfont(path, recordings, instruments, presets=None, low_bytes=None):
    """`presets` gives the zones of each bank and program. Without it, each instrument is one."""
    presets = presets or {(0, index): [bag(index)] for index in range(len(instruments))}
    audio, headers = b"", b""
    for name, pcm, rate, root, correction, loop, kind in recordings:
        points = (len(audio) // 2 + point for point in (0, len(pcm), *loop))
        headers += struct.pack("<20s5IBbHH", name.encode(), *points, rate, root, correction, 0, kind)
        audio += pcm.tobytes() + bytes(92)
    preset_firsts, preset_tables = _zones(b"p", presets.values(), INSTRUMENT)
    firsts, tables = _zones(b"i", instruments, SAMPLE)
    entries = (
        struct.pack("<20s3H12x", f"Sound {bank}-{program}".encode(), program, bank, first)
        for (bank, program), first in zip([*presets, (0, 0)], preset_firsts, strict=True)
    )
    deep = [_chunk(b"sm24", low_bytes.ljust(len(audio) // 2, b"\0"))] if low_bytes else []
    version = _chunk(b"ifil", struct.pack("<HH", 2, 4 if deep else 1))
    parts = [
        _list(b"INFO", version, _chunk(b"isng", b"EMU8000\0"), _chunk(b"INAM", b"Test\0\0")),
        _list(b"sdta", _chunk(b"smpl", audio), *deep),
        _list(
            b"pdta",
            _chunk(b"phdr", b"".join(entries)),
            *preset_tables,
            _chunk(b"inst", b"".join(struct.pack("<20sH", b"Part", first) for first in firsts)),
            *tables,
            _chunk(b"shdr", headers + bytes(46)),
        ),
    ]
    path.write_bytes(_chunk(b"RIFF", b"sfbk" + b"".join(parts)))
    return path
