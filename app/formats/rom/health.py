"""What is wrong or odd about an SRX ROM's tables as such."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from app.formats.findings import Finding, Repair
from app.formats.rom.building.draft import Draft
from app.formats.rom.directory import Entry, Table, Type, stated_count
from app.formats.rom.records import SRX_MULTISAMPLE_HEAD, SRX_RANGE_SIZE
from app.formats.words import first_few

if TYPE_CHECKING:
    from app.formats.rom.srx import SrxRom

_KINDS: dict[int, str] = {kind: kind.name.lower() for kind in Type}


def table_findings(rom: SrxRom) -> Iterator[Finding]:
    header = rom.at("header", 0).id
    read = {table.entry.index: table for kind in _KINDS.values() for table in rom.tables_of(kind)}
    for entry in rom.entries:
        if table := read.get(entry.index):
            yield from _damage(rom, table, header)
        elif entry.is_used:
            is_needed = entry.type in (Type.SAMPLE, Type.MULTISAMPLE) and not rom.tables_of(
                _KINDS[entry.type]
            )
            yield Finding(_unread(rom, entry), is_needed, header)
    for passed in passed_limits(rom):
        yield Finding(passed, False, header)
    if rom.names and (listed := len(rom.names)) != (count := len(rom.slots("multisample"))):
        yield Finding(
            f"The list has {listed} names for {count} multisamples: they may not line up.", False, header
        )


def _unread(rom: SrxRom, entry: Entry) -> str:
    if entry.type not in _KINDS:
        return f"A table of unknown type {entry.type:#x} ({entry.length:,} bytes) is kept as it is."
    count = stated_count(rom.image, rom.place, entry)
    form = entry.model.name if entry.model else f"version {entry.version}"
    state = "lies outside the ROM" if count is None else f"counts {count:,} but cannot be decoded"
    return f"The {_KINDS[entry.type]} table ({form}) {state}. Its bytes are kept as they are."


def _damage(rom: SrxRom, table: Table, header: str) -> Iterator[Finding]:
    kind = _KINDS[table.entry.type]
    if (held := len(table.rows)) < table.count:
        repair = Repair(
            f"Set its count to {held:,}.", partial(rom.image.write, table.offset, held.to_bytes(2))
        )
        yield Finding(f"The {kind} table counts {table.count:,} but holds {held:,}.", True, header, repair)
    if table.damaged:
        slots = first_few(table.damaged, 8)
        repair = Repair("Mark them as deleted.", partial(_rewrite_multisamples, rom))
        yield Finding(f"Multisamples lie outside their table: {slots}.", True, header, repair)


def _rewrite_multisamples(rom: SrxRom) -> None:
    draft = Draft(rom)
    draft.listing("multisample")
    draft.commit()


def passed_limits(rom: SrxRom) -> Iterator[str]:
    """Synthesizers may copy the tables into memory of a fixed size."""
    longest = max((extent.length for extent in rom.places("multisample").values()), default=0)
    table = next(iter(rom.tables_of("multisample")), None)
    for what, count, most in (
        ("samples", len(rom.sample_rows), 4690),
        ("multisamples", table.count if table else 0, 951),
        ("bytes of multisamples", table.entry.length if table else 0, 76808),
        ("key ranges in one multisample", (longest - SRX_MULTISAMPLE_HEAD) // SRX_RANGE_SIZE, 88),
    ):
        if count > most:
            yield f"It has {count:,} {what}; no real board has over {most:,}, so a synthesizer may refuse it."
