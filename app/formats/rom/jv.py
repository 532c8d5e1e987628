"""An SR-JV80 board or an SO-PCM1 card: a dump, or one built here."""

from app.formats.item import Item
from app.formats.medium import AudioFormat, Room, ZoneLimits
from app.formats.rom.board import Board
from app.formats.rom.building.jv_tables import MOST, JvEditor, is_jv
from app.formats.rom.building.new_sample import MAX_FRAMES
from app.formats.rom.dpcm import BITS
from app.formats.rom.header import Header
from app.formats.rom.jv_storage import JvStorage
from app.formats.rom.multisample import KEYS, Multisample, key_slots, runs
from app.formats.rom.records import JV_RATE
from app.formats.rom.rom import WaveRom
from app.formats.rom.sample import RomSample
from app.formats.rom.synth.models import TONES
from app.formats.rom.synth.patches import JvKit, Patch

# Roland's boards keep to about 17 of the 18 bits, and other programs clip what lies beyond.
_CEILING = 0.49


class JvRom(JvStorage, Board):
    format = "sr-jv80"
    item_types = (Patch, JvKit, Multisample, RomSample, Header)
    audio_format = AudioFormat(
        (JV_RATE,),
        BITS,
        emphasised=True,
        max_frames=MAX_FRAMES,
        ping_pong=False,
        ceiling=_CEILING,
    )

    @property
    def zone_limits(self) -> ZoneLimits:
        """A patch has four tones. How many key ranges it has depends on how many of them a layer can take."""
        return ZoneLimits(range(KEYS), len(TONES), segment_frames=1)

    def editor(self) -> JvEditor:
        return JvEditor(self)

    def room(self) -> list[Room]:
        kinds = ("sample", "multisample")
        return [*super().room(), *(Room(f"{kind}s", len(self.slots(kind)), MOST[kind]) for kind in kinds)]

    def can_hold(self, item: Item) -> bool:
        """An XV's patch may need stereo waves and key ranges, so its sound is laid out anew."""
        if isinstance(item, Multisample):
            return len(runs(key_slots(item.record))) <= JvEditor.most_ranges
        if isinstance(item, Patch) and isinstance(item.medium, WaveRom):
            return is_jv(item.model)
        return True
