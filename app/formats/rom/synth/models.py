"""The form in which one synthesizer keeps a patch, a kit or a drum tone.

All forms call the same thing by the same key, after the prefix of its part, so one reader serves them all.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from app.formats.schema.encodings import Int
from app.formats.schema.fields import NO_LINK, Field, Link, Number, unknown
from app.formats.schema.record import Declaration, Layout, Record

CATEGORIES = (
    "None", "Piano", "Electric piano", "Keyboards", "Bell", "Mallet", "Organ", "Accordion", "Harmonica",
    "Acoustic guitar", "Electric guitar", "Distorted guitar", "Bass", "Synth bass", "Strings", "Orchestra",
    "Hit and stab", "Wind", "Flute", "Brass", "Synth brass", "Sax", "Hard lead", "Soft lead", "Techno synth",
    "Pulsating", "Synth effects", "Other synth", "Bright pad", "Soft pad", "Vox", "Plucked", "Ethnic",
    "Fretted", "Percussion", "Sound effects", "Beat and groove", "Drums", "Combination",
)  # fmt: skip
WAVES = ("wave", "wave_right")


@dataclass(frozen=True)
class Part:
    """What plays one wave, or a left and a right one: a tone, a drum's wave, or a key of a JV-80's kit."""

    prefix: str
    label: str
    key: int | None = None  # the only one that it sounds on


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    layout: Layout  # with every wave a plain number
    parts: tuple[Part, ...] = ()  # none where only the name is decoded
    # Given the number of this ROM, words for where else a part's wave lies; empty if it lies here.
    elsewhere: Callable[[Record, Part, int], str] = lambda *_: ""

    def layout_of(self, data: bytes, rom_number: int) -> Layout:
        """A record's layout, with the waves that lie in this ROM as links to its multisamples."""
        record = Record(self.layout, data)
        own = tuple(part.prefix for part in self.parts if not self.elsewhere(record, part, rom_number))
        return _linked(self.layout, own, len(data))


@lru_cache(maxsize=256)
def _linked(layout: Layout, prefixes: tuple[str, ...], size: int) -> Layout:
    keys = {prefix + wave for prefix in prefixes for wave in WAVES}
    entries = (
        _link(entry) if isinstance(entry, Field) and entry.key in keys else entry for entry in layout.entries
    )
    return padded(Layout(layout.size, entries), size)


def _link(wave: Field) -> Declaration:
    assert isinstance(wave, Number) and isinstance(wave.encoding, Int)
    bias = NO_LINK if wave.names else 0  # where stored waves count from 1, zero is off
    return Link(
        wave.key,
        wave.label,
        replace(wave.encoding, bias=bias),
        bias,
        wave.high + bias,
        target="multisample",
        group=wave.group,
        row=wave.row,
    )


def padded(layout: Layout, size: int) -> Layout:
    """A layout padded for a table whose entries are longer than what is known of them."""
    if size == layout.size:
        return layout
    return Layout(size, layout.entries, [unknown(layout.size, size - layout.size)])
