"""How a wave ROM's address and data lines are crossed on its board, and how its header gives that away."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

SPAN = 1 << 19  # the address lines above this are not crossed
HEAD = 0x40  # the plain bytes that `wiring_of` looks at
LABEL = 32  # the bytes that are readable in a scrambled dump

_DATA_LINES = (2, 0, 4, 5, 7, 6, 3, 1)
TO_DUMP = bytes(sum((byte >> k & 1) << line for k, line in enumerate(_DATA_LINES)) for byte in range(256))
TO_PLAIN = bytes(map(TO_DUMP.index, range(256)))

_DATE = re.compile(rb"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Wiring:
    lines: tuple[int, ...]  # where each bit of a plain address goes in the dump's
    mark: re.Pattern[bytes]  # how the label of such a board begins

    def place(self, address: int) -> int:
        """Where a plain byte of the first SPAN lies in the dump."""
        return sum((address >> bit & 1) << line for bit, line in enumerate(self.lines))

    @cached_property
    def label_addresses(self) -> list[int]:
        """The plain address of each byte of the label."""
        return sorted(range(LABEL), key=self.place)

    def label(self, plain: bytes) -> bytes:
        return bytes(plain[address] for address in self.label_addresses).translate(TO_DUMP)

    def unscramble(self, span: bytes) -> bytes:
        return np.frombuffer(span, self._unit).take(self._places).tobytes().translate(TO_PLAIN)

    def scramble(self, span: bytes) -> bytes:
        dump = np.empty(len(self._places), self._unit)
        dump[self._places] = np.frombuffer(span.translate(TO_DUMP), self._unit)
        return dump.tobytes()

    @property
    def _unit(self) -> str:
        """The type in which a board's bytes move: pairs, on a 16-bit board."""
        return "u1" if self.lines[0] else "u2"

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        """`place` for every unit."""
        uncrossed = self.lines[0] == 0
        places = np.zeros(1, np.intp)
        for line in self.lines[uncrossed:]:
            places = np.concatenate([places, places | 1 << line - uncrossed])
        return places


WIDE = Wiring(  # 16 bits: SRX boards and the JV-1080
    (0, 4, 2, 3, 1, 13, 7, 12, 5, 10, 16, 9, 6, 8, 14, 17, 11, 15, 18),
    re.compile(rb"Roland(.{6}O\xb0X|JV1080)", re.DOTALL),
)
NARROW = Wiring(  # 8 bits: SR-JV80 boards and PCM cards
    (2, 0, 3, 4, 1, 9, 13, 10, 18, 17, 6, 15, 11, 16, 8, 5, 12, 7, 14),
    re.compile(rb"Roland.{6}O\xb0S|JP-800", re.DOTALL),
)


def wiring_of(plain: bytes) -> Wiring | None:
    """The wiring of the ROM that begins with these unscrambled bytes; None if they begin no ROM."""
    if len(plain) < HEAD:
        return None
    # The labels of the synthesizers' own ROMs are not all known, but each has a date like a board's.
    dated = bool(_DATE.match(plain, 0x30))
    for wiring in (WIDE, NARROW):
        label = wiring.label(plain)
        if wiring.mark.match(label) or (dated and label.startswith(b"Roland")):
            return wiring
    return WIDE if dated and plain.startswith(b"XV", 0x20) else None


def is_srx(plain: bytes) -> bool:
    """Whether it has the signature that SRX boards and all of the Integra-7's ROMs share."""
    return bool(re.match(rb"Roland.{6}O\xb0X\xa7", WIDE.label(plain), re.DOTALL))
