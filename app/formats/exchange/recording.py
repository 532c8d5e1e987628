"""What an audio file holds: a sample or a stereo pair, streamed as interleaved integers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.formats.pcm import CENTRE_TAP, SIDE_TAP, Audio, Pcm, to_floats, to_integers
from app.formats.sample import Sample

_PIECE = 1 << 17  # frames: small enough for the processor's cache, large enough to hide Python's own time


@dataclass(frozen=True)
class Recording:
    """The first half gives the rate, the root key and the loop."""

    halves: tuple[Sample, ...]
    as_stored: bool = False

    @property
    def sample(self) -> Sample:
        return self.halves[0]

    @property
    def frames(self) -> int:
        return max(half.audio.length for half in self.halves)

    @property
    def width(self) -> int:
        """The bytes of one value."""
        return 2 if self.sample.audio.bits <= 16 else 3

    @property
    def size(self) -> int:
        return self.frames * self.width * len(self.halves)

    def pieces(self) -> Iterator[Pcm]:
        """Arrays of frames by channels: int16, or int32 with 24 bits at the top."""
        frames = self.frames
        for start in range(0, frames, _PIECE):
            stop = min(start + _PIECE, frames)
            channels = [self._values(half.audio, start, stop) for half in self.halves]
            yield _interleaved(channels, stop - start)

    def _values(self, audio: Audio, start: int, stop: int) -> Pcm:
        stop = min(stop, audio.length)
        if self.as_stored or not audio.emphasised or start >= stop:
            pcm = audio.read(start, stop)
            return to_integers(pcm, 8 * self.width) if pcm.dtype.kind == "f" else pcm
        pcm = audio.read(start - 1, min(stop + 1, audio.length))
        before, after = pcm[: start == 0], pcm[len(pcm) - (stop == audio.length) :]
        if pcm.dtype != np.int16:
            return to_integers(_filtered(to_floats(np.concatenate([before, pcm, after]))), 8 * self.width)
        # The taps are positive and sum to one, so nothing can clip, and the costly general way is not needed.
        filtered = _filtered(np.concatenate([before, pcm, after], dtype=np.float32))
        rounded: Pcm = np.rint(filtered, out=filtered).astype(np.int16)
        return rounded


def _filtered(floats: Pcm) -> Pcm:
    """The emphasis removed from all but the first and last of these frames."""
    return np.correlate(floats, _TAPS)


_TAPS = np.array([SIDE_TAP, CENTRE_TAP, SIDE_TAP], np.float32)


def _interleaved(channels: list[Pcm], frames: int) -> Pcm:
    if len(channels) == 1 and len(channels[0]) == frames:
        return np.ascontiguousarray(channels[0])[:, None]
    block = np.zeros((frames, len(channels)), channels[0].dtype)
    for index, channel in enumerate(channels):
        block[: len(channel), index] = channel
    return block
