"""The chosen MIDI input, kept open for as long as it is plugged in."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from app.paths import resource

# The parts of a port's address that change when keyboards come and go: ALSA's client and port, and on Windows
# the place in the list and the "2- " of a keyboard that has moved to another socket.
_NUMBERING = {"linux": r" \d+:\d+$", "win32": r"^\d+- |(?<=\()\d+- | \d+$"}
_CHANNEL_MESSAGES = range(0x80, 0xF0)


def lasting_names(addresses: Sequence[str], chosen: str | None, system: str = sys.platform) -> list[str]:
    """Name the ports so that each keeps its name when the system renumbers them.

    Settings may hold a name with its number. The port then goes by that name, whatever its number is now.
    """
    numbering = re.compile(_NUMBERING.get(system, "$"))
    plain = [numbering.sub("", address) for address in addresses]
    twins = [plain[:index].count(name) for index, name in enumerate(plain)]
    names = [f"{name} ({count + 1})" if count else name for name, count in zip(plain, twins, strict=True)]
    if chosen and chosen not in names:
        if chosen in addresses:
            names[addresses.index(chosen)] = chosen
        elif (unnumbered := numbering.sub("", chosen)) in names:
            names[names.index(unnumbered)] = chosen
    return names


class MidiInput:
    """`receive` gets the bytes of each channel message, on another thread."""

    def __init__(self, receive: Callable[[bytes], None]) -> None:
        self.names: tuple[str, ...] = ()
        self.problem = ""
        self._receive = receive
        self._client: Any = None
        self._address: str | None = None  # of the open port

    @property
    def is_open(self) -> bool:
        return self._address is not None

    def refresh(self, chosen: str | None, reopen: bool = False) -> bool:
        """List the inputs, and follow the chosen one. True if a port was closed, perhaps with keys down.

        A keyboard that was replugged between two looks has its old address and a dead port, hence `reopen`.
        """
        self.problem = ""
        addresses = self._list()
        self.names = tuple(lasting_names(addresses, chosen))
        address = addresses[self.names.index(chosen)] if chosen in self.names else None
        closes = self.is_open and (reopen or address != self._address)
        if closes:
            self._close()
        if address and not self.is_open:
            self._open(addresses.index(address), address)
        elif chosen and not address and not self.problem:
            self.problem = f"The MIDI input “{chosen}” is not connected."
        return closes

    def _list(self) -> list[str]:
        try:
            if self._client is None:
                self._client = _new_client()
            return list(self._client.ports)
        except ImportError:
            self.problem = "MIDI input needs the package rtmidi2."
        except Exception:  # each of RtMidi's drivers fails in a way of its own
            self.problem = "This system offers no MIDI input."
        return []

    def _open(self, index: int, address: str) -> None:
        try:
            self._client.callback = self._pass_on
            self._client.open_port(index)
            self._address = address
        except Exception:
            self.problem = f"The MIDI input “{address}” cannot be opened. Another program may be using it."

    def _close(self) -> None:
        with suppress(Exception):
            self._client.callback = None  # closing waits for the driver's thread, which must not wait for us
            self._client.close_port()
        self._address = None

    def _pass_on(self, message: list[int], seconds: float) -> None:
        if message and message[0] in _CHANNEL_MESSAGES:
            self._receive(bytes(message))


def _new_client() -> Any:
    """rtmidi2 brings an ALSA library of its own, which stops at the plugins in the system's configuration."""
    import rtmidi2

    before = os.environ.get("ALSA_CONFIG_PATH")
    os.environ["ALSA_CONFIG_PATH"] = str(resource("alsa-sequencer.conf"))
    try:
        return rtmidi2.MidiIn("Wavebank")
    finally:
        if before is None:
            del os.environ["ALSA_CONFIG_PATH"]
        else:
            os.environ["ALSA_CONFIG_PATH"] = before
