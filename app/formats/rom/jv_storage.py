"""Where the records of an SR-JV80 board or SO-PCM1 card lie. Each block's header may declare tables."""

import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent
from app.formats.rom.dpcm import BLOCK
from app.formats.rom.header import JV_HEADER
from app.formats.rom.records import JV_MULTISAMPLE, JV_SAMPLE
from app.formats.rom.rom import ADDRESSABLE, WaveRom
from app.formats.rom.rows import Rows
from app.formats.rom.synth import jd990, jv80, jv1080
from app.formats.rom.synth.models import Home, Model, WaveSet
from app.formats.schema.record import Layout

ENTRY_COUNT = 16  # in each header, after the settings
ENTRIES = struct.Struct(f">{ENTRY_COUNT}B{ENTRY_COUNT}H{ENTRY_COUNT}I")  # types, counts, addresses
KINDS = {0: "sample", 1: "multisample", 3: "patch", 4: "kit"}  # by the entry's place
WAVE_TYPES = {"sample": 2, "multisample": 1}
MODELS = {"patch": {2: jv80.PATCH, 3: jd990.PATCH, 5: jv1080.PATCH}, "kit": {2: jv80.KIT, 4: jv1080.KIT}}
# Kept in the place of a deleted multisample, so that later ones keep the numbers by which patches name them.
DELETED = b"(deleted)   " + b"\x7f" * 16 + b"\xff" * 32

_STRIDES = {"sample": JV_SAMPLE.layout.size, "multisample": JV_MULTISAMPLE.size}
_MOST_READ = {"sample": 32767, "multisample": 8192, "patch": 2048, "kit": 256}
_CARD_SIZE = 2 * BLOCK
_UNNUMBERED = (1, 2, 3)


@dataclass(frozen=True)
class HeaderEntry:
    """What a block's header says of one table."""

    block: int  # its address
    place: int
    type: int
    count: int
    address: int

    @property
    def kind(self) -> str:
        """The kind of its records; empty if that is not known."""
        return KINDS.get(self.place, "")

    @property
    def model(self) -> Model | None:
        return MODELS.get(self.kind, {}).get(self.type)

    @property
    def stride(self) -> int:
        """The size of its records; zero if they are of an unknown form."""
        if self.model:
            return self.model.size
        return _STRIDES[self.kind] if WAVE_TYPES.get(self.kind) == self.type else 0

    @property
    def is_used(self) -> bool:
        return bool(self.count and self.address)

    @property
    def rows(self) -> Rows:
        return Rows(self.address, self.count, self.stride)

    @property
    def span(self) -> range:
        end = self.address + self.count * self.stride if self.stride else (self.address | BLOCK - 1) + 1
        return range(self.address, end)


