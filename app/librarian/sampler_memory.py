"""Whether sounds fit the memory and the slots of the sampler that will load them.

A disk holds far more than a sampler does, and the sampler says so only after minutes of loading.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from app.formats.item import Item
from app.formats.medium import Medium, Room
from app.formats.words import size_text

MEGABYTES = (2, 4, 6, 8, 10, 12, 14, 16, 18, 24, 32)
MOST_MEGABYTES = MEGABYTES[-1]


@dataclass(frozen=True)
class Load:
    """What the sampler holds once it has loaded some sounds."""

    title: str
    megabytes: int
    rooms: Sequence[Room]  # the memory, and then the slots of each kind

    @property
    def memory(self) -> Room:
        return self.rooms[0]

    @property
    def fits(self) -> bool:
        return all(room.used <= room.total for room in self.rooms)

    @property
    def verdict(self) -> str:
        """The outcome without its subject: "needs 4.2 MB, and fits a sampler with 8 MB"."""
        if self.fits:
            return f"needs {size_text(self.memory.used)}, and fits a sampler with {self.megabytes} MB"
        excesses = (_excess(room) for room in self.rooms if room.used > room.total)
        return f"does not fit a sampler with {self.megabytes} MB: it needs {', and '.join(excesses)}"

    @property
    def sentence(self) -> str:
        return f"“{self.title}” {self.verdict}."


def _excess(room: Room) -> str:
    if room.is_bytes:
        return f"{size_text(room.used)} ({size_text(room.used - room.total)} too much)"
    return f"{room.used:,} {room.what} (the sampler holds {room.total:,})"


def load_of(items: Sequence[Item], megabytes: int = MOST_MEGABYTES, title: str = "") -> Load | None:
    """What loading these items of one medium takes, with all that they use.

    The answer is None where there is no question: an S-5XX disk always fits, and a ROM is not loaded.
    """
    rooms = items[0].medium.memory_needed(items, megabytes) if items else []
    return Load(title or items[0].title, megabytes, rooms) if rooms else None


def loads_on(medium: Medium, megabytes: int = MOST_MEGABYTES) -> list[Load]:
    """A load for each thing that the sampler takes from a medium in one go, such as each volume."""
    return [load for items in medium.loaded_together() if (load := load_of(items, megabytes))]


def too_large(medium: Medium, megabytes: int = MOST_MEGABYTES) -> list[str]:
    """A sentence for each thing on a medium that the sampler could not load."""
    return [load.sentence for load in loads_on(medium, megabytes) if not load.fits]
