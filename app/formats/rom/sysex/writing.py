"""Patches and kits as `.syx` files: one each to try them, or banks for a synthesizer's memory."""

from collections.abc import Callable, Iterator, Sequence

from app.formats.errors import WavebankError
from app.formats.exchange.table import ItemFile
from app.formats.item import Item
from app.formats.rom.synth import xv
from app.formats.rom.synth.kits import XvKit
from app.formats.rom.synth.models import Addresses, Model
from app.formats.rom.synth.patches import Patch
from app.formats.rom.sysex.messages import data_set
from app.formats.words import first_few

Warn = Callable[[str], None]


def write_each(items: Sequence[Item], warn: Warn) -> Iterator[ItemFile]:
    """Each goes to the temporary address, so that sending it overwrites nothing."""
    sendable = _sendable(items, warn)
    has_many_models = len({item.model.name for item, _ in sendable}) > 1
    for item, addresses in sendable:
        name = f"{item.title} ({item.model.name})" if has_many_models else item.title
        yield ItemFile(name, (item.id,), _messages(item, addresses.model_id, addresses.temporary))


def write_banks(items: Sequence[Item], warn: Warn) -> Iterator[ItemFile]:
    """Each file fills a synthesizer's user memory from its first slot."""
    groups: dict[tuple[str, Addresses], list[Patch]] = {}
    for item, addresses in _sendable(items, warn):
        groups.setdefault((f"{item.model.name} {item.kind.plural.lower()}", addresses), []).append(item)
    warn("Sending a bank overwrites the synthesizer's user patches or kits. Back those up first.")
    for (title, addresses), members in groups.items():
        for first in range(0, len(members), len(addresses.user)):
            placed = list(zip(members[first:], addresses.user, strict=False))
            data = b"".join(_messages(item, addresses.model_id, base) for item, base in placed)
            name = f"{title} {first + 1}-{first + len(placed)}"
            yield ItemFile(name, tuple(item.id for item, _ in placed), data)


def _sendable(items: Sequence[Item], warn: Warn) -> list[tuple[Patch, Addresses]]:
    """The patches and kits among the items. A drum tone is sent only as part of its kit."""
    patches = [item for item in items if isinstance(item, Patch) and item.kind.is_instrument]
    if not (found := [(item, addresses) for item in patches if (addresses := item.model.addresses)]):
        raise WavebankError("Only the patches and drum kits of a JV, JD-990 or XV can be written as SysEx.")
    if undecoded := [item.title for item in patches if not item.model.addresses]:
        warn(f"Only the names of these are decoded, so they were left out: {first_few(undecoded, 4)}.")
    return found


def _messages(item: Patch, model_id: bytes, base: int) -> bytes:
    records: list[tuple[Model, bytes, int]] = [(item.model, item.data, base)]
    if isinstance(item, XvKit):
        tones = item.tones()
        for key, address in zip(xv.KIT_KEYS, xv.KEY_ADDRESSES, strict=True):
            data = tones[key].data if key in tones else xv.silent_tone()
            records.append((xv.DRUM_TONE, data, base + address))
    return b"".join(
        data_set(model_id, address + block.address, block.sent(data))
        for model, data, address in records
        for block in model.form.blocks
    )
