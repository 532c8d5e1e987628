"""An SRX ROM, or one in its form: a board's, one of the Integra-7's or Roland Cloud's, or one built here."""

from collections.abc import Sequence

from app.formats.findings import Finding
from app.formats.item import Item
from app.formats.medium import Added, AudioFormat, Room
from app.formats.progress import Progress, unwatched
from app.formats.rom import checks
from app.formats.rom.building import adding, copying, removing
from app.formats.rom.building.new_sample import MAX_FRAMES
from app.formats.rom.building.tables import TableEditor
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
from app.formats.rom.synth.kits import SrxKit
from app.formats.rom.synth.patches import DrumTone, Patch
from app.formats.sound.instrument import Instrument


class SrxMultisample(Multisample):
    """An SRX ROM's multisample, whose record is as long as its ranges need."""

    medium: SrxStorage

    def store_runs(self, ranges: Sequence[tuple[int, int]]) -> None:
        if len(ranges) == len(self.layout.links):
            super().store_runs(ranges)
            return
        layout = srx_multisample(srx_multisample_size(len(ranges)))
        head, body = self.data[:SRX_MULTISAMPLE_HEAD], with_runs(layout.blank, ranges).data
        editor = TableEditor(self.medium)
        editor.multisamples.records[self.slot] = head + body[SRX_MULTISAMPLE_HEAD:]
        with self.medium.image.editing():
            editor.commit()


class SrxRom(SrxStorage):
    format = "srx"
    item_types = (Patch, SrxKit, DrumTone, SrxMultisample, RomSample, Header)
    audio_format = AudioFormat(RATES, BITS, emphasised=True, max_frames=MAX_FRAMES, ping_pong=False)

    def table_findings(self) -> list[Finding]:
        return list(
            self.cached("findings", self.watched(*TABLE_TYPES), lambda: list(checks.table_findings(self)))
        )

    def room(self) -> list[Room]:
        kinds = ("sample", "multisample")
        return [*super().room(), *(Room(f"{k}s", len(self.slots(k)), MOST[TABLE_TYPES[k]]) for k in kinds)]

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        return self._with_warnings(adding.add(self, instruments, name, progress))

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        return self._with_warnings(copying.adopt(self, items, progress))

    def _with_warnings(self, added: Added) -> Added:
        return Added(added.items, list(dict.fromkeys([*added.losses, *checks.passed_limits(self)])))

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        return copying.duplicate(self, items, progress)

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        removing.remove(self, items, progress)
