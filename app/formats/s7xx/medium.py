"""Adding, copying, deleting and checking, which go alike on S-7XX floppies and hard disks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from app.formats.errors import WavebankError
from app.formats.findings import Finding, Repair
from app.formats.instrument import Instrument
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.names import distinct_name
from app.formats.progress import Progress, unwatched
from app.formats.s7xx.drafts import Composer, copies
from app.formats.s7xx.placing import Placing
from app.formats.s7xx.records.common import NAME_LENGTH
from app.formats.s7xx.storage import KINDS, Storage
from app.formats.s7xx.voicing import split_name


class S7xxMedium(Storage):
    def prepare(self) -> None:
        """Called before anything is added."""

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        self.prepare()
        composer = Composer(self)
        volumes = composer.volumes(instruments, name)
        if not volumes:
            raise WavebankError(f"{name} has no sound on the S-7XX's keys, A0 to C8.")
        added = Placing(self, volumes).run(progress)
        added.losses[:0] = composer.losses
        added.losses += [f"{item.title}: {mark.message}" for item in added.items for mark in item.marks()]
        return added

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        self.prepare()
        return Placing(self, copies(items)).run(progress)

    def duplicate(self, item: Item) -> Item:
        kind = item.kind.key
        if kind not in KINDS or self.capacity[kind] == 1:
            return super().duplicate(item)
        [draft] = copies([item])
        stem, side = split_name(item.name)
        if side:  # both halves take the same number, as long as both are duplicated
            taken = {name for name, half in map(split_name, self.names(kind).values()) if half == side}
            name = f"{distinct_name(stem, NAME_LENGTH - 2, taken):14}={side}"
        else:
            name = distinct_name(stem, NAME_LENGTH, set(self.names(kind).values()))
        there = {target: item.record.number(key) for key, target in draft.links.items()}
        for target in there:
            target.links = {}
        twin = replace(draft, record=draft.record.updated({"name": name}))
        return Placing(self, [twin]).given(there).run(unwatched, reuse=False).items[0]

    def remove(self, items: Sequence[Item]) -> None:
        doomed = {kind: {item.slot for item in items if item.kind.key == kind} for kind in KINDS}
        for kind, slots in doomed.items():  # from the top down, so that only survivors are relinked
            if slots:
                self.refresh_totals(self.clear_links_to(kind, slots))
                self.release(kind, slots)

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        return [*self._check_storage(), *super().check(progress)]

    def _check_storage(self) -> Iterator[Finding]:
        for kind in KINDS:
            stored, found = self.stored_count(kind), len(self.slots(kind))
            if stored != found:
                repair = Repair(f"Set the count to {found}.", partial(self.write_count, kind, found))
                yield Finding(
                    f"The header's {kind} count is {stored}, but the list has {found}.", True, None, repair
                )