class JvStorage(WaveRom):
    sample_form = JV_SAMPLE

    @property
    def description(self) -> str:
        return "SR-JV80 board" if self.size > _CARD_SIZE else "SO-PCM1 card or small SR-JV80 board"

    @property
    def wave_set(self) -> WaveSet:
        """A board states its number only in its label, and the first three boards not even there."""
        label = self.cached(
            "label", [Extent(0, JV_HEADER.size)], lambda: self.at("header", 0).record["label"]
        )
        if found := re.search(r"JV80-(\d\d)", str(label)):
            return WaveSet(Home.BOARD, int(found[1]))
        return WaveSet(Home.BOARD if self.size > _CARD_SIZE else Home.CARD)

    def holds(self, wave_set: WaveSet) -> bool:
        return wave_set.home in (Home.BOARD, Home.CARD)

    def answers_to(self, wave_set: WaveSet) -> bool:
        own = self.wave_set
        numbers = (own.number,) if own.number or self.is_home_made else _UNNUMBERED
        return wave_set.home is own.home and (own.home is Home.CARD or wave_set.number in (0, *numbers))

    # Tables

    @cached_property
    def _directories(self) -> list[Extent]:
        blocks = range(0, min(self.size, ADDRESSABLE) - JV_HEADER.size - ENTRIES.size + 1, BLOCK)
        return [Extent(block + JV_HEADER.size, ENTRIES.size) for block in blocks]

    @property
    def entries(self) -> list[HeaderEntry]:
        """The entries of all headers, used or not. Erased flash has none."""

        def read() -> list[HeaderEntry]:
            stored = ((at - JV_HEADER.size, self.image.read(at, size)) for at, size in self._directories)
            headers = ((block, ENTRIES.unpack(data)) for block, data in stored if data.strip(b"\xff"))
            return [
                HeaderEntry(block, place, *values[place::ENTRY_COUNT])
                for block, values in headers
                for place in range(ENTRY_COUNT)
            ]

        return self.cached("entries", self._directories, read)

    @property
    def declared(self) -> list[HeaderEntry]:
        """One entry for each table. Later blocks repeat the address of one, or leave junk with no count."""
        found: dict[int, HeaderEntry] = {}
        for entry in self.entries:
            if entry.is_used:
                found.setdefault(entry.address, entry)
        return list(found.values())

    def tables_of(self, kind: str) -> list[HeaderEntry]:
        """The tables of a kind that can be read."""

        def read() -> list[HeaderEntry]:
            own = (table for table in self.declared if table.kind == kind and table.stride)
            found = [t for t in own if t.span.stop <= self.size and t.count <= _MOST_READ[kind]]
            return found if kind in MODELS else found[:1]

        return self.cached(("tables", kind), self._directories, read)

    @property
    def declares_samples(self) -> bool:
        """Whether it has a table of samples, which on a new board is empty."""
        first = self.entries[:2]
        has_types = [entry.type for entry in first] == list(WAVE_TYPES.values())
        is_empty = has_types and not first[0].count and 0 < first[0].address <= self.size
        return is_empty or bool(self.tables_of("sample"))

    @property
    def sample_rows(self) -> Rows:
        tables = self.tables_of("sample")
        return tables[0].rows if tables else Rows(stride=JV_SAMPLE.layout.size)

    def multisample_layout(self, size: int) -> Layout:
        return JV_MULTISAMPLE

    def places(self, kind: str) -> Mapping[int, Extent]:
        if kind == "sample":
            return self.sample_rows
        if kind == "header":
            return {0: Extent(0, JV_HEADER.size)}

        def read() -> dict[int, Extent]:
            rows = enumerate(row for table in self.tables_of(kind) for row in table.rows.values())
            return {slot: row for slot, row in rows if kind in MODELS or self.image.read(*row) != DELETED}

        return self.cached(("places", kind), self.watched(kind), read)

    def watched(self, *kinds: str) -> Sequence[Extent]:
        def extents() -> list[Extent]:
            return [*self._directories, *(t.rows.extent for kind in kinds for t in self.tables_of(kind))]

        return self.cached(("watched", kinds), self._directories, extents)

    def locate(self, kind: str, slot: int) -> tuple[HeaderEntry, int]:
        """The table that a slot lies in, and its number there. Slots run on from one table to the next."""
        number = slot
        for table in self.tables_of(kind):
            if number < table.count:
                return table, number
            number -= table.count
        raise WavebankError(f"There is no longer a {kind} {slot}.")

    def model_at(self, kind: str, slot: int) -> Model:
        return MODELS[kind][self.locate(kind, slot)[0].type]

    def table_spans(self) -> list[range]:
        return [table.span for table in self.declared]

    def knows_every_table(self) -> bool:
        """Nobody knows all that Roland's own boards hold."""
        return self.is_home_made and all(table in self.tables_of(table.kind) for table in self.declared)

    def table_findings(self) -> list[Finding]:
        unread = [table for table in self.declared if table.kind and table not in self.tables_of(table.kind)]
        return [
            Finding(
                f"A {table.kind} table of type {table.type} counts {table.count:,} but cannot be decoded. "
                "Its bytes are kept as they are.",
                fault=table.span.stop > self.size,
                item="header:0",
            )
            for table in unread[:16]
        ]
