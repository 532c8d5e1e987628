"""The sound device, through PortAudio: finding it, opening it as it likes, and noticing when it goes."""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from app.audio.output.priority import hurry
from app.formats.errors import WavebankError
from app.formats.sound.pcm import Floats
from app.system import portaudio_advice

_BLOCK_SECONDS = 128 / 48_000
_STRAIN, _STRAIN_SECONDS = 3, 10  # so many underruns in so short a time call for a longer buffer
_STALLED = 3  # seconds without a call for sound; an idle sound server can take two to wake
_USUAL_RATES = (48_000, 44_100)

Render = Callable[[Floats], None]


class Devices:
    """The outputs by name. PortAudio lists them only as it starts, so no stream may be open meanwhile."""

    def __init__(self) -> None:
        try:
            import sounddevice
        except (ImportError, OSError) as error:
            raise WavebankError(f"There is no sound. {portaudio_advice()}") from error
        self._portaudio = sounddevice
        try:
            sounddevice._terminate()
            sounddevice._initialize()
            hosts, devices = sounddevice.query_hostapis(), sounddevice.query_devices()
        except sounddevice.PortAudioError as error:
            raise WavebankError(f"There is no sound: {error.args[0]}.") from error
        # Windows lists each device once for each of its interfaces, and only this one is quick.
        quick = [host for host in hosts if "WASAPI" in host["name"] and host["default_output_device"] >= 0]
        listed = [devices[index] for host in quick or hosts for index in host["devices"]]
        self._outputs = {device["name"]: device for device in listed if device["max_output_channels"]}
        defaults = (host["default_output_device"] for host in (*quick, *hosts))
        self._defaults = [devices[index] for index in defaults if index >= 0]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._outputs)

    def open(self, name: str | None, latency: float, renderer: Callable[[int], Render]) -> "Stream":
        """`renderer` is told the rate that the device takes. None names the default."""
        if name is not None and name not in self._outputs:
            raise WavebankError(f"The output “{name}” is not connected.")
        refusal = "There is no sound: no output device was found."
        for device in self._defaults if name is None else [self._outputs[name]]:
            for rate, channels in _forms(device):
                try:
                    return Stream(self._portaudio, device, rate, channels, latency, renderer(rate))
                except self._portaudio.PortAudioError as error:
                    refusal = f"The output “{device['name']}” cannot be opened: {error.args[0]}."
        raise WavebankError(refusal)


class Stream:
    def __init__(
        self, portaudio: Any, device: Any, rate: int, channels: int, latency: float, render: Render
    ) -> None:
        self.name: str = device["name"]
        self.underruns = 0
        self.is_strained = False
        self._underrun_times: deque[float] = deque(maxlen=_STRAIN)
        self._portaudio, self._render = portaudio, render
        self._called: float | None = None
        self._opened = time.monotonic()
        self._stream = portaudio.OutputStream(
            device=device["index"],
            samplerate=rate,
            channels=channels,
            dtype="float32",
            blocksize=round(_BLOCK_SECONDS * rate),
            latency=latency,
            callback=self._fill,
        )
        try:
            self._stream.start()
        except portaudio.PortAudioError:
            self.close()
            raise

    def is_alive(self) -> bool:
        """Some drivers report an unplugged device, and some just stop asking for sound."""
        with suppress(self._portaudio.PortAudioError):
            return bool(self._stream.active) and time.monotonic() - (self._called or self._opened) < _STALLED
        return False

    def close(self) -> None:
        self._stream.close(ignore_errors=True)

    def _fill(self, out: Floats, frames: int, when: object, status: Any) -> None:
        if self._called is None:
            hurry()
        self._called = time.monotonic()
        if status.output_underflow:
            self._count_underrun(self._called)
        if out.shape[1] == 2:
            self._render(out)
            return
        self._render(stereo := np.empty((frames, 2), np.float32))
        if out.shape[1] == 1:
            out[:, 0] = stereo.mean(axis=1)
        else:
            out[:, :2], out[:, 2:] = stereo, 0

    def _count_underrun(self, now: float) -> None:
        self.underruns += 1
        (times := self._underrun_times).append(now)
        self.is_strained |= len(times) == _STRAIN and now - times[0] < _STRAIN_SECONDS


def _forms(device: Any) -> Iterator[tuple[int, int]]:
    """Rates and channel counts, the likeliest first. Some interfaces open only with all their channels."""
    most = device["max_output_channels"]
    # ALSA names 44.1 kHz for whatever can take it, though the sound servers behind it run at 48.
    own = _USUAL_RATES[0] if sys.platform == "linux" else round(device["default_samplerate"])
    for rate in dict.fromkeys((own, round(device["default_samplerate"]), *_USUAL_RATES)):
        for channels in dict.fromkeys((min(most, 2), most)):
            yield rate, channels
