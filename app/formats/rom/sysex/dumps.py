"""Sorting messages into the patches and kits that they carry, by their addresses."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from app.formats.rom.synth import jd990, jv80, jv1080, xv
from app.formats.rom.synth.forms import Cell
from app.formats.rom.synth.models import Model
from app.formats.rom.sysex.messages import Message

MODELS = {"kit": (jv80.KIT, jv1080.KIT, xv.KIT), "patch": (jv80.PATCH, jv1080.PATCH, jd990.PATCH, xv.PATCH)}

_LONGEST_VALUE = 4  # bytes; a message of no more changes one parameter


class Source(NamedTuple):
    """Where one byte of a patch lies in the file."""

    offset: int
    message: Message


@dataclass(eq=False)
class Dump:
    """The messages of one patch, kit or drum tone. Where two have the same address, the later counts."""

    model: Model
    base: int  # its address in the synthesizer
    messages: list[Message] = field(default_factory=list)

    @cached_property
    def sources(self) -> dict[int, Source]:
        """The place of each byte, by its address within the patch."""
        return {
            address: Source(offset, message)
            for message in self.messages
            for address, offset in enumerate(message.data, message.address - self.base)
        }

    def cells(self) -> Iterator[tuple[int, Cell, list[Source]]]:
        """Each value that the file has, with its address and the places of its bytes."""
        sources = self.sources
        for block in self.model.form.blocks:
            for at, cell in block.placed():
                if len(own := [sources[n] for n in range(at, at + cell.size) if n in sources]) == cell.size:
                    yield at, cell, own

    def missing_blocks(self) -> int:
        """How many of its messages are not there whole. A JV-80's own are a byte shorter than a JV-880's."""
        return sum(
            any(block.address + at not in self.sources for at in range(block.size - max(block.optional, 1)))
            for block in self.model.form.blocks
        )

    def drum_tones(self) -> dict[int, "Dump"]:
        """The dump of each key of an XV's kit, counted from the lowest."""
        tones: dict[int, Dump] = {}
        keys = xv.KEY_ADDRESSES
        for message in self.messages if self.model is xv.KIT else ():
            first, last = (
                (message.address + at - self.base - keys.start) // keys.step
                for at in (0, len(message.data) - 1)
            )
            for key in range(max(first, 0), min(last + 1, len(keys))):
                tones.setdefault(key, Dump(xv.DRUM_TONE, self.base + keys[key])).messages.append(message)
        return tones


def gather(messages: Iterable[Message]) -> list[Dump]:
    """The dumps in the order in which they begin. Files that were joined use an address more than once."""
    dumps: list[Dump] = []
    latest: dict[tuple[Model, int], tuple[Dump, set[int]]] = {}
    for message in messages:
        if not (place := _place(message)):
            continue
        is_block = len(message.data) > _LONGEST_VALUE
        if is_block and (place not in latest or message.address in latest[place][1]):
            dumps.append(Dump(*place))
            latest[place] = dumps[-1], set()
        if place in latest:
            dump, filled = latest[place]
            dump.messages.append(message)
            filled.update(range(message.address, message.address + is_block * len(message.data)))
    return dumps


def _place(message: Message) -> tuple[Model, int] | None:
    """The model and the address of the patch or kit that a message belongs to."""
    for model in (model for models in MODELS.values() for model in models):
        if (addresses := model.addresses) and addresses.model_id == message.model_id:
            for row in addresses.rows():
                base = message.address - (message.address - row.start) % row.step
                if base in row and message.address - base < _reach(model):
                    return model, base
    return None


def _reach(model: Model) -> int:
    last = model.form.blocks[-1]
    return xv.KEY_ADDRESSES.stop if model is xv.KIT else last.address + last.size
