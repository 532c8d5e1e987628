"""Runs the kernel as plain Python, which is quick enough for a few voices."""

from functools import cache
from typing import Any

import numpy as np

from app.audio.kernel import mixer
from app.audio.kernel.records import Table
from app.formats.sound.pcm import Floats

POLYPHONY = 6  # these take a third of a core, and the compiler's thread wants its share of the interpreter


def mix(voices: Table, scratch: Table, masters: Table, out: Floats) -> None:
    in_use = np.flatnonzero(voices["state"]).tolist()
    mixer.mix(_records(voices, in_use), _records(scratch, [0]), _records(masters, [0]), out)


def _records(table: Table, slots: list[int]) -> Any:
    """Records as ctypes structures over the table's memory, whose fields are read far sooner than numpy's."""
    structure = _structure(table.dtype)
    return [structure.from_buffer(table, slot * table.itemsize) for slot in slots]


@cache
def _structure(layout: np.dtype[np.void]) -> Any:
    return np.ctypeslib.as_ctypes_type(layout)  # type: ignore[arg-type]
