"""Audio files, an SFZ and a SoundFont that use as much of their formats as we read."""

import io
import struct

import numpy as np
import soundfile

from tests import rips
from tests.soundfonts import bag, recording, soundfont

_FRAMES = np.sin(np.arange(1200).reshape(-1, 2) / 9) / 2

_SFZ = """\
// A comment /* and
#define $ROOT 60
<control> default_path=sounds\\ note_offset=0 octave_offset=0
<global> ampeg_attack=0.01 ampeg_decay=1 ampeg_sustain=50 ampeg_release=0.3 amp_veltrack=80 volume=-3
<group> fil_type=lpf_2p cutoff=900 resonance=6 fil_keytrack=50 fileg_depth=1200
fileg_decay=0.5 group=1 off_by=1
#include "more.sfz"
<region> sample=a b.wav lokey=c2 hikey=$ROOT pitch_keycenter=$ROOT tune=-7 transpose=1 pan=20 lovel=1 hivel=90
loop_mode=loop_sustain loop_start=100 loop_end=400 loop_type=alternate offset=5 end=550
xfin_lovel=1 xfin_hivel=9
<region> sample=a b.wav key=70 direction=reverse pitchlfo_freq=5 pitchlfo_depth=20
pitchlfo_delay=0.1 /* too */
pitcheg_depth=100 pitcheg_attack=0.1 amp_velcurve_64=0.5 lfo01_freq=2 lfo01_wave=1 lfo01_pitch=9 bend_up=200
"""


def _encoded(format, subtype):
    buffer = io.BytesIO()
    soundfile.write(buffer, _FRAMES, 44100, subtype, format=format)
    return buffer.getvalue()


def _with_chunks(data, order, chunks):
    data += b"".join(name + struct.pack(f"{order}I", len(body)) + body for name, body in chunks.items())
    return data if data.startswith(b"RF64") else data[:4] + struct.pack(f"{order}I", len(data) - 8) + data[8:]


def _wav(format="WAV", subtype="PCM_16"):
    sampler = struct.pack("<15I", 0, 0, 22675, 60, 1 << 30, 0, 0, 1, 0, 0, 0, 100, 399, 0, 0)
    chunks = {b"smpl": sampler, b"inst": bytes([60, 3, 0, 0, 127, 1, 127, 0]), b"LIST": b"INFO"}
    return _with_chunks(_encoded(format, subtype), "<", chunks)


def _aiff():
    markers = struct.pack(">HHI2xHI2x", 2, 1, 100, 2, 400)
    instrument = struct.pack(">6B7H", 60, 3, 0, 127, 1, 127, 0, 1, 1, 2, 0, 0, 0)
    return _with_chunks(_encoded("AIFF", "PCM_24"), ">", {b"MARK": markers, b"INST": instrument})


def _sfz(folder):
    (folder / "sounds").mkdir()
    more = "<region> sample=a b.wav key=80 loop_mode=one_shot\n"
    return rips.lay(folder, {"self.sfz": _SFZ, "more.sfz": more, "sounds/a b.wav": _wav()})


def _sf2(folder):
    waves = [recording(np.arange(400) * 50, name, kind=kind) for name, kind in (("L", 4), ("R", 2))]
    zones = [bag(None, {8: 9000, 36: -1200}), bag(0, {54: 1}, [(2, 8, -2400)], keys=(0, 70)), bag(1)]
    soundfont(path := folder / "bank.sf2", waves, [zones])
    return path


SOUNDS = {
    "wav": lambda folder: rips.lay(folder, {"a.wav": _wav()}),
    "wav-extensible": lambda folder: rips.lay(folder, {"a.wav": _wav("WAVEX", "FLOAT")}),
    "rf64": lambda folder: rips.lay(folder, {"a.wav": _wav("RF64", "PCM_24")}),
    "aiff": lambda folder: rips.lay(folder, {"a.aif": _aiff()}),
    "flac": lambda folder: rips.lay(folder, {"a.flac": _encoded("FLAC", "PCM_16")}),
    "sfz": _sfz,
    "sf2": _sf2,
}
