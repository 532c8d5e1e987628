"""A floppy's audio: two 12-bit values in three bytes, with their low nibbles sharing the middle one."""

import numpy as np

from app.formats.sound.pcm import Pcm


def unpack(data: bytes) -> Pcm:
    """Unpack audio to int16, with the 12 bits at the top."""
    first, nibbles, second = np.frombuffer(data, np.uint8).reshape(-1, 3).astype(np.uint16).T
    words = np.stack([first << 8 | nibbles & 0xF0, second << 8 | (nibbles & 0x0F) << 4], axis=1)
    return words.ravel().view(np.int16)


def pack(pcm: Pcm) -> bytes:
    """Pack an even number of int16 values."""
    first, second = pcm.astype(np.int16).view(np.uint16).reshape(-1, 2).T
    nibbles = first & 0xF0 | second >> 4 & 0x0F
    return np.stack([first >> 8, nibbles, second >> 8], axis=1).astype(np.uint8).tobytes()
