"""Ways to spoil bytes, aimed at the places that a parser reads."""

import re

from app.formats.containers.base import Write

_EDGES = (
    0,
    1,
    2,
    0x7F,
    0x80,
    0xFF,
    0x100,
    0x7FFF,
    0x8000,
    0xFFF7,
    0xFFFE,
    0xFFFF,
    0x7FFFFFFF,
    0xFFFFFFFF,
    2**63,
)
_NAMES = (b"../x", b"CON", b"<b>x</b>", b"=1+1", b"a=b //", b"\x1b[2J\0\n", b"\xff\xfe", b" " * 16)
_WORDS = (
    *(
        b"-1",
        b"0",
        b"1e999",
        b"nan",
        b"9" * 30,
        b"9" * 5000,
        b"1e-320",
        b"c#-9",
        b"99:99:99",
        b"",
        b"\n",
        b"\0",
    ),
    *(
        b'"',
        b"<region>",
        b"<",
        b"=",
        b"/*",
        b"$a",
        b"#define $a $a$a",
        b'#include "self.sfz"',
        b"..\\..",
        b"*",
    ),
    *(b"TRACK 02 MODE2/0000", b"INDEX 00 00:00:01", b"AUDIO", b'FILE "" BINARY', "٣".encode(), b"\xff"),
)


def spoil(random, read, size, places, counts=(1, 1, 2, 3, 5, 12)):
    """Sorted writes that do not overlap; about as many as one of the counts."""
    kinds = {}  # by their length, so that one table counts as much as a hundred records
    for place in places:
        kinds.setdefault(place[1], []).append(place)
    writes = {}
    for _ in range(random.choice(counts)):
        start, length = random.choice(random.choice([*kinds.values(), [(0, size)]]))
        width = random.choice((1, 1, 2, 2, 2, 3, 4, 8))
        index = _aim(random, read, start, min(length, size - start)) // width
        if (offset := start + index * width) < size:
            writes[offset] = _junk(random, read, offset, size, width, index)[: size - offset]
    starts = sorted(writes)
    return [Write(at, writes[at][: end - at]) for at, end in zip(starts, [*starts[1:], size], strict=False)]


def _aim(random, read, start, length):
    """Tables are mostly empty, so it leans to their starts and to bytes that are no filler."""
    if length < 1:
        return 0
    reach = min(length, random.choice((16, 64, 512, length, length)))
    tries = [random.randrange(reach) for _ in range(random.choice((1, 4)))]
    return next((at for at in tries if read(start + at, 1) not in (b"\0", b"\xff")), tries[0])


def _junk(random, read, offset, size, width, index):
    order = random.choice(("little", "big"))
    old = read(offset, min(width, size - offset))
    match random.randrange(9):
        case 0:
            return bytes([old[0] ^ 1 << random.randrange(8)])
        case 1:
            return random.randbytes(random.choice((1, 2, 4, 16, 200)))
        case 2:
            return random.choice((b"\0", b"\xff")) * random.choice((4, 32, 600))
        case 3:
            return random.choice(_NAMES)
        case 4:
            number = int.from_bytes(old, order) + random.choice((-3, -2, -1, 1, 2, 16))
        case 5:
            source = max(offset - random.choice((2, 4, 16, 32, 48, 128, 512)), 0)
            return read(source, min(random.choice((2, 16, 48)), size - source))
        case 6:  # in a table of links, an entry's own index or the one before closes a circle
            number = index - random.randrange(2)
        case _:
            number = random.choice(_EDGES)
    return (number % 256**width).to_bytes(width, order)


def reword(random, text):
    """A text with some of its words replaced, dropped or repeated."""
    words = re.split(rb"([\s=/]+)", text)
    for _ in range(random.choice((1, 2, 5))):
        at = random.randrange(len(words))
        words[at] = random.choice((random.choice(_WORDS), random.choice(words), words[at] * 2))
    return b"".join(words)
