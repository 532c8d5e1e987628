"""What SVD and SysEx files share: patches and kits whose waves lie in a ROM elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent
from app.formats.item import Item
from app.formats.progress import Progress, unwatched
from app.formats.rom.store import RecordStore
from app.formats.rom.synth import xv
from app.formats.rom.synth.kits import XvKit
from app.formats.rom.synth.patches import Patch
from app.formats.schema.fields import NO_LINK

KEYS = len(xv.KIT_KEYS)  # the drum tones of kit N have the slots from N × KEYS


class PatchFile(RecordStore):
    def watched(self, *kinds: str) -> Sequence[Extent]:
        return [Extent(0, self.image.size)] if any(kind.key in kinds for kind in self.kinds) else []

    def user_index(self, target: str) -> Mapping[int, Sequence[Item]]:
        def kits() -> dict[int, list[Item]]:
            return {slot: [self.at("kit", slot // KEYS)] for slot in self.places("tone")}

        return self.cached("kits", (), kits) if target == "tone" else {}

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        return [*self.findings(), *super().check(progress)]


class FilePatch(Patch):
    kind = replace(Patch.kind, is_top=True)


class FileKit(XvKit):
    """A kit whose keys each have a drum tone of their own."""

    def key_slots(self) -> list[int]:
        slots = range(self.slot * KEYS, (self.slot + 1) * KEYS)
        return [slot if self.medium.has("tone", slot) else NO_LINK for slot in slots]

    def uses(self) -> list[Item]:
        return list(self.tones().values())

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        """A key takes a copy of the drum tone that is put on it, or has its waves turned off."""
        tones = self.tones()
        for key, slot in slots.items():
            if key not in tones or (slot != NO_LINK and not self.medium.has("tone", slot)):
                raise WavebankError(f"Drum tone {slot} cannot be put on key {key} of this kit.")
        silence = {f"{part.prefix}on": 0 for part in xv.DRUM_TONE.parts}
        records = {
            key: tones[key].record.updated(silence)
            if slot == NO_LINK
            else self.medium.at("tone", slot).record
            for key, slot in slots.items()
        }
        with self.medium.image.editing():
            for key, record in records.items():
                tones[key].store(record)
