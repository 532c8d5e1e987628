"""An SR-JV80 board or an SO-PCM1 card, whose blocks' headers each may declare tables."""

import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent
from app.formats.rom.dpcm import BLOCK
from app.formats.rom.header import JV_HEADER, Header
from app.formats.rom.multisample import Multisample
from app.formats.rom.records import JV_MULTISAMPLE, JV_SAMPLE
from app.formats.rom.rom import ADDRESSABLE, WaveRom
from app.formats.rom.rows import Rows
from app.formats.rom.sample import RomSample
from app.formats.rom.synth import jd990, jv80, jv1080
from app.formats.rom.synth.models import Home, Model, WaveSet
from app.formats.rom.synth.patches import JvKit, Patch
from app.formats.schema.record import Layout

_SLOTS = struct.Struct(">16B16H16I")  # types, counts, addresses
_KINDS = {0: "sample", 1: "multisample", 3: "patch", 4: "kit"}
_STRIDES = {("sample", 2): JV_SAMPLE.layout.size, ("multisample", 1): JV_MULTISAMPLE.size}
_MODELS = {"patch": {2: jv80.PATCH, 3: jd990.PATCH, 5: jv1080.PATCH}, "kit": {2: jv80.KIT, 4: jv1080.KIT}}
_MOST = {"sample": 32767, "multisample": 8192, "patch": 2048, "kit": 256}
_CARD_SIZE = 2 * BLOCK
_UNNUMBERED = (1, 2, 3)


@dataclass(frozen=True)
class _Declared:
    kind: str  # empty for a slot of unknown meaning
    type: int
    count: int
    address: int

    @property
    def model(self) -> Model | None:
        return _MODELS.get(self.kind, {}).get(self.type)

    @property
    def stride(self) -> int:
        """Zero if its records are of an unknown form."""
        return self.model.size if self.model else _STRIDES.get((self.kind, self.type), 0)

    @property
    def span(self) -> range:
        end = self.address + self.count * self.stride if self.stride else (self.address | BLOCK - 1) + 1
        return range(self.address, end)


class JvRom(WaveRom):
    format = "sr-jv80"
    item_types = (Patch, JvKit, Multisample, RomSample, Header)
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
        numbers = (own.number,) if own.number else _UNNUMBERED
        return wave_set.home is own.home and (own.home is Home.CARD or wave_set.number in (0, *numbers))

    @cached_property
    def _declared(self) -> list[_Declared]:
        """No edit changes these. Later blocks repeat the address of a table, or leave junk with no count."""
        found: dict[int, _Declared] = {}
        for header in self._headers():
            values = _SLOTS.unpack_from(header, JV_HEADER.size)
            for slot in range(16):
                table = _Declared(_KINDS.get(slot, ""), *values[slot::16])
                if table.count and table.address:
                    found.setdefault(table.address, table)
        return list(found.values())

    def _headers(self) -> Iterator[bytes]:
        length = JV_HEADER.size + _SLOTS.size
        blocks = range(0, min(self.size, ADDRESSABLE) - length + 1, BLOCK)
        headers = (self.image.read(block, length) for block in blocks)
        return (header for header in headers if header.strip(b"\xff"))

    @cached_property
    def _read(self) -> dict[str, list[_Declared]]:
        tables: dict[str, list[_Declared]] = {kind: [] for kind in _KINDS.values()}
        for table in self._declared:
            if table.stride and table.span.stop <= self.size and table.count <= _MOST[table.kind]:
                tables[table.kind].append(table)
        return {kind: found if kind in _MODELS else found[:1] for kind, found in tables.items()}

    def _rows(self, kind: str) -> list[Rows]:
        return [Rows(table.address, table.count, table.stride) for table in self._read.get(kind, ())]

    @cached_property
    def sample_rows(self) -> Rows:
        return next(iter(self._rows("sample")), Rows(stride=JV_SAMPLE.layout.size))

    def multisample_layout(self, size: int) -> Layout:
        return JV_MULTISAMPLE

    def places(self, kind: str) -> Mapping[int, Extent]:
        if kind == "header":
            return {0: Extent(0, JV_HEADER.size)}
        return self.cached(
            kind, (), lambda: dict(enumerate(row for t in self._rows(kind) for row in t.values()))
        )

    def watched(self, *kinds: str) -> Sequence[Extent]:
        return [rows.extent for kind in kinds for rows in self._rows(kind)]

    def model_at(self, kind: str, slot: int) -> Model:
        for table in self._read[kind]:
            if slot < table.count and table.model:
                return table.model
            slot -= table.count
        raise WavebankError(f"There is no such {kind}.")

    def table_spans(self) -> list[range]:
        return [table.span for table in self._declared]

    def table_findings(self) -> list[Finding]:
        unread = [table for table in self._declared if table.kind and table not in self._read[table.kind]]
        return [
            Finding(
                f"A {table.kind} table of type {table.type} counts {table.count:,} but cannot be decoded. "
                "Its bytes are kept as they are.",
                fault=table.span.stop > self.size,
                item="header:0",
            )
            for table in unread[:16]
        ]
