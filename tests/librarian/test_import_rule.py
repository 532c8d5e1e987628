"""What arrives sounds like its source, or the report says how it differs. sfizz plays the source.

For a longer run, set WAVEBANK_SEEDS to a range such as 0:200.
"""

import os
import random
from dataclasses import dataclass

import numpy as np
import pytest

from app.formats.exchange.sfz.reader import read_sfz
from app.formats.sound.aspects import Aspect
from app.formats.sound.comparison import differences
from app.librarian.importing import import_files
from app.librarian.reading_back import read_back
from app.librarian.rendering import RATE
from tests.builders import blank
from tests.imported import tone
from tests.librarian.sfz_authors import HIGHEST, LOWEST, write_instrument
from tests.players import ours, sfizz

SEEDS = range(*map(int, os.environ.get("WAVEBANK_SEEDS", "0:12").split(":")))
KINDS = ("s760-disk", "s550-floppy", "srjv80")
HOLD, LENGTH = 0.9, 1.5
CENTS, DECIBELS = 3, 3
WINDOW, SLACK = 0.06, 0.012  # seconds: a level is that of a window, which may lie a little earlier or later
FLOOR = -20  # decibels below a note's peak, down to which levels are compared

OTHER_SAMPLE = {Aspect.SILENCE, Aspect.ADDED, Aspect.RECORDING, Aspect.LAYER}
LEVEL = {*OTHER_SAMPLE, Aspect.LEVEL, Aspect.ENVELOPE, Aspect.FILTER, Aspect.LFO, Aspect.LENGTH, Aspect.LOOP}
# For each thing that is measured, the reports that would tell the user of it.
TOLD_BY = {
    "pitch": {*OTHER_SAMPLE, Aspect.PITCH, Aspect.PITCH_ENVELOPE, Aspect.LFO},
    "level": {*LEVEL, Aspect.PITCH},  # another pitch ends sooner, and meets the filter elsewhere
    "release": {*LEVEL, Aspect.PITCH, Aspect.RELEASE},
    "balance": {*OTHER_SAMPLE, Aspect.PAN, Aspect.LEVEL},  # two layers in another mix
}


@dataclass(frozen=True)
class Take:
    sound: np.ndarray

    def levels(self, shift=0.0):
        """The decibels of each window."""
        energy = np.concatenate([[0], np.cumsum(np.square(self.sound, dtype=float).sum(1))])
        edges = np.rint((np.arange(0, LENGTH - SLACK, WINDOW) + shift) * RATE).astype(int).clip(0)
        return 10 * np.log10(np.diff(energy[edges]) / (WINDOW * RATE) + 1e-14)

    def part(self, window):
        return self.sound[round(window * WINDOW * RATE) :][: round(3 * WINDOW * RATE)]

    def partials(self, window):
        """The cents of each tone in three windows, with its decibels below the strongest."""
        part = self.part(window)
        spectrum = np.abs(np.fft.rfft(part.sum(1) * np.hanning(len(part)), 1 << 15))
        levels = 20 * np.log10(spectrum / (spectrum.max() + 1e-12) + 1e-12)
        below, at, above = levels[:-2], levels[1:-1], levels[2:]
        peaks = np.flatnonzero((at > below) & (at >= above) & (at > -20))
        bins = peaks + 1 + (below - above)[peaks] / (2 * (below - 2 * at + above)[peaks])
        return dict(zip(1200 * np.log2(bins), at[peaks], strict=True))

    def balance(self, window):
        left, right = np.square(self.part(window)).sum(0) + 1e-14
        return 10 * np.log10((right + left / 100) / (left + right / 100))


def pitch_error(one, other, window):
    """How far one take's strongest tones are from the other's, a little earlier, then, or later."""
    passes = [other.partials(max(window + shift, 0)) for shift in (-1, -0.5, 0, 0.5, 1)]
    errors = [0]
    for cents, decibels in one.partials(window).items():
        if decibels > -3:
            misses = [min((each - cents for each in tones), key=abs, default=np.inf) for tones in passes]
            swing = np.nan_to_num(max(misses) - min(misses), posinf=0)  # a vibrato's phase drifts
            errors.append(max(min(misses), -max(misses)) - swing / 10)
    return max(errors)


