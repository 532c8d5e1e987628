"""A wave ROM without tables: they come from its program ROM, or else its waves are guessed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from app.formats.containers.memory import Memory
from app.formats.containers.wiring import HEAD, NARROW, Wiring
from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.hints import WantedFile
from app.formats.image import Extent, Image
from app.formats.item import Item
from app.formats.medium import Added, Room
from app.formats.progress import Progress, unwatched
from app.formats.rom.building.new_sample import placed
from app.formats.rom.dpcm import BLOCK, GUARD, Waves
from app.formats.rom.header import JV_HEADER, SRX_HEADER, Header, is_jd800
from app.formats.rom.multisample import Multisample
from app.formats.rom.program import Tables
from app.formats.rom.records import (
    JV_MULTISAMPLE,
    JV_RATE,
    JV_SAMPLE,
    ONE_SHOT,
    Numbers,
    SampleForm,
    srx_multisample,
    srx_sample,
)
from app.formats.rom.rom import ADDRESSABLE, WaveRom
from app.formats.rom.rows import Rows
from app.formats.rom.sample import RomSample
from app.formats.rom.synth import jv80
from app.formats.rom.synth.models import Home, Model, WaveSet
from app.formats.rom.synth.patches import JvKit, Patch
from app.formats.schema.record import Layout

_SHORTEST_WAVE = 32
_MOST_WAVES = 16384
_JV880 = {"patch": replace(jv80.PATCH, name="JV-880"), "kit": replace(jv80.KIT, name="JV-880")}


class BareRom(WaveRom):
    """A wave ROM with tables from a program ROM. The records lie in memory, and cannot be changed."""

    format = "wave-rom"
    item_types: Sequence[type[Item]] = (Patch, JvKit, Multisample, RomSample, Header)
    why_read_only = (
        "this ROM's file holds no tables, so it is read-only. Copy the sound to a new ROM to edit it."
    )

    def __init__(
        self,
        image: Image,
        wiring: Wiring,
        program: Tables | None,
        place: range | None = None,
        prefix: str = "",
    ) -> None:
        super().__init__(image, place, prefix)
        self._header_size = (JV_HEADER if wiring is NARROW else SRX_HEADER).size
        self._program = program
        self._is_jd800 = is_jd800(image.read(self.base, HEAD))

    @property
    def description(self) -> str:
        if self._program:
            return f"{self._program.machine} wave ROM"
        return "SO-JD80 card or JD-800 wave ROM" if self._is_jd800 else "Wave ROM without tables"

    @property
    def wave_set(self) -> WaveSet:
        return WaveSet(Home.INTERNAL, machine=self._program.machine if self._program else "unknown")

    def wanted_files(self) -> list[WantedFile]:
        return [] if self._program or self._is_jd800 else [WantedFile("program_rom", "Program ROM")]

    @cached_property
    def _records(self) -> tuple[Image, dict[str, dict[int, Extent]]]:
        found = self._program or Tables("", self.sample_form, list(islice(_guess(self.waves), _MOST_WAVES)))
        header = self.image.read(self.base, self._header_size)
        lists = {
            "sample": found.samples,
            "multisample": found.multisamples,
            "patch": found.patches,
            "kit": found.kits,
        }
        data = bytearray()
        places: dict[str, dict[int, Extent]] = {}
        for kind, records in {**lists, "header": [header]}.items():
            places[kind] = {}
            for slot, record in enumerate(records):
                if record:
                    places[kind][slot] = Extent(len(data), len(record))
                    data += record
        return Image(Memory(bytes(data))), places

    @property
    def tables(self) -> Image:
        return self._records[0]

    def places(self, kind: str) -> Mapping[int, Extent]:
        return self._records[1][kind]

    def watched(self, *kinds: str) -> Sequence[Extent]:
        return ()

    @property
    def sample_rows(self) -> Rows:
        return Rows(0, len(self.places("sample")), self.sample_form.layout.size)

    @property
    def sample_form(self) -> SampleForm:
        return self._program.form if self._program else srx_sample()

    def multisample_layout(self, size: int) -> Layout:
        return JV_MULTISAMPLE if self.sample_form is JV_SAMPLE else srx_multisample(size)

    def model_at(self, kind: str, slot: int) -> Model:
        return _JV880[kind]

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        raise WavebankError(f"Nothing can be copied here: {self.why_read_only}")

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        raise WavebankError(f"Nothing can be duplicated here: {self.why_read_only}")

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        raise WavebankError(f"Nothing can be deleted here: {self.why_read_only}")

    def room(self) -> list[Room]:
        return []

    def table_findings(self) -> list[Finding]:
        if not self._program:
            tables = (
                "The JD-800's layout is not known."
                if self._is_jd800
                else "The tables may be in a program ROM."
            )
            message = (
                "It has no tables that can be read, so its waves are a guess: what lies between runs of zero "
                f"bytes, with no loop, root key or true rate. {tables}"
            )
        elif missing := int((self.audio_spans()[:, 1] > self.size).sum()):
            message = f"{missing:,} samples lie beyond its end. Join the wave ROMs into one file, in order."
        else:
            return []
        return [Finding(message, fault=False, item=f"{self.prefix}header:0")]


class GuessedSample(RomSample):
    def _title(self, numbers: Numbers) -> str:
        return f"Guessed wave {self.slot}"

    def marks(self) -> list[Finding]:
        return [
            Finding(
                "Where it starts and ends, its rate and its root key are a guess.", fault=False, item=self.id
            )
        ]


class GuessedRom(BareRom):
    item_types = (GuessedSample, Header)


def _guess(waves: Waves) -> Iterator[bytes]:
    """The record of each stretch of audio between runs of zero bytes as long as a guard."""
    blank = srx_sample().layout.blank.updated({"rate": JV_RATE, "loop_mode": ONE_SHOT})
    for area in filter(None, map(waves.area, range(0, min(waves.size, ADDRESSABLE), BLOCK))):
        data = waves.image.read(waves.base + area.start, len(area))
        sounding = np.frombuffer(data.rstrip(b"\xff"), np.uint8) != 0  # erased flash is no wave
        edges = np.flatnonzero(np.diff(sounding, prepend=False, append=False))
        starts, stops = edges[0::2], edges[1::2]
        breaks = np.flatnonzero(starts[1:] - stops[:-1] >= GUARD)
        firsts, lasts = (
            np.concatenate([starts[:1], starts[breaks + 1]]),
            np.concatenate([stops[breaks], stops[-1:]]),
        )
        for start, stop in zip(firsts.tolist(), lasts.tolist(), strict=True):
            if stop - start >= _SHORTEST_WAVE:
                yield placed(blank, area.start + start, stop - start, None).data
