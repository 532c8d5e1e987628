"""What is wrong or odd about an SRX ROM's tables as such."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from app.formats.findings import Finding, Repair
from app.formats.rom.building.srx_tables import SrxEditor
from app.formats.rom.directory import DirectoryEntry, Table, Type, stated_count
from app.formats.rom.srx_storage import SrxStorage
from app.formats.words import first_few

_KINDS: dict[int, str] = {kind: kind.name.lower() for kind in Type}


def table_findings(rom: SrxStorage) -> Iterator[Finding]:
    header = rom.at("header", 0).id
    read = {table.entry.index: table for kind in _KINDS.values() for table in rom.tables_of(kind)}
    for entry in rom.entries:
        if table := read.get(entry.index):
            yield from _damage(rom, table, header)
        elif entry.is_used:
            is_needed = entry.type in (Type.SAMPLE, Type.MULTISAMPLE) and not rom.tables_of(
                _KINDS[entry.type]
            )
            yield Finding(_unread(rom, entry), fault=is_needed, item=header)
    for passed in rom.passed_limits():
        yield Finding(passed, fault=False, item=header)
    if rom.names and (listed := len(rom.names)) != (count := len(rom.slots("multisample"))):
        yield Finding(
            f"The list has {listed} names for {count} multisamples: they may not line up.",
            fault=False,
            item=header,
        )


def _unread(rom: SrxStorage, entry: DirectoryEntry) -> str:
    if entry.type not in _KINDS:
        return f"A table of unknown type {entry.type:#x} ({entry.length:,} bytes) is kept as it is."
    count = stated_count(rom.image, rom.place, entry)
    form = entry.model.name if entry.model else f"version {entry.version}"
    state = "lies outside the ROM" if count is None else f"counts {count:,} but cannot be decoded"
    return f"The {_KINDS[entry.type]} table ({form}) {state}. Its bytes are kept as they are."


def _damage(rom: SrxStorage, table: Table, header: str) -> Iterator[Finding]:
    kind = _KINDS[table.entry.type]
    if (held := len(table.rows)) < table.count:
        repair = Repair(
            f"Set its count to {held:,}.", partial(rom.image.write, table.offset, held.to_bytes(2))
        )
        yield Finding(
            f"The {kind} table counts {table.count:,} but holds {held:,}.",
            fault=True,
            item=header,
            repair=repair,
        )
    if table.damaged:
        slots = first_few(table.damaged, 8)
        repair = Repair("Mark them as deleted.", partial(_rewrite_multisamples, rom))
        yield Finding(
            f"Multisamples lie outside their table: {slots}.", fault=True, item=header, repair=repair
        )


def _rewrite_multisamples(rom: SrxStorage) -> None:
    editor = SrxEditor(rom)
    editor.listing("multisample")
    editor.commit()
