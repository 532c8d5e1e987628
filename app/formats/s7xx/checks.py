"""What only a look at a whole S-7XX hard disk shows: its chains, its free count, its lists and totals."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from app.formats.findings import Finding, Repair
from app.formats.s7xx import fat, lists
from app.formats.s7xx.storage import CHILD, KINDS

if TYPE_CHECKING:
    from app.formats.s7xx.disk import Disk


def check(disk: Disk) -> Iterator[Finding]:
    yield from _chains(disk)
    table = disk.fat
    if table.stored_free != (free := table.count_free()):
        repair = Repair(f"Set the free count to {free:,}.", lambda: disk.fat.write({}))
        yield Finding(
            f"The FAT says {table.stored_free:,} segments are free, but {free:,} are.",
            fault=True,
            repair=repair,
        )
    for kind in KINDS:
        yield from _list(disk, kind)
    for kind in CHILD:
        yield from _totals(disk, kind)


def _chains(disk: Disk) -> Iterator[Finding]:
    owners: dict[int, int] = {}
    for slot, claimed in disk.segment_counts().items():
        chain, item_id = disk.chain(slot), f"sample:{slot}"
        if others := sorted({owners[segment] for segment in chain if segment in owners}):
            repair = Repair("Give it a copy of the shared audio.", partial(_own_copy, disk, slot))
            yield Finding(
                f"Its chain shares segments with sample {others[0]}.", fault=True, item=item_id, repair=repair
            )
        elif chain and (disk.fat.entries[chain[-1]] < fat.END or len(chain) < claimed):
            repair = Repair(
                f"End it after the {len(chain):,} segments that it has.", partial(_end_chain, disk, slot)
            )
            problem = "breaks off before" if len(chain) < claimed else "has no end mark after"
            yield Finding(f"Its chain {problem} its last segment.", fault=True, item=item_id, repair=repair)
        owners |= dict.fromkeys(chain, slot)
    if lost := disk.fat.lost(owners):
        # A broken chain's remainder is among these, and may be the only copy of its audio.
        repair = Repair(f"Mark {len(lost):,} segments as free.", partial(_free_lost, disk))
        yield Finding(
            f"{len(lost):,} segments are lost: they are taken, but belong to no sample.",
            fault=True,
            repair=repair,
        )


def _own_copy(disk: Disk, slot: int) -> None:
    disk.write_audio([(slot, disk.image.gather(disk.audio_extents(slot)))])


def _end_chain(disk: Disk, slot: int) -> None:
    chain, item = disk.chain(slot), disk.at("sample", slot)
    disk.fat.write({chain[-1]: fat.END})
    item.store(item.record.updated({"segments": len(chain)}))
    disk.refresh_totals([item])


def _free_lost(disk: Disk) -> None:
    owned = {segment for slot in disk.slots("sample") for segment in disk.chain(slot)}
    disk.fat.write(dict.fromkeys(disk.fat.lost(owned), fat.FREE))


def _list(disk: Disk, kind: str) -> Iterator[Finding]:
    entries, slots = disk.entries(kind), list(disk.slots(kind))
    if lists.hides_entries(entries, slots):
        repair = Repair(
            "Mark the empty entries as deleted.",
            lambda: disk.write_entries(kind, lists.closed(disk.entries(kind), slots)),
        )
        yield Finding(f"The {kind} list has an end mark before its last entry.", fault=True, repair=repair)
    if not lists.is_threaded(entries, slots):
        repair = Repair(
            "Link the entries in the order of their slots.",
            lambda: disk.write_entries(kind, lists.rethreaded(disk.entries(kind), slots)),
        )
        yield Finding(
            f"The links of the {kind} list are out of order; samplers ignore them.",
            fault=False,
            repair=repair,
        )


def _totals(disk: Disk, kind: str) -> Iterator[Finding]:
    stored = disk.entries(kind)["segments"].tolist()
    for item in disk.items(kind):
        if stored[item.slot] != (total := disk.total(kind, item.slot)):
            repair = Repair(f"Set its total to {total:,}.", partial(disk.refresh_totals, [item]))
            yield Finding(
                f"Its segment total is {stored[item.slot]:,}; it uses {total:,}.",
                fault=False,
                item=item.id,
                repair=repair,
            )
