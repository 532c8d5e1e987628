"""Adding, copying, deleting and checking, which go alike on S-7XX floppies and hard disks."""

from collections.abc import Iterator, Sequence
from functools import partial

from app.formats.errors import WavebankError
from app.formats.findings import Finding, Repair
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.progress import Progress, stage, unwatched, watched
from app.formats.s7xx import programs, sub_samples
from app.formats.s7xx.composing import Composer
from app.formats.s7xx.drafts import copies, twins
from app.formats.s7xx.placing import Placing
from app.formats.s7xx.storage import KINDS, Storage
from app.formats.sound.instrument import Instrument


class S7xxMedium(Storage):
    def prepare(self) -> None:
        """Called before anything is added."""

    def add(self, instruments: Sequence[Instrument], name: str, progress: Progress = unwatched) -> Added:
        self.prepare()
        composer = Composer(self)
        volumes = composer.volumes(instruments, name)
        if not volumes:
            raise WavebankError(f"{name} has no sound on the S-7XX's keys, A0 to C8.")
        placing = Placing(self, volumes)
        added = placing.run(progress)
        added.players = [[placing.item_of(draft)] if draft else [] for draft in composer.patches]
        added.losses[:0] = composer.losses
        added.losses += [f"{item.title}: {mark.message}" for item in added.items for mark in item.marks()]
        return added

    def adopt(self, items: Sequence[Item], progress: Progress = unwatched) -> Added:
        self.prepare()
        drafts = copies(items)
        if not self.shares_audio:
            sub_samples.make_samples(drafts)
        return Placing(self, drafts).run(progress)

    def duplicate(self, items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
        if lone := [item for item in items if self.capacity.get(item.kind.key, 1) == 1]:
            kind = lone[0].kind.label.lower()
            raise WavebankError(f"{lone[0].title} cannot be duplicated: there is room for only one {kind}.")
        drafts, there = twins(self, watched(items, stage(progress, 0, 2)))
        return Placing(self, drafts).given(there).run(stage(progress, 1, 2), reuse=False).items

    def remove(self, items: Sequence[Item], progress: Progress = unwatched) -> None:
        doomed = {kind: {item.slot for item in items if item.kind.key == kind} for kind in KINDS}
        for kind, slots in watched(doomed.items(), progress):  # from the top, so only survivors are relinked
            if slots:
                self.refresh_totals(self.clear_links_to(kind, slots))
                self.release(kind, slots)

    def check(self, progress: Progress = unwatched) -> list[Finding]:
        return [*self._check_storage(), *programs.check(self), *super().check(progress)]

    def _check_storage(self) -> Iterator[Finding]:
        for kind in KINDS:
            stored, found = self.stored_count(kind), len(self.slots(kind))
            if stored != found:
                repair = Repair(f"Set the count to {found}.", partial(self.write_count, kind, found))
                yield Finding(
                    f"The header's {kind} count is {stored}, but the list has {found}.",
                    fault=True,
                    repair=repair,
                )
