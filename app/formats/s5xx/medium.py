"""One set of S-5XX sounds, on a floppy or in an area of a hard disk or CD."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from app.formats.containers.fillers import SHIFTED
from app.formats.errors import WavebankError
from app.formats.findings import Finding, Repair
from app.formats.item import Item, reach
from app.formats.medium import Added
from app.formats.names import distinct_name, fit_name
from app.formats.progress import Progress, unwatched, watched
from app.formats.s5xx import formatting, placing, system
from app.formats.s5xx.drafts import Drafts, converted
from app.formats.s5xx.items import Patch, Settings
from app.formats.s5xx.placing import Placing
from app.formats.s5xx.records import patch, settings, tone
from app.formats.s5xx.storage import (
    BANK_SEGMENTS,
    BANKS,
    BLOCK,
    FLOPPY_SIZE,
    PARAMETERS_SIZE,
    TONES,
    BankRange,
    Storage,
)
from app.formats.s5xx.tone_item import Tone
from app.formats.sound.instrument import Instrument
from app.formats.system_program import SystemProgram

_CYLINDER = 2 * 9 * BLOCK


class Sounds(Storage):
    item_types = (Settings, Patch, Tone)

    @property
    def description(self) -> str:
        return f"{self.model.machine} {'floppy' if self.model.packed else 'area'}"

    @property
    def label(self) -> str:
        return " ".join(" ".join(self.label_lines()).split())

    def label_lines(self) -> list[str]:
        record = self.at("settings", 0).record
        return [str(record[key]) for key in settings.LABEL_KEYS]

    @property
    def is_empty(self) -> bool:
        return not (self.slots("tone") or self.slots("patch"))

    def warnings(self) -> list[str]:
        found, size = [], self.image.size
        if self.model.packed and self.is_empty and b"System" in self.image.read(0x20, 32):
            found.append(f"It is an {self.model.machine} system disk without sounds. You can add some to it.")
        if self.model.packed and size != FLOPPY_SIZE:
            found.append(_wrong_size(size))
        return found

    @property
    def takes_system(self) -> bool:
        return self.model.packed and not self.model.rom_tones

    def system_title(self) -> str:
        return system.title_on_floppy(self.image, self.model) if self.takes_system else ""

    def require_suitable(self, program: SystemProgram) -> None:
        if not self.model.packed:
            super().require_suitable(program)
        system.require_for_floppy(program, self.model, self.description)

    def install_system(self, program: SystemProgram) -> None:
        self.require_suitable(program)
        system.install(self.image, program)

    def users(self, item: Item) -> list[Item]:
        return list(self.cached("users", self.parameters, self._index_users).get(item, ()))

    def initialise(self) -> None:
        for kind, count in self.capacity.items():
            for slot in range(count):
                self.clear(kind, slot)
        self.store_in("settings", 0, self.new_settings)

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        if self.is_empty and not self.label:
            self.at("settings", 0).set({settings.LABEL_KEYS[0]: fit_name(name, settings.LINE_LENGTH)})
        drafts = Drafts(self)
        drafts.compose(instruments)
        added = Placing(self, drafts).run()
        if not added.items:
            raise WavebankError(f"{name} has no sound on the keys of the {self.model.machine}.")
        return added

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        source = items[0].medium
        if (
            self.is_empty
            and isinstance(source, Sounds)
            and self.can_mirror(source)
            and {*reach(items)} >= {*source.items()}
        ):
            self.mirror(source)
            return Added(self.items("patch") or self.items())
        drafts = Drafts(self)
        for item in items:
            drafts.copy(item)
        return Placing(self, drafts).run()

    def can_mirror(self, source: "Sounds") -> bool:
        patches_fit = all(slot < self.capacity["patch"] for slot in source.slots("patch"))
        return patches_fit and (self.model.rom_tones or all(slot < TONES for slot in source.slots("tone")))

    def mirror(self, source: "Sounds") -> None:
        """Become the same sounds in the same slots, with their label and settings."""
        self.image.write(self.base, source.image.read(source.base, PARAMETERS_SIZE))
        if self.model.rom_tones and source.model.rom_tones:
            self.image.scatter(self.parameters[1:], source.image.gather(source.parameters[1:]))
        if self.model.s50 != source.model.s50:
            for slot in range(self.capacity["patch"]):
                self.clear("patch", slot)
            for item in [*source.settings(), *source.items("patch")]:
                here = self.at(item.kind.key, item.slot)
                here.store(converted(item.record, here.layout))
        for bank in BANKS:
            whole = BankRange(bank, 0, BANK_SEGMENTS)
            self.write_wave(whole, source.wave(whole).read())

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        if lone := [item for item in items if item.kind.is_settings]:
            return super().duplicate(lone)
        return [self._twin(item) for item in watched(items, progress)]

    def _twin(self, item: Item) -> Item:
        """Make an item's twin. That of a tone is a sub-tone, which costs no wave memory."""
        kind, length = item.kind.key, patch.NAME_LENGTH if isinstance(item, Patch) else tone.NAME_LENGTH
        record = item.record.updated(
            {"name": distinct_name(item.name, length, {i.name for i in self.items(kind)})}
        )
        if isinstance(item, Tone) and item.sort == tone.Sort.ORIGINAL:
            record = record.updated({"sub_tone": 1, "source": item.slot})
        slot = placing.claim(self, kind, in_rom=item.slot >= TONES)
        self.store_in(kind, slot, record)
        return self.at(kind, slot)

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        """A sub-tone that stays takes over the wave of an original that goes."""
        for item in watched(items, progress):
            self.clear(item.kind.key, item.slot)
        placing.unlink(self, {item.slot for item in items if isinstance(item, Tone)})

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        header = formatting.check(self.image, self.model.machine) if self.model.packed else ()
        return [*header, *self._unset_settings(), *self._shared_segments(), *super().check(progress)]

    def _unset_settings(self) -> Iterator[Finding]:
        if self.was_never_saved and not self.is_empty:
            yield Finding(
                "Its settings were never filled in, so its parts have level 0 and are silent.",
                fault=True,
                item=self.at("settings", 0).id,
                repair=Repair("Give the settings that are 0 the machine's own values.", self.prepare),
            )

    def _shared_segments(self) -> Iterator[Finding]:
        for (other, earlier), (slot, later) in combinations(self.owners().items(), 2):
            if not earlier.cells.isdisjoint(later.cells):
                item = Tone(self, slot)
                repair = Repair("Give it a copy of the shared wave.", item.take_own_wave)
                yield Finding(
                    f"Its wave shares segments with that of tone {other}.",
                    fault=True,
                    item=item.id,
                    repair=repair,
                )


def _wrong_size(size: int) -> str:
    """A warning for a floppy's file of this size, with the likely cause."""
    excess = size - FLOPPY_SIZE
    if excess < 0:
        warning = f"The file is {-excess:,} bytes shorter than a floppy, so audio may be missing."
        return warning if excess % BLOCK else f"{warning} {SHIFTED}"
    warning = f"The file is {excess:,} bytes longer than a floppy."
    if excess % _CYLINDER:
        return f"{warning} If it was once copied as text, its contents have shifted."
    return f"{warning} Its extra cylinders are kept as they are."
