"""The loop finder and the pitch detector beside Roland's own loops, on a real S-550 library disk."""

import os
from pathlib import Path

import numpy as np

from app.audio.loops import find_loops, seam
from app.audio.pitch import detect_pitch
from app.formats.document import Document
from app.formats.sound.pcm import Floats
from app.formats.sound.sample import Sample
from benchmarks.harness import Row

IMAGE = "s550-floppy.out.xz"
TARGET = 20


def run(work: Path) -> list[Row]:
    path = Path(os.environ.get("WAVEBANK_REAL_IMAGES", ""), IMAGE)
    if not path.exists():
        return [Row("Loop finder and pitch", f"not run: WAVEBANK_REAL_IMAGES holds no {IMAGE}", "", False)]
    with Document.open(path) as document:
        originals = [item.sample() for item in document.medium.items("tone") if not item.uses()]
        gains = np.array([_smoother_by(sample) for sample in originals])
        frames, cents, roots = np.abs([_pitch_errors(sample) for sample in originals]).T
    count, smoother, agreeing = len(originals), int((gains >= 0).sum()), int((frames <= 1).sum())
    return [
        Row(
            "Found loops with a seam as smooth as Roland's",
            f"{smoother} of {count}; smoother by {np.median(gains):.1f} dB in the median",
            f"{TARGET} of 24",
            smoother >= TARGET,
        ),
        Row(
            "Detected pitch agrees with the loop's own period",
            f"{agreeing} of {count} to within a frame of the loop, all within {cents.max():.0f} cents; "
            f"{(roots == 0).sum()} of {count} have Roland's root key",
            f"{TARGET} of 24",
            agreeing >= TARGET,
        ),
    ]


def _smoother_by(sample: Sample) -> float:
    """The finder gets the audio and the length that it must reach, and not the loop."""
    audio, start, end = sample.audio.played()[: sample.audio.length], int(sample.loop.start), sample.loop.end
    best = find_loops(audio, sample.rate, end - start)[0]
    assert best.end - best.start >= end - start
    return seam(audio, start, end) - seam(audio, best.start, best.end)


def _pitch_errors(sample: Sample) -> tuple[float, float, int]:
    """In frames of the loop, in cents, and in keys from the stored root."""
    audio = sample.audio.played()[: sample.audio.length]
    loop, pitch = audio[int(sample.loop.start) : sample.loop.end], detect_pitch(audio, sample.rate)
    length = _cycles(loop) * sample.rate / pitch.hertz
    return length - len(loop), 1200 * np.log2(length / len(loop)), pitch.root_key - sample.root_key


def _cycles(loop: Floats) -> int:
    """How many periods a loop holds: the greatest number of which nearly all its partials are multiples."""
    powers = np.abs(np.fft.rfft(loop - loop.mean())) ** 2
    return max(n for n in range(1, len(powers)) if powers[::n].sum() >= 0.9 * powers.sum())
