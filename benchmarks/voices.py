"""96 filtered voices in our engine and in FluidSynth, from the same sound and notes."""

import ctypes
import ctypes.util
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.audio.engine import Engine
from app.formats.exchange.sf2.writer import Sf2Writer
from app.formats.sound.instrument import Envelope, Filter, FilterMode, Instrument, Lfo, Stage, Sweep, Zone
from app.formats.sound.pcm import Audio, Floats, to_integers
from app.formats.sound.sample import Loop, Sample
from benchmarks.harness import Row

TARGET = 2
RATE = 48_000
KEYS = range(12, 108)
CALL = 256  # frames at a time, as a device asks for them
ROUNDS = 9  # of a second each

Render = Callable[[Floats], None]


def run(work: Path) -> list[Row]:
    still = sawtooth()
    sweep = Sweep(Envelope((Stage(0, 1), Stage(30, 0))), 1200)
    moving = replace(still, lfos=(Lfo(pitch=15),), filter=Filter(FilterMode.LOW_PASS, 2000, 2, sweep=sweep))
    return [
        _compare("96 filtered voices", still, work),
        _compare("The same, with vibrato and a filter envelope", moving, work),
    ]


def sawtooth() -> Zone:
    phases = 2 * np.pi * np.arange(88_200) / 168
    wave = sum(np.sin(n * phases) / n for n in range(1, 30)) / 2
    audio = Audio.of(to_integers(np.asarray(wave, np.float32), 16), 16)
    sample = Sample("Saw", audio, 44_100, 60, 0, 88_200, Loop(8400, 84_000), source="saw")
    return Zone(sample, "saw", filter=Filter(FilterMode.LOW_PASS, 2000, 2))


def _compare(label: str, zone: Zone, work: Path) -> Row:
    if not (library := ctypes.util.find_library("fluidsynth")):
        return Row(label, "not run: FluidSynth is not installed", f"{TARGET} times FluidSynth's speed", False)
    instrument = Instrument("Saw", (zone,))
    engine, peer = Engine(RATE), _FluidSynth(library, instrument, work / "voices.sf2")
    engine.load(instrument)
    for key in KEYS:
        engine.note_on(key, 100)
        peer.note_on(key, 100)
    ours, theirs = np.min([(_second(engine.render), _second(peer.render)) for _ in range(ROUNDS)], axis=0)
    assert len(engine.voices.sounding()) == peer.voices() == len(KEYS)
    peer.close()
    ours, theirs = (1e9 * float(seconds) / RATE / len(KEYS) for seconds in (ours, theirs))
    measured = f"{ours:.2f} ns a voice and frame; FluidSynth {theirs:.2f} ns; {theirs / ours:.1f} times"
    return Row(label, measured, f"{TARGET} times FluidSynth's speed", theirs / ours >= TARGET)


def _second(render: Render) -> float:
    out = np.zeros((RATE, 2), np.float32)
    calls = [out[first : first + CALL] for first in range(0, RATE, CALL)]
    start = time.thread_time()
    for part in calls:
        render(part)
    seconds = time.thread_time() - start
    assert out.std() > 0.01
    return seconds


class _FluidSynth:
    """Its library in this process, so that neither side pays for starting up or for writing a file."""

    def __init__(self, library: str, instrument: Instrument, path: Path) -> None:
        bank = Sf2Writer(as_stored=True).bank(instrument.name)
        bank.add(instrument)
        bank.write(path, lambda _: None)
        self._api = api = ctypes.CDLL(library)
        api.new_fluid_settings.restype = api.new_fluid_synth.restype = ctypes.c_void_p
        settings = ctypes.c_void_p(api.new_fluid_settings())
        api.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
        for effect in (b"synth.reverb.active", b"synth.chorus.active"):
            api.fluid_settings_setint(settings, effect, 0)
        api.fluid_set_log_function(2, None, None)  # it warns that the bank has no drum kit
        self._synth = ctypes.c_void_p(api.new_fluid_synth(settings))
        assert api.fluid_synth_sfload(self._synth, bytes(path), 1) >= 0

    def note_on(self, key: int, velocity: int) -> None:
        self._api.fluid_synth_noteon(self._synth, 0, key, velocity)

    def render(self, out: Floats) -> None:
        address = ctypes.c_void_p(out.ctypes.data)
        self._api.fluid_synth_write_float(self._synth, len(out), address, 0, 2, address, 1, 2)

    def voices(self) -> int:
        return int(self._api.fluid_synth_get_active_voice_count(self._synth))

    def close(self) -> None:
        self._api.delete_fluid_synth(self._synth)
