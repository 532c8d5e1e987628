"""The spawned sound process, heard through a stand-in for the device and through a real one."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.audio import player as player_module
from app.audio.kernel import interpreter
from app.audio.player import Player
from app.formats.errors import WavebankError
from app.formats.sound.instrument import Instrument
from benchmarks.loopback import is_available, loopback
from tests.audio.bench import tone
from tests.audio.fakes import Rig, serve_and_hang
from tests.sounds import cents, hertz, impurity

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and /proc")


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def instrument(source="item", reader=None, **fields):
    zone = tone(**fields)
    audio = replace(zone.sample.audio, reader=reader) if reader else zone.sample.audio
    return Instrument(
        "Tone", (replace(zone, sample=replace(zone.sample, audio=audio, source="sample:3")),), source
    )


class Listener(Player):
    def __init__(self, *serve):
        self.events = []
        super().__init__(self.events.append, *serve)

    def told(self, words):
        return any(words in event.message for event in self.events)

    def play(self, sound=None):
        self.load(sound or instrument())
        self.note_on(60)
        until(lambda: self.voices() == 1 and self.levels()[0])


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)


@pytest.fixture
def player(rig):
    yield (player := Listener(rig.serve))
    player.close()


def next_frames(heard, count=12000):
    start = len(heard()) + 2400
    until(lambda: len(heard()) >= start + count)
    return heard()[start : start + count]


def test_a_session(player, rig):
    sound = instrument()
    player.set_volume(0.5)
    player.load(sound)
    player.note_on(60)
    assert player.state.problem == player_module.STARTING
    player.start()
    until(player.voices)
    assert (player.state.ready, player.state.problem, player.state.outputs) == (True, "", ("Speakers",))
    assert hertz(next_frames(rig.heard)[:, 0], 48000) == pytest.approx(480, abs=0.01)
    assert player.levels()[1] == 0
    until(lambda: player.levels()[0] == pytest.approx(0.125, abs=0.001))
    [(source, frame)] = player.playheads()
    assert source == "sample:3"
    assert 100 <= frame <= 4000

    player.load(replace(sound, zones=(replace(sound.zones[0], tune=1200),)))
    until(lambda: hertz(next_frames(rig.heard)[:, 0], 48000) == pytest.approx(960, abs=0.01))
    player.stop_all()
    until(lambda: not player.voices())
    assert not next_frames(rig.heard).any()


def test_any_rate_and_channel_count(player, rig):
    outputs = {"Mono": (22050, 1), "Desk": (96000, 8)}
    rig.plug(outputs=outputs)
    player.start()
    for name, (rate, channels) in outputs.items():
        player.set_output(name)
        until(lambda name=name: player.state.output == name and not player.voices())
        player.play()
        frames = next_frames(lambda name=name, channels=channels: rig.heard(name, channels))
        assert hertz(frames[:, 0], rate) == pytest.approx(480, abs=0.01)
        assert not frames[:, 2:].any()


def test_without_portaudio_it_says_why(player, rig):
    rig.plug(portaudio=False)
    player.start()
    player.load(instrument())
    player.note_on(60)
    until(lambda: player.told("There is no sound."))
    assert not player.state.ready
    assert "portaudio" in player.state.problem.lower()


def test_devices_come_and_go(player, rig):
    rig.plug(outputs={})
    player.set_output("Phones")
    player.start()
    until(lambda: "no output device" in player.state.problem)
    rig.plug(outputs={"Speakers": (48000, 2), "Phones": (44100, 2)})
    until(lambda: player.told("Playing through “Phones”"))
    player.play()
    rig.plug(outputs={"Speakers": (48000, 2)})
    until(
        lambda: player.told("“Phones” is not connected. Playing through “Speakers”") and not player.voices()
    )
    assert player.told("“Phones” has stopped")
    player.play()
    assert next_frames(rig.heard).any()
    player.stop_all()
    player.events.clear()
    rig.plug(outputs={"Speakers": (48000, 2), "Phones": (44100, 2)})
    until(lambda: player.told("Playing through “Phones”"))


def test_a_device_that_runs_dry_gets_a_longer_buffer(player, rig):
    rig.plug(latency=0.05)
    player.start()
    until(lambda: player.told("buffer is now 64 ms"))
    player.play()
    assert not player.underruns()


@linux
def test_a_dead_or_hung_process_is_replaced(player, rig, monkeypatch):
    monkeypatch.setattr(player_module, "PATIENCE", 1.5)
    player.set_volume(0.5)
    player.start()
    player.play()
    for blow, words in ((signal.SIGKILL, "stopped"), (signal.SIGSTOP, "is being started again")):
        player.stop_all()
        until(lambda: player.state.is_warm)  # until then, it has a minute to answer
        player.events.clear()
        os.kill(old := player.pid, blow)
        player.load(instrument())
        until(lambda words=words: player.told(words))
        player.note_on(60)
        until(player.voices)
        assert not Path(f"/proc/{old}").exists()
        assert next_frames(rig.heard).max() == pytest.approx(0.125, abs=0.001)


def test_a_process_that_falls_silent_is_called_hung(monkeypatch):
    monkeypatch.setattr(player_module, "PATIENCE", 0.5)
    with closing(Listener(serve_and_hang)) as player:
        player.start()
        until(lambda: player.told("hung"))
        assert not player.told("stopped")


def test_slow_audio_blocks_nothing_and_notes_wait_for_it(player):
    gate, readers = threading.Event(), []

    def read(start, stop):
        readers.append(threading.current_thread())
        gate.wait(60)
        return np.full(stop - start, 0.5, np.float32)

    player.start()
    player.load(instrument(reader=read))
    player.note_on(60)
    until(lambda: readers)
    assert readers != [threading.current_thread()]
    assert not player.voices()
    gate.set()
    until(lambda: player.levels()[0] == pytest.approx(0.25))


def test_unreadable_audio_gets_a_message_and_the_next_item_plays(player):
    def read(start, stop):
        raise WavebankError("The card is gone.")

    player.start()
    player.load(instrument("broken", read))
    player.note_on(60)
    until(lambda: player.told("“Tone” cannot be played. The card is gone."))
    player.play()


def test_it_plays_where_the_process_cannot_share_memory(player, rig):
    rig.plug(sharing=False)
    player.start()
    player.play()
    assert hertz(next_frames(rig.heard)[:, 0], 48000) == pytest.approx(480, abs=0.01)


def test_a_midi_keyboard_plays_and_leaves_no_note_hanging(player, rig):
    player.set_midi_input("Keys")
    player.load(instrument(channel=2))
    player.start()
    until(lambda: player.told("“Keys” is not connected"))
    rig.plug(keyboards=["Keys 24:0"])
    until(lambda: player.state.midi_inputs == ("Keys",) and not player.state.midi_problem)
    rig.press(0xF8, 0x90, 50, 99, 0x80, 50, 64, 0x92, 72, 100)
    until(player.voices)
    notes = [(event.key, event.velocity) for event in player.events if event.kind == "note"]
    assert notes == [(50, 99), (50, 0), (72, 100)]
    assert hertz(next_frames(rig.heard)[:, 0], 48000) == pytest.approx(960, abs=0.01)
    rig.plug(keyboards=[])
    until(lambda: not player.voices())
    assert player.state.ready


def test_a_rescan_reopens_a_keyboard_that_was_replugged(player, rig):
    rig.plug(keyboards=["Keys"])
    player.set_midi_input("Keys")
    player.load(instrument())
    player.start()
    until((rig.folder / "midi").exists)
    until(lambda: player.state.midi_inputs)
    rig.plug(cable=1)
    (rig.folder / "midi").unlink()
    player.rescan()
    until((rig.folder / "midi").exists)
    until(lambda: rig.press(0x90, 60, 100) or player.voices())


def test_a_few_voices_play_before_the_kernel_is_compiled_and_all_afterwards(player, rig):
    rig.plug(compiler="slow")
    player.start()
    player.play()
    assert hertz(next_frames(rig.heard)[:, 0], 48000) == pytest.approx(480, abs=0.01)
    for key in range(20):
        player.note_on(key)
    until(lambda: player.voices() == interpreter.POLYPHONY)
    rig.plug(compiler="working")
    until(lambda: player.note_on(30) or player.voices() > 20)
    assert not player.state.is_warm
    player.stop_all()
    until(lambda: player.state.is_warm)


def test_without_a_compiler_it_says_so_and_still_plays(player, rig):
    rig.plug(compiler="broken")
    player.start()
    until(lambda: player.told("could not be compiled"))
    player.play()


def test_the_device_is_closed_in_silence_and_the_next_note_finds_the_new_default(player, rig):
    rig.plug(rest=0.3, compiler="slow")
    player.start()
    player.play()
    player.stop_all()

    def is_closed():
        before = len(rig.heard())
        time.sleep(0.5)
        return len(rig.heard()) == before

    until(is_closed)
    assert player.state.ready
    rig.plug(outputs={"Phones": (44100, 2), "Speakers": (48000, 2)})
    player.note_on(60)
    assert hertz(next_frames(lambda: rig.heard("Phones"))[:, 0], 44100) == pytest.approx(480, abs=0.01)


def test_coming_back_to_the_window_finds_the_new_default_but_cuts_no_note(player, rig):
    rig.plug(compiler="slow")
    player.start()
    player.play()
    rig.plug(outputs={"Phones": (44100, 2), "Speakers": (48000, 2)})
    player.follow_default()
    assert next_frames(rig.heard)[-100:].any()
    assert not len(rig.heard("Phones"))
    player.stop_all()
    until(lambda: player.follow_default() or len(rig.heard("Phones")))


@linux
def test_the_process_ends_with_a_window_that_is_killed(rig):
    script = (
        "import pathlib, sys, time; from tests.audio.test_player import *;"
        "player = Listener(Rig(pathlib.Path(sys.argv[1])).serve); player.start(); player.play();"
        "print(player.pid, flush=True); time.sleep(60)"
    )
    command, root = [sys.executable, "-c", script, rig.folder], Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=root) as window:
        status = Path(f"/proc/{int(window.stdout.readline())}/stat")
        window.kill()

    def has_ended():
        try:
            return status.read_text().rpartition(")")[2].split()[0] == "Z"
        except OSError:
            return True

    until(has_ended, 20)


def test_the_windows_side_imports_nothing_heavy():
    heavy = "{'numba', 'sounddevice', 'rtmidi2'}"
    modules = "app.audio.player, app.librarian.audio_tools, app.librarian.rendering"
    script = f"import sys, {modules}; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.skipif(not is_available(), reason="needs PulseAudio")
def test_a_real_device_plays_and_survives_being_unplugged():
    with loopback() as device:
        player = Listener()
        try:
            player.start()
            until(lambda: player.state.problem != player_module.STARTING)
            if not {"pulse", "default"} <= set(player.state.outputs):
                pytest.skip("PortAudio does not reach PulseAudio")
            device.unplug()
            until(lambda: not player.state.ready)
            device.plug_in()
            until(lambda: player.state.ready)
            player.play()
            # A busy machine may drop a buffer, so some stretch must be clean, not the first.
            stretches = (next_frames(device.recording)[:, 0] + 1e-9 for _ in range(200))
            clean = next(stretch for stretch in stretches if impurity(stretch) < -70)
            assert abs(cents(hertz(clean, 48000) / 480)) < 1
        finally:
            player.close()
