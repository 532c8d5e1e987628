"""What all wave ROMs share: audio in blocks, and tables whose records are the items."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Item
from app.formats.medium import Medium, Room
from app.formats.rom.dpcm import AUDIO_START, BLOCK, GUARD, Waves
from app.formats.rom.records import PLAYS_ONCE, SampleForm, locked
from app.formats.rom.rows import Rows
from app.formats.rom.space import Space, Spans
from app.formats.schema.record import Layout, Record

if TYPE_CHECKING:
    from app.formats.rom.synth.models import Model

ADDRESSABLE = 32 * BLOCK  # a file may go on past a board's size, but only with tables


class WaveRom(Medium):
    family = "rom"
    is_editable = True  # False where its records are not in its own file

    def __init__(self, image: Image, place: range | None = None, prefix: str = "") -> None:
        """`place` is where it lies in the image, if that holds more than this ROM."""
        super().__init__(image, prefix)
        self.place = place or range(image.size)
        self.base, self.size = self.place.start, len(self.place)
        self.waves = Waves(image, self.base, self.size)

    @property
    def tables(self) -> Image:
        """The bytes that its records lie in."""
        return self.image

    @property
    def number(self) -> int:
        """The number by which patches name this ROM."""
        return 0

    @property
    def label(self) -> str:
        return self.at("header", 0).name

    @property
    @abstractmethod
    def sample_rows(self) -> Rows: ...

    @property
    @abstractmethod
    def sample_form(self) -> SampleForm: ...

    @abstractmethod
    def multisample_layout(self, size: int) -> Layout: ...

    @abstractmethod
    def model_at(self, kind: str, slot: int) -> Model:
        """The synthesizer whose form a patch, kit or drum tone has."""

    @abstractmethod
    def places(self, kind: str) -> Mapping[int, Extent]:
        """Where the records of a kind lie in `tables`, by slot."""

    @abstractmethod
    def watched(self, *kinds: str) -> Sequence[Extent]:
        """All bytes that say which records of these kinds there are, and what they hold."""

    def table_spans(self) -> list[range]:
        """The addresses that its tables take up."""
        return []

    def knows_every_table(self) -> bool:
        """Whether every table is understood. If not, bytes that seem to be unused may be in use."""
        return False

    def given_name(self, slot: int) -> str:
        """The name of a multisample that has none stored."""
        return ""

    def findings(self) -> list[Finding]:
        """What is wrong or odd about its tables as such."""
        return []

    def warnings(self) -> list[str]:
        return [finding.message for finding in self.findings()]

    def slots(self, kind: str) -> Collection[int]:
        return self.places(kind).keys()

    def users(self, item: Item) -> list[Item]:
        return list(self.user_index(item.kind.key).get(item.slot, ()))

    def user_index(self, target: str) -> Mapping[int, Sequence[Item]]:
        """The users of each slot of a kind. An edit of a sample does not outdate it."""
        kinds = _USED_BY.get(target, ())

        def index() -> dict[int, list[Item]]:
            found: dict[int, list[Item]] = {}
            for user in (item for kind in kinds for item in self.items(kind)):
                for slot in {slot for link, slot in user.links() if link.target == target}:
                    found.setdefault(slot, []).append(user)
            return found

        return self.cached(("users", target), self.watched(*kinds), index)

    def owners(self) -> Mapping[int, str]:
        """The name of the first multisample of each sample that is used."""

        def names() -> dict[int, str]:
            named = {item.slot: item.name.strip() for item in self.items("multisample")}
            return {slot: named[users[0].slot] for slot, users in self.user_index("sample").items()}

        return self.cached("owners", self.watched("multisample"), names)

    def sample_numbers(self) -> NDArray[np.int64]:
        """The `Numbers` of each sample, by slot."""
        return self.cached(
            "numbers",
            self.watched("sample"),
            lambda: self.sample_rows.columns(self.tables, self.sample_form.columns),
        )

    def audio_spans(self) -> Spans:
        """The addresses that each sample plays, by slot."""
        start, loop, end, mode, *_ = self.sample_numbers().T
        block = start - start % BLOCK
        loops_early = (mode & PLAYS_ONCE == 0) & (loop < start) & (loop >= block + AUDIO_START)
        return np.stack([np.where(loops_early, loop, start), np.clip(end + 1, start, block + BLOCK)], axis=1)

    def tail(self, span: range) -> int:
        """The frames between a span and the next guard or sample, as when its end has been moved in."""
        after = range(span.stop, self.waves.area(span.start).stop)
        if not self.image.read(self.base + after.start, min(len(after), GUARD)).strip(b"\0"):
            return 0
        starts = self.cached("starts", self.watched("sample"), lambda: np.sort(self.audio_spans()[:, 0]))
        stop = min([after.stop, *starts[starts.searchsorted(after.start) :][:1].tolist()])
        data = self.image.read(self.base + after.start, stop - after.start)
        return len(data.partition(bytes(GUARD))[0].rstrip(b"\0"))

    def free_space(self) -> Space:
        space = Space.between(self.audio_spans(), self.table_spans(), min(self.size, ADDRESSABLE))
        return space if self.knows_every_table() else space.blank_part(self.waves)

    def room(self) -> list[Room]:
        blocks = range(0, min(self.size, ADDRESSABLE), BLOCK)
        total = sum(len(self.waves.area(block)) for block in blocks)
        return [Room("audio", total - self.free_space().free, total, is_bytes=True)]


_USED_BY = {"sample": ("multisample",), "multisample": ("patch", "kit", "tone"), "tone": ("kit",)}


class RomItem(Item):
    """One record of a ROM's tables."""

    medium: WaveRom

    @property
    @abstractmethod
    def declaration(self) -> Layout: ...

    @property
    def layout(self) -> Layout:
        return self.declaration if self.medium.is_editable else locked(self.declaration)

    @property
    def extent(self) -> Extent:
        """Where it lies in the medium's `tables`."""
        if (extent := self.medium.places(self.kind.key).get(self.slot)) is None:
            raise self._gone()
        return extent

    def _gone(self) -> WavebankError:
        return WavebankError(f"There is no longer a {self.kind.label.lower()} {self.slot}.")

    def extents(self) -> Sequence[Extent]:
        return [self.extent] if self.medium.is_editable else []

    @property
    def data(self) -> bytes:
        return self.medium.tables.read(*self.extent)

    @property
    def record(self) -> Record:
        return Record(self.layout, self.data)

    def store(self, record: Record) -> None:
        self.require_editable()
        super().store(record)

    def require_editable(self) -> None:
        if not self.medium.is_editable:
            raise WavebankError(
                f"{self.title} cannot be changed: this ROM's file holds no tables. "
                "Copy it to an SRX ROM to edit it."
            )
