"""What all wave ROMs share: audio in blocks, and tables whose records are the items."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.formats.findings import Finding
from app.formats.image import Image
from app.formats.item import Item
from app.formats.medium import Room
from app.formats.progress import Progress, unwatched
from app.formats.rom import miswiring
from app.formats.rom.dpcm import AUDIO_START, BLOCK, GUARD, Waves
from app.formats.rom.records import PLAYS_ONCE, SampleForm
from app.formats.rom.rows import Rows
from app.formats.rom.space import Space, Spans
from app.formats.rom.store import RecordItem, RecordStore
from app.formats.rom.synth.models import WaveSet
from app.formats.schema.record import Layout

MAKER = "Wavebank"  # in the label of a new board
ADDRESSABLE = 32 * BLOCK  # a file may go on past a board's size, but only with tables


class WaveRom(RecordStore):
    def __init__(self, image: Image, place: range | None = None, prefix: str = "") -> None:
        """`place` is where it lies in the image, if that holds more than this ROM."""
        super().__init__(image, prefix)
        self.place = place or range(image.size)
        self.base, self.size = self.place.start, len(self.place)
        self.waves = Waves(image, self.base, self.size)

    @property
    @abstractmethod
    def wave_set(self) -> WaveSet:
        """How a patch names this ROM."""

    def holds(self, wave_set: WaveSet) -> bool:
        return wave_set == self.wave_set

    @property
    def label(self) -> str:
        return self.at("header", 0).name

    @property
    def is_home_made(self) -> bool:
        """Whether it began as one of Wavebank's new boards, and not as a dump."""
        return MAKER in str(self.at("header", 0).record["label"])

    def find(self, text: str, kind: str | None = None) -> Item:
        """A name that a multisample shares with a patch means the multisample."""
        if not (kind or self.by_id(text)):
            waves = [item for item in self.items("multisample") if item.name == text]
            if len(waves) == 1:
                return waves[0]
        return super().find(text, kind)

    @property
    @abstractmethod
    def sample_rows(self) -> Rows: ...

    @property
    @abstractmethod
    def sample_form(self) -> SampleForm: ...

    @abstractmethod
    def multisample_layout(self, size: int) -> Layout: ...

    def table_spans(self) -> list[range]:
        """The addresses that its tables take up."""
        return []

    def knows_every_table(self) -> bool:
        """Whether every table is understood. If not, bytes that seem to be unused may be in use."""
        return False

    def given_name(self, slot: int) -> str:
        """The name of a multisample that has none stored."""
        return ""

    def table_findings(self) -> list[Finding]:
        """What is wrong or odd about its tables as such."""
        return []

    def doubt(self) -> str:
        """A warning if the dump seems to have been read through faulty wiring."""
        return self.cached("doubt", self.watched("sample"), lambda: miswiring.doubt(self))

    def findings(self) -> list[Finding]:
        doubts = (
            [Finding(doubt, fault=True, item=f"{self.prefix}header:0")] if (doubt := self.doubt()) else []
        )
        return [*doubts, *self.table_findings()]

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        """A doubtful dump gets no repair, since its tables may have been misread too."""
        findings = super().check(progress)
        return [replace(finding, repair=None) for finding in findings] if self.doubt() else findings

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


class RomItem(RecordItem):
    """One record of a ROM's tables."""

    medium: WaveRom
