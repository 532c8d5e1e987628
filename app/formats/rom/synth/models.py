"""The way in which one synthesizer keeps a patch, a kit or a drum tone, and how that names its waves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from app.formats.rom.synth.forms import Form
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
    """What plays one wave, or a left and a right one: a tone, a drum's wave, or a key of a JV's kit."""

    prefix: str
    label: str
    key: int | None = None  # the only one that it sounds on


TONES = tuple(Part(f"tone_{number}_", f"Tone {number}") for number in range(1, 5))


def kit_keys(keys: range) -> tuple[Part, ...]:
    return tuple(Part(f"key_{key}_", f"Key {key}", key) for key in keys)


def prefixes(parts: Sequence[Part]) -> list[str]:
    return [part.prefix for part in parts]


class Home(Enum):
    INTERNAL = "a synthesizer's internal wave"
    BOARD = "a wave of an SR-JV80 board"
    CARD = "a wave of a card"
    SRX = "a wave of an SRX board"
    MEMORY = "a sample in the synthesizer's memory"


@dataclass(frozen=True)
class WaveSet:
    """The waves among which a part's wave number counts."""

    home: Home
    number: int = 0  # of a board, if the part says which
    machine: str = ""  # the synthesizer whose wave ROM has the internal waves

    def __str__(self) -> str:
        if self.home is Home.SRX:
            return f"a wave of SRX board {self.number}"
        if self.home is Home.BOARD and self.number:
            return f"a wave of SR-JV80-{self.number:02}"
        return str(self.home.value)


@dataclass(frozen=True)
class Addresses:
    """Where a synthesizer takes patches, or kits, as SysEx."""

    model_id: bytes
    temporary: int  # what is sent here is played, and overwrites nothing
    user: range  # of each slot of its memory
    others: tuple[range, ...] = ()  # where dumps may come from as well: a card, a performance's parts

    def rows(self) -> list[range]:
        """All the addresses at which a patch or kit can begin."""
        return [range(self.temporary, self.temporary + 1, self.user.step), self.user, *self.others]


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    size: int  # of its record
    declare: Callable[[], Form]  # keeps its result, which for a kit has thousands of fields
    parts: tuple[Part, ...] = ()
    homes: tuple[Home, ...] = ()  # by the wave group
    machine: str = ""  # see `WaveSet`
    addresses: Addresses | None = None
    is_measured: bool = False  # the laws were measured on it, and are not borrowed

    @property
    def form(self) -> Form:
        return self.declare()

    @property
    def layout(self) -> Layout:
        return self.form.layout

    @property
    def is_decoded(self) -> bool:
        """Whether more is known of its record than the name."""
        return bool(self.parts or self.addresses)

    def is_like(self, other: "Model") -> bool:
        """Whether the two have the same record, whatever their names."""
        return self.declare is other.declare

    def has(self, key: str) -> bool:
        """Whether its parts have this parameter."""
        return key in self.form.numbers[self.parts[0].prefix]

    def wave_set(self, record: Record, part: Part) -> WaveSet:
        home = self.homes[min(record.number(f"{part.prefix}group"), len(self.homes) - 1)]
        if home is Home.INTERNAL:
            return WaveSet(home, machine=self.machine)
        return WaveSet(home, int(record.get(f"{part.prefix}group_id", 0)))

    def wave_slots(self, data: bytes, part: Part) -> list[int]:
        """The multisample of a part, or its left and right one, in whichever ROM they lie."""
        record = Record(self.layout, data)
        waves = (wave for key in WAVES if (wave := self.form.numbers[part.prefix].get(key)))
        return [slot for wave in waves if (slot := record.number(wave.key) + _bias(wave)) != NO_LINK]

    def with_home(self, record: Record, parts: Sequence[Part], wave_set: WaveSet) -> Record:
        """A record in which the wave numbers of these parts count in this ROM."""
        home = {"group": self.homes.index(wave_set.home), "group_id": wave_set.number} if parts else {}
        return record.fitted({part.prefix + key: value for part in parts for key, value in home.items()})

    def with_waves(self, record: Record, part: Part, wave_set: WaveSet, slots: Sequence[int]) -> Record:
        """A plain record in which a part plays this multisample, or this left and right one."""
        values = {f"{part.prefix}on": 1}
        for key, slot in zip(WAVES, (*slots, NO_LINK), strict=False):
            if wave := self.form.numbers[part.prefix].get(key):
                values[wave.key] = slot - _bias(wave)
        return self.with_home(record.fitted(values), [part], wave_set)

    def blank(self, wave_set: WaveSet, name: str) -> Record:
        """A new record whose parts are off, and would play waves of this ROM."""
        record = self.with_home(self.layout.blank, self.parts, wave_set)
        return record.updated({"name": name}) if "name" in record else record

    def relinked(self, record: Record, slots: Mapping[str, int]) -> Record:
        """A record with other slots in these links. A JV's wave cannot be off, so there its part is."""
        values = dict(slots)
        for key, slot in slots.items():
            if not record.layout.fields[key].allows(slot):
                values |= {key: 0, key.replace("wave", "on"): 0}
        return record.updated(values)

    def has_effects(self, record: Record) -> bool:
        """An XV's effects are off by their types, and the others' by their levels."""
        if "mfx_type" in record:
            return any(record[f"{effect}_type"] for effect in ("mfx", "chorus", "reverb"))
        sends = (f"{part.prefix}{name}_send" for part in self.parts for name in ("chorus", "reverb"))
        levels = ("chorus_level", "reverb_level", "efx_type") if "name" in record else sends
        return any(record.get(key) for key in levels)

    def layout_of(self, data: bytes, holds: Callable[[WaveSet], bool]) -> Layout:
        """A record's layout, with the waves that its own ROM holds as links to multisamples."""
        record = Record(self.layout, data)
        own = tuple(part.prefix for part in self.parts if holds(self.wave_set(record, part)))
        return _linked(self.layout, own, len(data))


def _bias(wave: Number) -> int:
    """The step from a stored wave to its slot. Where waves count from 1, zero is off."""
    return NO_LINK if wave.names else 0


@lru_cache(maxsize=256)
def _linked(layout: Layout, own: tuple[str, ...], size: int) -> Layout:
    keys = {prefix + wave for prefix in own for wave in WAVES}
    entries = (
        _link(entry) if isinstance(entry, Field) and entry.key in keys else entry for entry in layout.entries
    )
    return padded(Layout(layout.size, entries), size)


def _link(wave: Field) -> Declaration:
    assert isinstance(wave, Number)
    bias = _bias(wave)
    return Link(
        wave.key,
        wave.label,
        replace(wave.encoding, bias=bias) if isinstance(wave.encoding, Int) else wave.encoding,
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
