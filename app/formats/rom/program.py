"""The tables that a synthesizer keeps in its program ROM, for a wave ROM that has none of its own."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole
from app.formats.rom.building.rewriting import shifted
from app.formats.rom.dpcm import AUDIO_START, BLOCK
from app.formats.rom.records import (
    JV_MULTISAMPLE,
    JV_SAMPLE,
    NAME_LENGTH,
    SRX_MULTISAMPLE_HEAD,
    SampleForm,
    srx_multisample_size,
    srx_sample,
)
from app.formats.rom.synth import jv80
from app.formats.schema.fields import NO_LINK
from app.formats.schema.record import Record

_LARGEST = 64 * BLOCK


@dataclass(frozen=True)
class Tables:
    machine: str
    form: SampleForm
    samples: Sequence[bytes]
    multisamples: Sequence[bytes] = ()
    patches: Sequence[bytes] = ()
    kits: Sequence[bytes] = ()


def read_program(path: Path) -> Tables:
    """Read the tables by whichever known layout makes sense, so that other versions serve too."""
    with naming(path):
        program = read_whole(path, _LARGEST)
    swapped = np.frombuffer(program, np.uint16, len(program) // 2).byteswap().tobytes()
    for data in (program, swapped):
        for reader in _READERS:
            if (tables := reader(data)) and _makes_sense(tables):
                return tables
    raise WavebankError(
        f"{path.name} is no program ROM whose layout is known: that of an XV-3080 (version 1.11), "
        "a JV-1080 or a JV-880."
    )


def _records(data: bytes, offset: int, count: int, size: int) -> list[bytes]:
    fits = 0 <= offset <= len(data) - count * size
    return [data[at : at + size] for at in range(offset, offset + count * size, size)] if fits else []


def _xv3080(data: bytes) -> Tables | None:
    base, pointers, samples, count = 0xD00000, 0x6D7E4, 0x6F9C0, 0x81CC0
    multisamples = []
    for row in _records(data, pointers, 1083, 8):
        address, length = struct.unpack(">II", row)
        is_sound = SRX_MULTISAMPLE_HEAD <= length <= srx_multisample_size(256)
        multisamples.append(b"".join(_records(data, address - base, 1, length)) if is_sound else b"")
    form = srx_sample()
    found = _records(data, samples, int.from_bytes(data[count : count + 2]), form.layout.size)
    return Tables("XV-3080", form, found, multisamples)


def _jv1080(data: bytes) -> Tables | None:
    """The JV-1080's tables. Its second set is the last of its four wave ROMs, and counts from there."""
    samples: list[bytes] = []
    multisamples: list[bytes] = []
    for head, origin in ((0x71000, 0), (0x7A800, 6 * BLOCK)):
        if len(data) < head + 8:
            return None
        count, sample_count, address = struct.unpack_from(">HHI", data, head)
        for each in _records(data, head + 8, count, JV_MULTISAMPLE.size):
            record = Record(JV_MULTISAMPLE, each)
            links = {link.key: record.number(link.key) for link in JV_MULTISAMPLE.links}
            moved = {key: slot + len(samples) for key, slot in links.items() if slot != NO_LINK}
            multisamples.append(record.updated(moved).data)
        for each in _records(data, address - 0x0A000000, sample_count, JV_SAMPLE.layout.size):
            record = Record(JV_SAMPLE.layout, each)
            samples.append(record.updated(shifted(record, origin)).data)
    return Tables("JV-1080", JV_SAMPLE, samples, multisamples)


def _jv880(data: bytes) -> Tables | None:
    banks = (_records(data, at, 64, jv80.PATCH.size) for at in (0x8CE0, 0x10CE0, 0x18CE0))
    samples = _records(data, 0x1E40, 577, JV_SAMPLE.layout.size)
    multisamples = _records(data, 4, 129, JV_MULTISAMPLE.size)
    patches = [patch for bank in banks for patch in bank]
    kits = [kit for at in (0xE760, 0x16760, 0x1E760) for kit in _records(data, at, 1, jv80.KIT.size)]
    return Tables("JV-880", JV_SAMPLE, samples, multisamples, patches, kits)


_READERS: tuple[Callable[[bytes], Tables | None], ...] = (_xv3080, _jv1080, _jv880)


def _makes_sense(tables: Tables) -> bool:
    """Most of what is not blank must be names that can be read, and samples that lie in a block's audio."""
    names = [record[:NAME_LENGTH] for record in tables.multisamples if record.strip(b"\0\xff")]
    records = [Record(tables.form.layout, data) for data in tables.samples if data.strip(b"\0\xff")]
    named = sum(name.isascii() and name.decode().isprintable() for name in names)
    starts = ((record.number("address") % BLOCK, record.number("loop_end")) for record in records)
    placed = sum(AUDIO_START <= start <= start + end < BLOCK for start, end in starts)
    return 2 * named > len(names) and 2 * placed > len(records)
