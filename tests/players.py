"""Three players of one instrument: our engine, sfizz and FluidSynth. Each gives a stereo take a note."""

import shutil
import subprocess

import mido
import pytest
import soundfile

from app.librarian.rendering import RATE
from tests.sounds import render_notes


def ours(instrument, notes, hold, length):
    return [render_notes(instrument, [key], velocity, hold, length) for key, velocity in notes]


def sfizz(path, notes, hold, length):
    synth = pytest.importorskip("pysfizz").Synth(RATE, 256)
    takes = []
    for key, velocity in notes:
        if not takes:
            assert synth.load_sfz_file(path, quiet=False)
        synth._synth.all_sound_off()
        takes.append(synth.render_note(key, velocity, hold, length).T)
    return takes


def fluidsynth(path, notes, hold, length, preset=0):
    if not shutil.which("fluidsynth"):
        pytest.skip("needs FluidSynth")
    song = mido.MidiFile(ticks_per_beat=500)  # a tick is a millisecond
    track = song.add_track()
    track += [
        mido.Message("program_change", program=preset),
        mido.Message("control_change", control=7, value=127),
    ]
    for key, velocity in notes:
        track += [
            mido.Message("note_on", note=key, velocity=velocity, time=100),
            mido.Message("note_off", note=key, time=round(1000 * hold)),
            mido.Message("control_change", control=120, time=round(1000 * (length - hold))),
        ]
    midi, wav = path.with_suffix(".mid"), path.with_suffix(".heard.wav")
    song.save(midi)
    options = ["-niq", "-R0", "-C0", "-g1", f"-r{RATE}", "-Ofloat", "-F", wav, path, midi]
    said = subprocess.run(["fluidsynth", *options], check=True, capture_output=True, text=True, timeout=120)
    assert path.name not in said.stderr
    assert "ample" not in said.stderr
    heard, _ = soundfile.read(wav, dtype="float32")
    starts = (round((0.1 + index * (length + 0.1)) * RATE) for index in range(len(notes)))
    return [heard[start : start + round(length * RATE)] for start in starts]


PLAYERS = {"sfz": sfizz, "sf2": fluidsynth}
