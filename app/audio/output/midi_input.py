"""The chosen MIDI input, kept open for as long as it is plugged in."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_ALSA_ADDRESS = re.compile(r" \d+:\d+$")  # changes when a keyboard is plugged in again


class MidiInput:
    """`receive` gets the bytes of each channel message, on another thread."""

    def __init__(self, receive: Callable[[bytes], None]) -> None:
        self.names: tuple[str, ...] = ()
        self.problem = ""
        self._receive = receive
        self._port: Any = None
        self._address: str | None = None

    def refresh(self, chosen: str | None) -> bool:
        """List the inputs, and follow the chosen one. True if a port was closed, perhaps with keys down."""
        self.problem = ""
        ports = self._list()
        self.names = tuple(ports)
        address = ports.get(chosen or "")
        closes = self._port is not None and address != self._address
        if closes:
            with suppress(Exception):
                self._port.close()
            self._port = None
        if address and self._port is None:
            self._open(address)
        elif chosen and not address and not self.problem:
            self.problem = f"The MIDI input “{chosen}” is not connected."
        return closes

    def _list(self) -> dict[str, str]:
        try:
            import mido

            addresses = mido.get_input_names()
        except ImportError:
            self.problem = "MIDI input needs the package python-rtmidi."
        except Exception:  # each of rtmidi's drivers raises a kind of its own
            self.problem = "This system offers no MIDI input."
        else:
            ports: dict[str, str] = {}
            for address in addresses:
                name = _ALSA_ADDRESS.sub("", address)
                ports[address if name in ports else name] = address
            return ports
        return {}

    def _open(self, address: str) -> None:
        import mido

        try:
            self._port, self._address = mido.open_input(address, callback=self._pass_on), address
        except Exception:
            self.problem = f"The MIDI input “{address}” cannot be opened. Another program may be using it."

    def _pass_on(self, message: Any) -> None:
        if hasattr(message, "channel"):
            self._receive(bytes(message.bytes()))
