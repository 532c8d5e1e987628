"""`list` of the full CD beside our own WAV export of it, and the memory of an hour's `render`."""

import compileall
import itertools
import shutil
import wave
from pathlib import Path
from tempfile import TemporaryDirectory

import mido

import app
from benchmarks.harness import Row, Run, ms, process, script
from benchmarks.inputs import cd

_LIST_RATIO, _RENDER_MEGABYTES = 0.6, 200
_ROUNDS = 9
_SONG_SECONDS, _CHORDS_A_SECOND = 3590, 4  # the last notes ring on for the rest of the hour


def run(work: Path) -> list[Row]:
    compileall.compile_dir(Path(app.__file__).parent, quiet=1)  # as pip does
    with TemporaryDirectory(dir=work) as scratch:
        return [_listing(cd(work), Path(scratch)), _rendering(cd(work), Path(scratch))]


def _listing(disc: Path, scratch: Path) -> Row:
    """Whole processes, in turns."""
    wavebank, out = script("wavebank"), scratch / "wavs"
    rounds: list[list[Run]] = []
    for _ in range(_ROUNDS):
        commands = (["export", disc, "-o", out], ["list", disc], ["list", disc, "--json"])
        rounds.append([process([wavebank, *command]) for command in commands])
        shutil.rmtree(out)
    export, table, json = (min(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
    return Row(
        "`list` of the full CD",
        f"{ms(table)}; our WAV export {ms(export)}; {table / export:.2f} ×; as JSON {json / export:.2f} ×",
        f"{_LIST_RATIO} ×",
        max(table, json) <= _LIST_RATIO * export,
    )


def _rendering(disc: Path, scratch: Path) -> Row:
    out = scratch / "song.wav"
    render = [script("wavebank"), "render", disc, "performance:0", "-o", out]
    process([*render, "--notes", "60"])  # so that the kernel is compiled
    hour = process([*render, "--midi", _song(scratch / "song.mid")])
    with wave.open(str(out)) as written:
        assert written.getnframes() >= _SONG_SECONDS * written.getframerate()
    return Row(
        "An hour's `render` of a performance with 27 MB of samples",
        f"{hour.peak_megabytes:.0f} MB, in {ms(hour.seconds)}",
        f"{_RENDER_MEGABYTES} MB",
        hour.peak_megabytes <= _RENDER_MEGABYTES,
    )


def _song(path: Path) -> Path:
    """Chords that go through every sample of the performance's eight parts."""
    song = mido.MidiFile()
    track, ticks = song.add_track(), 2 * song.ticks_per_beat // _CHORDS_A_SECOND
    chords = itertools.cycle(itertools.product(range(8), range(21, 101, 11), (40, 100)))
    for channel, low, velocity in itertools.islice(chords, _SONG_SECONDS * _CHORDS_A_SECOND):
        keys = (low, low + 4, low + 7)
        track += [mido.Message("note_on", channel=channel, note=key, velocity=velocity) for key in keys]
        track += [
            mido.Message("note_off", channel=channel, note=key, time=ticks if key == low else 0)
            for key in keys
        ]
    song.save(path)
    return path
