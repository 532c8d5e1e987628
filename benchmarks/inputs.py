"""The images that the benchmarks run on, built by our own librarian and kept in the work folder."""

from pathlib import Path

import numpy as np

from app.formats.document import Document
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio, to_integers
from app.formats.sound.sample import Loop, Sample

_TABLES = 0x2B5800  # bytes before the audio
_SEGMENT = 9216
_PER_PATCH, _PER_VOLUME = 16, 128


def cd(work: Path, samples: int = 2600, megabytes: int = 554) -> Path:
    """An S-7XX CD of this many million bytes, full of mono samples: two velocity layers to a partial."""
    path = work / f"cd-{samples}-{megabytes}.iso"
    if not path.exists():
        size = -(-megabytes * 1_000_000 >> 20)
        with Document.new("s770-disk", size) as document:
            segments = ((size << 20) - _TABLES) // _SEGMENT - 1
            waves = _samples(samples, segments)
            for first in range(0, samples, _PER_VOLUME):
                document.medium.add(
                    _patches(waves[first : first + _PER_VOLUME]), f"VOL:Volume {first // _PER_VOLUME}"
                )
            document.write_copy(path, "plain")
    return path


def _samples(count: int, segments: int) -> list[Sample]:
    """Stretches of one noisy chord, so that no two are alike."""
    lengths = np.diff(np.linspace(0, segments, count + 1).astype(int)) * _SEGMENT // 2 - 18
    time = np.arange(int(lengths.max()) + count) / 44100
    chord = sum(np.sin(2 * np.pi * hertz * time) for hertz in (220, 277, 330))
    pcm = (6000 * chord + np.random.default_rng(0).normal(0, 300, len(time))).astype(np.int16)
    return [
        Sample(
            f"SMP:Wave {n}",
            Audio.of(pcm[n : n + length], 16, True),
            44100,
            57,
            0,
            length,
            Loop(length // 2, length),
        )
        for n, length in enumerate(lengths.tolist())
    ]


def _patches(samples: list[Sample]) -> list[Instrument]:
    def zone(index: int, sample: Sample) -> Zone:
        low = 21 + 11 * (index // 2)
        return Zone(sample, keys=Span(low, low + 10), velocities=Span(64, 127) if index % 2 else Span(1, 63))

    batches = (samples[first : first + _PER_PATCH] for first in range(0, len(samples), _PER_PATCH))
    return [
        Instrument(
            batch[0].name.replace("SMP:Wave", "PAT:Patch"), tuple(zone(*each) for each in enumerate(batch))
        )
        for batch in batches
    ]


def rom(work: Path, samples: int) -> Path:
    """An SRX ROM of short samples, eight to a multisample."""
    path = work / f"rom-{samples}.bin"
    if not path.exists():
        with Document.new("srx") as document:
            document.medium.add(multisamples(samples, 8, 800), "")
            document.write_copy(path, "plain")
    return path


def multisamples(samples: int, zones: int, frames: int) -> list[Instrument]:
    """Noisy tones that die away into a loop, in the form that a ROM stores."""
    random, time, width = np.random.default_rng(0), np.arange(frames), 128 // zones

    def zone(number: int) -> Zone:
        tone = np.sin(time * random.uniform(0.01, 0.5)) * np.exp(-time / 4000)
        tone += random.normal(0, 0.01, frames)
        audio = Audio.of(to_integers((tone / 2).astype(np.float32), 18), 18, emphasised=True)
        sample = Sample("", audio, 44100, 60, 0, frames, Loop(frames // 2, frames))
        return Zone(sample, keys=Span(width * number, width * (number + 1) - 1))

    return [Instrument(f"Sound {n}", tuple(map(zone, range(zones)))) for n in range(samples // zones)]
