"""A board's tables as lists of records that can grow and shrink. Each kind of board writes them its way."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from app.formats.errors import NoRoomError, Shortfall, require_room
from app.formats.item import Item
from app.formats.rom.rom import WaveRom
from app.formats.rom.space import Space
from app.formats.rom.synth.models import Model
from app.formats.rom.synth.patches import Patch
from app.formats.schema.record import Record


class Listing:
    """The records of one table."""

    def __init__(self, stride: int, records: list[bytes]) -> None:
        self.stride, self.records = stride, records
        self.tones: list[bytes] = []  # the drum tones that an SRX board's kits share

    def of_kind(self, kind: str) -> list[bytes]:
        return self.tones if kind == "tone" else self.records

    def fit(self, record: bytes) -> bytes:
        """A record from a table with another stride."""
        return record[: self.stride].ljust(self.stride, b"\0")

    def append(self, kind: str, record: bytes) -> int:
        """Add a record, and return its number."""
        self.of_kind(kind).append(record)
        return len(self.of_kind(kind)) - 1

    def include(self, kind: str, record: bytes) -> int:
        """The number of a record, which is added unless it is there."""
        records, fitted = self.of_kind(kind), record if kind == "tone" else self.fit(record)
        return records.index(fitted) if fitted in records else self.append(kind, fitted)

    def keep(self, kind: str, numbers: Sequence[int]) -> None:
        """Drop all other records."""
        records = self.of_kind(kind)
        records[:] = [records[number] for number in numbers]

    def data(self) -> bytes:
        return b"".join(self.records)


TableRow = tuple[Listing, int]  # a number within a table; the slot is known only once all tables are written


class TableEditor(ABC):
    """An edit of a board's tables. Only the tables that were asked for are written back."""

    rom: WaveRom
    models: ClassVar[dict[str, Model]]  # in which new patches, kits and drum tones are made
    most_ranges: ClassVar[int]  # in a multisample
    deleted: ClassVar[bytes]  # stays in the place of a multisample, where later ones keep their numbers

    @property
    def samples(self) -> Listing:
        return self.listing("sample")

    @property
    def multisamples(self) -> Listing:
        return self.listing("multisample")

    @property
    @abstractmethod
    def makes_patches(self) -> bool:
        """Whether the next instrument that is added gets a patch."""

    @property
    @abstractmethod
    def keeps_numbers(self) -> bool:
        """Whether something that cannot be changed here may name its multisamples by their numbers."""

    @abstractmethod
    def listing(self, kind: str, model: Model | None = None) -> Listing:
        """The table of a kind; for patches and kits, that of one synthesizer. It is made if need be."""

    @abstractmethod
    def row_of(self, item: Item) -> TableRow: ...

    @abstractmethod
    def item_at(self, kind: str, row: TableRow) -> Item:
        """The item in a row, once the tables are written."""

    @abstractmethod
    def blank_multisample(self, ranges: int) -> Record:
        """A record with room for so many key ranges."""

    @abstractmethod
    def model_for(self, patch: Patch) -> Model:
        """The form that a patch, kit or drum tone from elsewhere gets on this board."""

    @abstractmethod
    def slot_demands(self) -> list[Shortfall]: ...

    @abstractmethod
    def growth(self) -> int:
        """The bytes by which the tables have grown."""

    @abstractmethod
    def commit(self) -> None:
        """A table stays where it is unless it has grown; then it moves to the highest free addresses."""

    @abstractmethod
    def cautions(self) -> list[str]:
        """Sentences on what a synthesizer may make of the tables that were written."""

    def commit_if_room(self, audio: int) -> None:
        """`audio` is the footprint of what is to follow the tables."""
        demand = Shortfall("bytes of audio", audio + self.growth(), self.rom.free_space().free, is_audio=True)
        require_room(demand, *self.slot_demands())
        self.commit()

    def _place(self, data: bytes, space: Space) -> int:
        """Write a table into free space, and return its address."""
        if (address := space.take_for_table(len(data))) is None:
            raise NoRoomError([Shortfall("bytes in one piece for a table", len(data), space.widest)])
        self.rom.image.write(self.rom.base + address, data)
        return address
