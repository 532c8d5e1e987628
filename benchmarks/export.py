"""A full CD to WAV beside samplerdisc and beside SFZ, each as a whole process; and how the time grows."""

import compileall
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import app
from app.formats.document import Document
from app.formats.sound.instrument import (
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Shape,
    Span,
    Stage,
    Sweep,
    Zone,
    velocity_curve,
)
from app.formats.sound.pcm import Audio, to_integers
from app.formats.sound.sample import Loop, Sample
from benchmarks.harness import Row, Run, ms, process, script
from benchmarks.inputs import cd

_ROUNDS = 9


def run(work: Path) -> list[Row]:
    compileall.compile_dir(Path(app.__file__).parent, quiet=1)  # as pip does, and has done for samplerdisc
    full, tenth = cd(work), cd(work, 260, 55)
    peer, stored, played, small, sfz = _in_turns(
        work,
        [
            [script("samplerdisc"), "extract", full],
            _ours(full, "--as-stored"),
            _ours(full),
            _ours(tenth),
            _ours(full, "--format", "sfz"),
        ],
        _ROUNDS,
    )
    growth = played.peak_megabytes / small.peak_megabytes
    memory = (
        f"{played.peak_megabytes:.0f} MB, {growth:.2f} × a tenth's; samplerdisc {peer.peak_megabytes:.0f} MB"
    )
    return [
        _against("Full CD to WAV, as stored", stored, peer, 0.6),
        _against("The same, as played", played, peer, 1),
        _against("Full CD to SFZ", sfz, played, 2, "as WAV"),
        Row(
            "Peak memory of the export as played",
            memory,
            "200 MB, 1.2 ×",
            played.peak_megabytes <= 200 and growth <= 1.2,
        ),
        *_filtered_floppy(work),
        *(_growth(work, format) for format in ("wav", "sfz", "sf2")),
    ]


def _ours(image: Path, *options: str) -> list[str | Path]:
    return [script("wavebank"), "export", image, *options, "-o"]


def _in_turns(work: Path, commands: Sequence[Sequence[str | Path]], rounds: int) -> list[Run]:
    """Each command's best time and worst memory. Each is given a new folder as its last argument."""
    runs: list[list[Run]] = [[] for _ in commands]
    with TemporaryDirectory(dir=work) as scratch:
        out = Path(scratch, "out")
        for _ in range(rounds):
            for command, own in zip(commands, runs, strict=True):
                own.append(process([*command, out]))
                shutil.rmtree(out)
    return [Run(min(run.seconds for run in own), max(run.peak_megabytes for run in own)) for own in runs]


def _against(work: str, ours: Run, peer: Run, most: float, peer_name: str = "samplerdisc") -> Row:
    ratio = ours.seconds / peer.seconds
    return Row(
        work, f"{ms(ours.seconds)}; {peer_name} {ms(peer.seconds)}; {ratio:.2f} ×", f"{most} ×", ratio <= most
    )


def _filtered_floppy(work: Path) -> list[Row]:
    """The formats have to be fitted to each tone whose filter moves, which is what real S-5XX disks have."""
    formats = {"sfz": 8, "sf2": 20}
    commands = [_ours(filtered_floppy(work), "--format", format) for format in ("wav", *formats)]
    plain, *runs = _in_turns(work, commands, 3)
    return [
        _against(f"An S-550 floppy of 32 filtered tones to {format.upper()}", run, plain, most, "as WAV")
        for (format, most), run in zip(formats.items(), runs, strict=True)
    ]


def filtered_floppy(work: Path) -> Path:
    """Four pianos of eight tones, whose filters close with time and follow the key and the velocity."""
    path = work / "filtered.out"
    if not path.exists():
        time = np.arange(9000) / 30_000

        def zone(number: int) -> Zone:
            root = 30 + 9 * (number % 8)
            hertz = 440 * 2 ** ((root - 69) / 12) * (1 + number / 1000)
            wave = sum(np.sin(2 * np.pi * hertz * n * time) / (4 * n) for n in range(1, 7))
            audio = Audio.of(to_integers(np.asarray(wave, np.float32), 12), 12)
            closing = Envelope((Stage(0.01, 1), Stage(3 + number / 8, 0, Shape.EXPONENTIAL)))
            sweep = Sweep(closing, 9000, velocity_curve(0.5))
            return Zone(
                Sample(f"Tone {number}", audio, 30_000, root, 0, 9000, Loop(6000, 9000)),
                keys=Span(root - 4, root + 4),
                amplitude=Envelope((Stage(0, 1), Stage(6, 0, Shape.EXPONENTIAL)), time_by_key=0.5),
                filter=Filter(FilterMode.LOW_PASS, 60, key_follow=80, key_centre=root, sweep=sweep),
            )

        pianos = [Instrument(f"Piano {n}", tuple(map(zone, range(8 * n, 8 * n + 8)))) for n in range(4)]
        with Document.new("s550-floppy") as document:
            document.medium.add(pianos, "Pianos")
            document.write_copy(path, "plain")
    return path


def _growth(work: Path, format: str) -> Row:
    images = cd(work, 819, 55), cd(work, 8192)
    tenth, whole = _in_turns(work, [_ours(image, "--format", format) for image in images], 2)
    ratio = whole.seconds / tenth.seconds
    measured = f"{ms(whole.seconds)}; a tenth {ms(tenth.seconds)}; {ratio:.1f} ×"
    return Row(f"Export of 8,192 samples and 554 MB as {format.upper()}", measured, "10 ×", ratio <= 10)