def gaps(source, heard, offset, loudest):
    """What of one note lies outside the bounds, and by how much."""
    was = source.levels()
    floor = max(was.max() + FLOOR, loudest - 30)
    now = np.array([heard.levels(shift) - offset for shift in (-SLACK, 0, SLACK)]).clip(floor)
    errors = np.maximum(now.min(0) - was.clip(floor), was.clip(floor) - now.max(0))
    held = round(HOLD / WINDOW)
    found = {"level": errors[:held].max() - DECIBELS, "release": errors[held:].max() - DECIBELS}
    both = np.minimum(was, now[1])[:held]
    steady = np.lib.stride_tricks.sliding_window_view(both, 3).min(1)
    if steady.max() > floor + 6:
        window = int(np.flatnonzero(steady > steady.max() - 3)[-1])
        found["pitch"] = max(pitch_error(source, heard, window), pitch_error(heard, source, window)) - CENTS
        found["balance"] = abs(source.balance(window) - heard.balance(window)) - DECIBELS
    return {what: round(float(excess), 1) for what, excess in found.items() if excess > 0}


def untold(sources, takes, notes, differences):
    """The notes that sound different without a word about it."""
    peaks = np.array([[take.levels().max() for take in each] for each in (sources, takes)])
    even = [not any(each.notes[note] and each.aspect in LEVEL for each in differences) for note in notes]
    heard = peaks[0] > peaks[0].max() - 30
    offsets = (peaks[1] - peaks[0])[heard & even if any(heard & even) else heard]
    offset = (offsets.max() + offsets.min()) / 2
    return [
        (note, what, excess)
        for note, source, heard in zip(notes, sources, takes, strict=True)
        for what, excess in gaps(source, heard, offset, peaks[0].max()).items()
        if not any(each.notes[note] and each.aspect in TOLD_BY[what] for each in differences)
    ]


def played(tmp_path, seed):
    chance = random.Random(seed)
    written = write_instrument(tmp_path, seed)
    notes = [(chance.randint(LOWEST, HIGHEST), velocity) for velocity in (20, 40, 64, 80, 100, 115, 127, 127)]
    return written, notes, [Take(sound) for sound in sfizz(written.path, notes, HOLD, LENGTH)]


@pytest.mark.parametrize("seed", SEEDS)
def test_each_difference_is_small_or_is_reported(seed, tmp_path):
    written, notes, sources = played(tmp_path, seed)
    takes = [Take(sound) for sound in ours(read_sfz(written.path).instruments[0], notes, HOLD, LENGTH)]
    found = {"the reader, which has no excuse": untold(sources, takes, notes, ())}
    for kind in KINDS:
        arrival = import_files(blank(kind).medium, [written.path], fit=True)
        assert all(str(difference) in arrival.losses for difference in arrival.differences)
        assert any(opcode in " ".join(arrival.losses) for opcode in written.unfollowed or [""])
        takes = [Take(sound) for sound in ours(read_back(arrival)[0], notes, HOLD, LENGTH)]
        found[kind] = untold(sources, takes, notes, arrival.differences)
    assert not any(found.values()), f"{found}\n{written.path.read_text()}"


@pytest.mark.parametrize(
    ("opcodes", "measured"),
    [
        ("tune=8", "pitch"),
        ("sample=b.wav", "pitch"),
        ("ampeg_attack=0.5", "level"),
        ("amp_veltrack=0", "level"),
        ("ampeg_release=1", "release"),
        ("pan=60", "balance"),
    ],
)
def test_the_measures_catch_a_difference_and_the_report_tells_it(opcodes, measured, tmp_path):
    for name, period in (("a", 100), ("b", 77)):
        tone(tmp_path / f"{name}.wav", period, 100 * period, loop=(0, 100 * period - 1))
    (plain := tmp_path / "plain.sfz").write_text("<control> hint_ram_based=1 <region> sample=a.wav")
    (other := tmp_path / "other.sfz").write_text(f"<region> sample=a.wav {opcodes}")
    asked, got = (read_sfz(path).instruments[0] for path in (plain, other))
    notes = [(55, 40), (60, 127)]
    sources = [Take(sound) for sound in sfizz(plain, notes, HOLD, LENGTH)]
    takes = [Take(sound) for sound in ours(got, notes, HOLD, LENGTH)]
    assert measured in {what for _, what, _ in untold(sources, takes, notes, ())}
    assert not untold(sources, takes, notes, differences(asked, got))


def test_an_ordinary_instrument_reaches_an_s760_without_a_word(tmp_path):
    tone(tmp_path / "a.wav", 100, 10_000, loop=(0, 9999))
    (path := tmp_path / "Plain.sfz").write_text(
        "<global> ampeg_attack=0.1 ampeg_decay=2 ampeg_sustain=40 ampeg_release=0.9 sample=a.wav"
        "<region> hikey=59 tune=12 volume=-3 <region> lokey=60 pan=30"
    )
    assert import_files(blank("s760-disk").medium, [path]).losses == []
