"""An SRX ROM, or one in its form: a board's, one of the Integra-7's or Roland Cloud's, or one built here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from app.formats.findings import Finding
from app.formats.item import Item
from app.formats.medium import Added, AudioFormat, Room
from app.formats.progress import Progress, unwatched
from app.formats.rom import checks
from app.formats.rom.board import Board
from app.formats.rom.building import adding
from app.formats.rom.building.new_sample import MAX_FRAMES
from app.formats.rom.building.srx_tables import SrxEditor
from app.formats.rom.directory import MOST
from app.formats.rom.dpcm import BITS
from app.formats.rom.header import Header
from app.formats.rom.multisample import Multisample, with_runs
from app.formats.rom.records import (
    RATES,
    SRX_MULTISAMPLE_HEAD,
    srx_multisample,
    srx_multisample_size,
)
from app.formats.rom.sample import RomSample
from app.formats.rom.srx_storage import TABLE_TYPES, SrxStorage
from app.formats.rom.synth import xv
from app.formats.rom.synth.kits import LinkedKit
from app.formats.rom.synth.models import Home, WaveSet
from app.formats.rom.synth.patches import DrumTone, Patch
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record
from app.formats.sound.instrument import Instrument

_WAVES = (Multisample, RomSample)


class SrxMultisample(Multisample):
    """An SRX ROM's multisample, whose record is as long as its ranges need."""

    medium: SrxStorage

    def store_runs(self, ranges: Sequence[tuple[int, int]]) -> None:
        if len(ranges) == len(self.layout.links):
            super().store_runs(ranges)
            return
        layout = srx_multisample(srx_multisample_size(len(ranges)))
        head, body = self.data[:SRX_MULTISAMPLE_HEAD], with_runs(layout.blank, ranges).data
        editor = SrxEditor(self.medium)
        editor.multisamples.records[self.slot] = head + body[SRX_MULTISAMPLE_HEAD:]
        with self.medium.image.editing():
            editor.commit()


class SrxKit(LinkedKit):
    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        """A key cannot be empty, so one that should be gets a silent drum tone."""
        with self.medium.image.editing():
            silent = self._silent_tone().slot if NO_LINK in slots.values() else NO_LINK
            self.set({f"key_{key}": silent if slot == NO_LINK else slot for key, slot in slots.items()})

    def _silent_tone(self) -> Item:
        editor = SrxEditor(self.medium)
        listing, _ = editor.row_of(self)
        row = listing, listing.include("tone", xv.silent_tone())
        editor.commit()
        return editor.item_at("tone", row)


class SrxHeader(Header):
    medium: SrxStorage

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:
        """The patches of a home-made ROM go on playing its waves when it gets another number."""
        rom, old = self.medium, WaveSet(Home.SRX, before.number("number"))
        if rom.wave_set != old and rom.is_home_made:
            for user in (*rom.items("patch"), *rom.items("tone")):
                assert isinstance(user, Patch)
                model, record = user.model, user.plain
                own = (part for part in model.parts if model.wave_set(record, part) == old)
                user.store(record.updated({f"{part.prefix}group_id": rom.number for part in own}))


class SrxRom(SrxStorage, Board):
    format = "srx"
    item_types = (Patch, SrxKit, DrumTone, SrxMultisample, RomSample, SrxHeader)
    audio_format = AudioFormat(RATES, BITS, emphasised=True, max_frames=MAX_FRAMES, ping_pong=False)

    def walk(self) -> Iterator[Item]:
        """A ROM that was built here lists its waves first, where scripts found them before it got patches."""
        items = super().walk()
        return (
            iter(sorted(items, key=lambda item: not isinstance(item, _WAVES))) if self.is_home_made else items
        )

    def table_findings(self) -> list[Finding]:
        return list(
            self.cached("findings", self.watched(*TABLE_TYPES), lambda: list(checks.table_findings(self)))
        )

    def room(self) -> list[Room]:
        kinds = ("sample", "multisample")
        return [*super().room(), *(Room(f"{k}s", len(self.slots(k)), MOST[TABLE_TYPES[k]]) for k in kinds)]

    def editor(self) -> SrxEditor:
        return SrxEditor(self)

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        """Scripts have always been given the multisamples here. The patches are among the players."""
        return adding.add(self.editor(), instruments, name, progress, top="multisample")
