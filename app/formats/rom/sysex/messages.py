"""Roland's "data set" messages, which put bytes at an address in a synthesizer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

START, END = b"\xf0", b"\xf7"
LOOK = 1 << 16  # a file's first message ends within these bytes

_ROLAND, _DATA_SET = b"\x41", b"\x12"
_DEVICE = b"\x10"  # device 17, which is how the synthesizers leave the factory
_ADDRESS_SIZE = 4
_ANY_MESSAGE = re.compile(rb"\xf0([\x00-\x7f]+)(\xf7?)")
_HEAD = re.compile(rb"\x41.(\x00{0,3}[^\x00])\x12(?=.{6})", re.DOTALL)  # the model's id follows the device's


@dataclass(frozen=True)
class Message:
    model_id: bytes
    address: int
    data: range  # where its data lies in the file. The address comes before that, and the checksum after

    @property
    def summed(self) -> range:
        """Where the bytes lie that its checksum covers."""
        return range(self.data.start - _ADDRESS_SIZE, self.data.stop)


def checksum(data: bytes) -> int:
    return -sum(data) % 128


def data_set(model_id: bytes, address: int, data: bytes) -> bytes:
    body = bytes(address >> 7 * place & 0x7F for place in reversed(range(_ADDRESS_SIZE))) + data
    return b"".join((START, _ROLAND, _DEVICE, model_id, _DATA_SET, body, bytes([checksum(body)]), END))


def read_messages(file: bytes) -> Iterator[Message | None]:
    """Each message of a file. One that is no data set of Roland's, or is cut short, is None."""
    for match in _ANY_MESSAGE.finditer(file):
        first, stop = match.span(1)
        if not (head := _HEAD.match(file, first, stop)):
            yield None
            continue
        # Some editors end a message with another byte, or with none. Then its checksum says where it ends.
        ends = (
            (stop,) if match[2] else (end for end in (stop - 1, stop) if not checksum(file[head.end() : end]))
        )
        data = range(head.end() + _ADDRESS_SIZE, next(iter(ends), 0) - 1)
        address = sum(byte << 7 * place for place, byte in enumerate(file[head.end() : data.start][::-1]))
        yield Message(head[1], address, data) if data else None


def begins_sysex(head: bytes) -> bool:
    """Whether a file that begins so holds messages. Its first must be whole, or be Roland's."""
    match = _ANY_MESSAGE.match(head)
    return bool(match and (match[2] or _HEAD.match(head, 1)))


def is_sysex(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return begins_sysex(file.read(LOOK))
    except OSError:
        return False
