"""Audio files put together byte by byte, as other programs write them, and a plain look into ours."""

import struct

import numpy as np


def chunk(name, body, order="<", padded=True):
    return name + struct.pack(f"{order}I", len(body)) + body + bytes(len(body) % 2 * padded)


def riff(*chunks):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))


def fmt(rate=44100, bits=16, channels=1, code=1):
    frame = channels * bits // 8
    return chunk(b"fmt ", struct.pack("<HHIIHH", code, channels, rate, rate * frame, frame, bits))


def smpl(note=60, fraction=0, loop=None, kind=0):
    """`loop` is the first and the last frame."""
    head = struct.pack("<9I", 0, 0, 0, note, fraction, 0, 0, loop is not None, 0)
    return chunk(b"smpl", head + (struct.pack("<6I", 0, kind, *loop, 0, 0) if loop else b""))


def sixteen(floats):
    return np.rint(np.asarray(floats) * 32767).astype("<i2")


def write_wav(path, pcm, rate=44100, **marks):
    """Of int16, one column for each channel; with a `smpl` chunk if there are marks."""
    channels = 1 if pcm.ndim == 1 else pcm.shape[1]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(
        riff(fmt(rate, 16, channels), chunk(b"data", pcm.tobytes()), smpl(**marks) if marks else b"")
    )
    return path


def sampler_chunk(path):
    """The note, the fraction of a semitone, and each loop's type, first and last frame."""
    data = path.read_bytes()
    at = data.rindex(b"smpl") if path.suffix == ".wav" else data.index(b"riffsmpl") + 4
    _, _, _, note, fraction, _, _, count, _ = struct.unpack_from("<9I", data, at + 8)
    return note, fraction / 2**32, [struct.unpack_from("<3I", data, at + 48 + 24 * n) for n in range(count)]
