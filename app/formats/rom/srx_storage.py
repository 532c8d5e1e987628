"""Where an SRX ROM's records lie: the tables that the directory in its header points to."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from app.formats.errors import WavebankError
from app.formats.hints import WantedFile
from app.formats.image import Extent, Image
from app.formats.rom.directory import HEADER_SIZE, DirectoryEntry, Table, Type, read_entries, read_table
from app.formats.rom.header import SRX_HEADER
from app.formats.rom.records import (
    SRX_MULTISAMPLE_HEAD,
    SRX_RANGE_SIZE,
    SRX_SAMPLE_SIZE,
    SampleForm,
    srx_multisample,
    srx_sample,
)
from app.formats.rom.rom import WaveRom
from app.formats.rom.rows import Rows
from app.formats.rom.synth.models import Home, Model, WaveSet
from app.formats.rom.synth.xv import DRUM_TONE, DRUM_TONE_SIZE
from app.formats.schema.record import Layout

TABLE_TYPES = {"sample": Type.SAMPLE, "multisample": Type.MULTISAMPLE, "patch": Type.PATCH}
TABLE_TYPES |= {"kit": Type.KIT, "tone": Type.KIT}
MOST_PATCHES = 475  # in a table of any real board
NEW_CODE, NEW_NUMBER = "User", 99  # no board of Roland's has it, so that no patch takes a new ROM for another


class SrxStorage(WaveRom):
    def __init__(
        self,
        image: Image,
        place: range | None = None,
        prefix: str = "",
        names: Mapping[int, str] | None = None,
    ) -> None:
        """`names` are for multisamples that have none stored."""
        super().__init__(image, place, prefix)
        self.names = names or {}
        self._header = [Extent(self.base, HEADER_SIZE)]
        self._pinned: dict[str, list[Table]] = {}

    @property
    def description(self) -> str:
        return "SRX-like ROM" if self.is_nameless else "SRX ROM"

    @property
    def wave_set(self) -> WaveSet:
        return WaveSet(Home.SRX, self.number)

    @property
    def number(self) -> int:
        """The number by which patches name this ROM."""
        return self.cached("number", self._header, lambda: self.at("header", 0).record.number("number"))

    @property
    def is_home_made(self) -> bool:
        header = self.at("header", 0).record
        return super().is_home_made or header["code"] == NEW_CODE or header["number"] == NEW_NUMBER

    # Tables

    @property
    def entries(self) -> list[DirectoryEntry]:
        return self.cached("entries", self._header, lambda: read_entries(self.image.read(*self._header[0])))

    def watched(self, *kinds: str) -> Sequence[Extent]:
        def extents() -> list[Extent]:
            spans = (entry.span for kind in kinds for entry in self._entries_of(kind))
            return [*self._header, *(Extent(self.base + span.start, len(span)) for span in spans)]

        return self.cached(("watched", kinds), self._header, extents)

    def _entries_of(self, kind: str) -> Iterator[DirectoryEntry]:
        return (e for e in self.entries if e.type == TABLE_TYPES.get(kind) and e.is_used and e.is_known)

    def tables_of(self, kind: str) -> list[Table]:
        """The tables of a kind that make sense. Each synthesizer has one of patches and one of kits."""

        def read() -> list[Table]:
            tables = [
                t for entry in self._entries_of(kind) if (t := read_table(self.image, self.place, entry))
            ]
            return tables[:1] if kind in ("sample", "multisample") else tables

        return self._pinned.get(kind) or self.cached(("tables", TABLE_TYPES[kind]), self.watched(kind), read)

    @contextmanager
    def editing_many(self) -> Iterator[None]:
        """No record moves meanwhile, so the tables are not read again after each edit."""
        self._pinned = {kind: self.tables_of(kind) for kind in TABLE_TYPES}
        try:
            yield
        finally:
            self._pinned = {}
            self._cache.clear()

    @property
    def declares_samples(self) -> bool:
        """Whether it has a table of samples. If not, it has no tables or its header is damaged."""
        return bool(self.tables_of("sample"))

    def table_spans(self) -> list[range]:
        return [entry.span for entry in self.entries if entry.is_used]

    def knows_every_table(self) -> bool:
        is_whole = all(len(table.rows) == table.count for table in self.tables_of("sample"))
        return is_whole and all(entry.type in TABLE_TYPES.values() for entry in self.entries if entry.is_used)

    @property
    def sample_rows(self) -> Rows:
        tables = self.tables_of("sample")
        return tables[0].rows if tables else Rows(stride=SRX_SAMPLE_SIZE)

    @property
    def sample_form(self) -> SampleForm:
        return srx_sample(self.sample_rows.stride)

    def multisample_layout(self, size: int) -> Layout:
        return srx_multisample(size)

    def places(self, kind: str) -> Mapping[int, Extent]:
        if kind == "sample":
            return self.sample_rows
        if kind == "header":
            return {0: Extent(self.base, SRX_HEADER.size)}
        tables = self.tables_of(kind)
        return self.cached(
            ("places", kind), self.watched(kind), lambda: _places(kind, tables), lambda: tables
        )

    def locate(self, kind: str, slot: int) -> tuple[Table, int]:
        """The table that a slot lies in, and its number there. Slots run on from one table to the next."""
        number = slot
        for table in self.tables_of(kind):
            if number < (count := _count(kind, table)):
                return table, number
            number -= count
        raise WavebankError(f"There is no longer a {kind} {slot}.")

    def first_slot(self, kind: str, table: Table) -> int:
        return sum(_count(kind, t) for t in self.tables_of(kind) if t.entry.index < table.entry.index)

    def model_at(self, kind: str, slot: int) -> Model:
        model = self.locate(kind, slot)[0].entry.model
        return model if model and kind != "tone" else DRUM_TONE

    def passed_limits(self) -> Iterator[str]:
        """Synthesizers may copy the tables into memory of a fixed size."""
        longest = max((extent.length for extent in self.places("multisample").values()), default=0)
        table = next(iter(self.tables_of("multisample")), None)
        for what, count, most in (
            ("samples", len(self.sample_rows), 4690),
            ("multisamples", table.count if table else 0, 951),
            (
                "patches in one table",
                max((len(t.rows) for t in self.tables_of("patch")), default=0),
                MOST_PATCHES,
            ),
            ("bytes of multisamples", table.entry.length if table else 0, 76808),
            ("key ranges in one multisample", (longest - SRX_MULTISAMPLE_HEAD) // SRX_RANGE_SIZE, 88),
        ):
            if count > most:
                yield (
                    f"It has {count:,} {what}; no real board has over {most:,}, "
                    "so a synthesizer may refuse it."
                )

    # Names from elsewhere

    @property
    def is_nameless(self) -> bool:
        """Whether most multisamples have no name, as in Roland Cloud's ROMs."""
        return any(table.is_nameless for table in self.tables_of("multisample"))

    def given_name(self, slot: int) -> str:
        return self.names.get(slot, "")

    def wanted_files(self) -> list[WantedFile]:
        return [WantedFile("names", "List of multisample names")] if self.is_nameless else []


def _places(kind: str, tables: Sequence[Table]) -> Mapping[int, Extent]:
    if kind == "multisample":
        return tables[0].multisamples if tables else {}
    if kind == "tone":
        return dict(enumerate(Extent(t.offset + at, DRUM_TONE_SIZE) for t in tables for at in t.tones))
    return dict(enumerate(row for table in tables for row in table.rows.values()))


def _count(kind: str, table: Table) -> int:
    return len(table.tones if kind == "tone" else table.rows)
