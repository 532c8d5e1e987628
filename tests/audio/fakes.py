"""Stand-ins for PortAudio and RtMidi inside the sound process, plugged and unplugged through a folder."""

import json
import sys
import threading
import time
from functools import partial
from types import SimpleNamespace

import numpy as np

from app.audio.output import process
from app.audio.output.messages import State


class PortAudioError(Exception):
    pass


class Rig:
    """Outputs are {name: (rate, channels)}, the first being the default. Each takes only that form,
    and runs dry with less than `latency`. An open MIDI port dies when `cable` changes.
    """

    def __init__(self, folder):
        self.folder = folder
        self.serve = partial(_serve, self)
        self.plug(outputs={"Speakers": (48000, 2)}, keyboards=[], portaudio=True, sharing=True, latency=0)
        self.plug(rest=600, compiler="working", cable=0)

    def plug(self, **changes):
        path = self.folder / "rig.json"
        (new := path.with_suffix(".new")).write_text(
            json.dumps((self.read() if path.exists() else {}) | changes)
        )
        new.replace(path)

    def read(self):
        return json.loads((self.folder / "rig.json").read_text())

    def press(self, *message):
        with (self.folder / "midi").open("ab") as file:
            file.write(bytes(message))

    def heard(self, name="Speakers", channels=2):
        path = self.folder / f"{name}.raw"
        data = path.read_bytes() if path.exists() else b""
        return np.frombuffer(data, np.float32, len(data) // (4 * channels) * channels).reshape(-1, channels)


def _serve(rig, *arguments):
    from app.audio.output import server, transfer, warm_up

    server.RETRY = server.QUIET = 0.1
    sys.modules["sounddevice"] = _PortAudio(rig) if rig.read()["portaudio"] else None
    sys.modules["rtmidi2"] = SimpleNamespace(MidiIn=partial(_MidiIn, rig))
    server.REST = rig.read()["rest"]
    compile_kernel = warm_up.WarmUp.run

    def run(self):
        while (compiler := rig.read()["compiler"]) == "slow":
            time.sleep(0.02)
        if compiler != "broken":
            compile_kernel(self)

    warm_up.WarmUp.run = run
    if not rig.read()["sharing"]:
        transfer.SharedMemory = lambda name: open(rig.folder / "denied" / name)  # noqa: PTH123, SIM115
    process.serve(*arguments)


def serve_and_hang(commands, reports, settings):
    reports.send(State(ready=True, is_warm=True))
    threading.Event().wait()


class _PortAudio:
    PortAudioError = PortAudioError

    def __init__(self, rig):
        self._rig, self._outputs = rig, {}

    def _terminate(self):
        self._outputs = {}

    def _initialize(self):
        self._outputs = self._rig.read()["outputs"]

    def query_hostapis(self):
        count = len(self._outputs)
        return [{"name": "Fake", "devices": range(count), "default_output_device": 0 if count else -1}]

    def query_devices(self):
        return [
            {"index": index, "name": name, "default_samplerate": rate, "max_output_channels": channels}
            for index, (name, (rate, channels)) in enumerate(self._outputs.items())
        ]

    def OutputStream(self, device, samplerate, channels, latency, callback, **_):
        name, form = list(self._outputs.items())[device]
        if form != [samplerate, channels]:
            raise PortAudioError("Invalid form")
        return _Stream(
            self._rig, name, np.zeros((samplerate // 100, channels), np.float32), latency, callback
        )


class _Stream(threading.Thread):
    def __init__(self, rig, name, buffer, latency, callback):
        super().__init__(daemon=True)
        self._rig, self._device, self._buffer, self._callback = rig, name, buffer, callback
        self._status = SimpleNamespace(output_underflow=latency < rig.read()["latency"])
        self.active = True

    def run(self):
        with (self._rig.folder / f"{self._device}.raw").open("ab", 0) as file:
            while self.active and self._device in self._rig.read()["outputs"]:
                self._callback(self._buffer, len(self._buffer), None, self._status)
                file.write(self._buffer.tobytes())
                time.sleep(0.005)
        self.active = False

    def close(self, ignore_errors):
        self.active = False
        self.join()


class _MidiIn:
    def __init__(self, rig, name):
        self._rig, self.callback, self._closed = rig, None, threading.Event()

    @property
    def ports(self):
        return self._rig.read()["keyboards"]

    def open_port(self, index):
        (path := self._rig.folder / "midi").write_bytes(b"")
        self._closed = threading.Event()
        arguments = (path, self._closed, self._rig.read()["cable"])
        threading.Thread(target=self._listen, args=arguments, daemon=True).start()

    def _listen(self, path, closed, cable):
        import mido

        parser = mido.Parser()
        with path.open("rb") as file:
            while not closed.wait(0.005) and self._rig.read()["cable"] == cable:
                parser.feed(file.read())
                for message in parser:
                    self.callback(message.bytes(), 0.0)

    def close_port(self):
        self._closed.set()
