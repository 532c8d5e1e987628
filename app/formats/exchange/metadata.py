"""What an audio file tells a sampler, whichever kind of file it is."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from app.formats.sound.sample import Loop
from app.formats.words import first_few


@dataclass(frozen=True)
class Metadata:
    pitch: float | None = None  # of the recording, in keys: 60.25 is 25 cents above C4
    loop: Loop | None = None  # as stated, so perhaps beyond the audio
    backward: bool = False  # the loop runs from its end to its start
    unused: tuple[str, ...] = ()  # clauses on what else it says, which a sampler might have heeded


def unknown_chunks(names: Iterable[bytes], known: Collection[bytes]) -> tuple[str, ...]:
    """A clause on the chunks that are neither read nor known to make no sound."""
    others = [name.decode().strip() for name in names if name not in known and is_chunk_name(name)]
    return (f"chunks of an unknown kind were passed over ({first_few(others, 4)})",) if others else ()


def is_chunk_name(four: bytes) -> bool:
    return len(four) == 4 and four.isascii() and four.replace(b" ", b"a").replace(b"_", b"a").isalnum()
