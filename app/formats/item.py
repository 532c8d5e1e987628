"""One thing on a medium: a live view of its bytes, with no state of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from app.formats.containers.base import Container
from app.formats.errors import FieldError, WavebankError
from app.formats.findings import Finding, Repair
from app.formats.image import Extent
from app.formats.pictures import Picture
from app.formats.schema.encodings import Value
from app.formats.schema.fields import NO_LINK, Field, Link, Number
from app.formats.schema.record import Layout, Record
from app.formats.sound.instrument import Instrument
from app.formats.sound.pcm import Pcm
from app.formats.sound.sample import Sample
from app.formats.words import duration_text, first_few

if TYPE_CHECKING:
    from app.formats.medium import Medium


@dataclass(frozen=True)
class Kind:
    key: str  # as in an id
    label: str
    plural: str
    has_audio: bool = False  # its items have a `sample()`
    is_instrument: bool = False  # its items export as an SFZ or SF2 preset of their own
    is_top: bool = False  # no item can use it, though it is not the medium's first kind
    is_container: bool = False  # its items hold a medium, which can be extracted and replaced
    is_settings: bool = False  # there is always one, which belongs to the medium as a whole


class Item(ABC):
    """A volume, patch, sample or the like. An item names a slot, and answers from the image as it is now."""

    kind: ClassVar[Kind]

    def __init__(self, medium: Medium, slot: int) -> None:
        self.medium = medium
        self.slot = slot
        self._last_read: tuple[int, Record] | None = None  # with the image's revision

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Item) and self.medium.image is other.medium.image and self.id == other.id

    def __hash__(self) -> int:
        return hash((self.kind.key, self.slot))

    def __repr__(self) -> str:
        return f"<{self.id}>"

    @property
    def id(self) -> str:
        return f"{self.medium.prefix}{self.kind.key}:{self.slot}"

    @property
    def exists(self) -> bool:
        """False once it has been deleted, or its creation undone."""
        return self.medium.has(self.kind.key, self.slot)

    @property
    def name(self) -> str:
        """The stored name, which may be empty."""
        return str(self.record.get("name", ""))

    @property
    def title(self) -> str:
        """What to call it in a list or a file name. Never empty."""
        return self.name.strip() or (
            self.kind.label if self.kind.is_settings else f"{self.kind.label} {self.slot}"
        )

    @property
    def slot_label(self) -> str:
        """The item's place as the machine's own screen numbers it, such as "I-11". Ids count from 0."""
        return str(self.slot)

    # Parameters

    @property
    @abstractmethod
    def layout(self) -> Layout: ...

    @abstractmethod
    def extents(self) -> Sequence[Extent]:
        """Where the parts of its record lie, in the layout's order."""

    @property
    def record(self) -> Record:
        image, last = self.medium.image, self._last_read
        if last is None or last[0] != image.revision:
            self._last_read = last = (image.revision, Record(self.layout, image.gather(self.extents())))
        return last[1]

    def store(self, record: Record) -> None:
        """Write a record as it is. A user's values go through `set`."""
        self.medium.image.scatter(self.extents(), record.data)

    def field(self, key: str) -> Field:
        if not (field := self.layout.known.get(key)):
            raise WavebankError(f"{self.id} has no field {key!r}.")
        return field

    def why_fixed(self, field: Field) -> str:
        """The reason why a read-only field cannot be set, as the end of a sentence."""
        return "Wavebank keeps it in step with the rest."

    def limits(self, field: Number, record: Record) -> tuple[int, int]:
        """The range that a number may take beside the record's other values."""
        return field.low, field.high

    def set(self, values: Mapping[str, Value]) -> None:
        """Validate and store. A value that is already there is left alone, even if it is out of range."""
        record = self.record
        parsed = {key: self._parse(self.field(key), given) for key, given in values.items()}
        changed = {key: value for key, value in parsed.items() if value != record[key]}
        for key, value in changed.items():
            self._require_settable(self.field(key), value)
        updated = record.updated(changed)
        for key, value in changed.items():
            field = self.field(key)
            if isinstance(field, Number) and value not in field.names and not field.tolerates(value):
                low, high = self.limits(field, updated)
                if not low <= int(value) <= high:
                    raise FieldError(key, f"cannot be {value}: here it takes {low} to {high}.")
        if changed:
            with self.medium.image.editing():
                self.store(updated)
                self.keep_in_step(record, record.touched(changed, updated))

    def paired(self, values: Mapping[str, Value]) -> dict[Item, Mapping[str, Value]]:
        """What to `set`, so that the other half of its stereo pair follows."""
        return {self: values}

    def keep_in_step(self, before: Record, keys: Iterable[str]) -> None:  # noqa: B027
        """Update whatever outside this record must agree with these fields, after `set`."""

    def _parse(self, field: Field, given: Value) -> Value:
        try:
            return field.parse(given)
        except WavebankError:
            if not isinstance(field, Link):
                raise
            return self.medium.find(str(given), field.target).slot

    def _require_settable(self, field: Field, value: Value) -> None:
        if field.read_only:
            raise FieldError(field.key, f"cannot be set: {self.why_fixed(field)}")
        if not (field.allows(value) or (isinstance(field, Number) and field.tolerates(value))):
            raise field.refusal(value)
        if isinstance(field, Link) and value != NO_LINK and not self.medium.has(field.target, int(value)):
            raise FieldError(field.key, f"cannot be {field.plain(value)}: that slot is empty.")

    # Relations

    def links(self) -> list[tuple[Link, int]]:
        """The links that are in force, each with the slot that it names, whether or not that is empty."""
        record = self.record
        return [(link, slot) for link in self.layout.links if (slot := int(record.stored(link))) != NO_LINK]

    def uses(self) -> list[Item]:
        """The items that it links to, each once."""
        targets = dict.fromkeys((link.target, slot) for link, slot in self.links())
        return [item for kind, slot in targets if (item := self.medium.get(kind, slot))]

    def users(self) -> list[Item]:
        return self.medium.users(self)

    def is_native_to(self, medium: Medium) -> bool:
        """Whether the medium can `adopt` its record. If not, it is copied as a neutral instrument."""
        return self.medium.family == medium.family

    def contents(self) -> Medium | None:
        """The medium inside it, as in an area of a hard disk or a ROM on a card."""
        return None

    def extract(self) -> Container:
        """The item's contents as an image of their own."""
        raise WavebankError(f"{self.title} cannot be extracted as an image.")

    def replace_with(self, medium: Medium) -> None:
        """Make its contents those of another image."""
        raise WavebankError(f"{self.title} cannot be replaced by an image.")

    def partner(self) -> Item | None:
        """The other half of its stereo pair."""
        return None

    def halves(self) -> list[Item]:
        """The item alone, or its stereo pair with the left half first."""
        if not (partner := self.partner()):
            return [self]
        sample = self.sample()
        return [partner, self] if sample and sample.side == "R" else [self, partner]

    # Sound

    def sample(self) -> Sample | None:
        """The item's own audio and points. This reads no audio."""
        return None

    def instrument(self) -> Instrument | None:
        """What sounds when it is played. Reads no audio."""
        sample, partner = self.sample(), self.partner()
        return Instrument.of_sample(sample, partner.sample() if partner else None) if sample else None

    def heard(self) -> Instrument | None:
        """`instrument`; or for an area, a ROM or a group of them, that of the first sound inside."""
        inner = self.contents()
        below = inner.items() if inner else [used for used in self.uses() if used.kind.is_container]
        return below[0].heard() if below else self.instrument()

    def store_audio(self, pcm: Pcm) -> None:
        """Replace the stored values, and leave the points where they are."""
        self.store_moved(pcm, lambda point: point)

    def store_moved(self, pcm: Pcm, moved: Callable[[int], int]) -> None:
        """Replace the stored values. Each point, also of items that share them, goes to `moved(point)`."""
        raise WavebankError(f"{self.title} has no audio that can be changed.")

    def store_sample(self, sample: Sample) -> list[str]:
        """Take on another sample's audio, rate, root and points; that is in the medium's `audio_format`.

        Returns sentences on what could not be carried.
        """
        raise WavebankError(f"{self.title} has no audio that can be replaced.")

    def pictures(self) -> Sequence[Picture]:
        return ()

    def assign_keys(self, layer: int, slots: Mapping[int, int]) -> None:
        """Put these slots, or NO_LINK, under these keys of one of its key maps."""
        raise WavebankError(f"{self.title} has no key map.")

    def detail(self) -> str:
        """A few characters beside its name: a length, or the memory that it needs."""
        sample = self.sample()
        return duration_text(sample.seconds) if sample else ""

    # Health

    def marks(self) -> list[Finding]:
        """What is wrong or odd about it. Quick enough for every visible row of the tree."""
        return [*self._dangling_links(), *self._stale_copies(), *self._values_out_of_range()]

    def _dangling_links(self) -> Iterator[Finding]:
        empty: dict[str, list[str]] = {}
        for link, slot in self.links():
            if not self.medium.has(link.target, slot):
                empty.setdefault(f"{link.target} {slot}", []).append(link.key)
        for target, keys in empty.items():
            repair = Repair(f"Turn the link to {target} off.", partial(self.clear_links, keys))
            yield Finding(
                f"It refers to {target}, which is empty or deleted.", fault=True, item=self.id, repair=repair
            )

    def clear_links(self, keys: Iterable[str]) -> None:
        self.store(self.record.updated(dict.fromkeys(keys, NO_LINK)))

    def _stale_copies(self) -> Iterator[Finding]:
        if stale := self.record.stale():
            labels = ", ".join(dict.fromkeys(copy.label for copy in stale))
            repair = Repair(f"Rewrite {labels}.", lambda: self.store(self.record.refreshed(stale)))
            yield Finding(
                f"A stored copy is out of date: {labels}.", fault=False, item=self.id, repair=repair
            )

    def _values_out_of_range(self) -> Iterator[Finding]:
        record = self.record
        if not (odd := record.out_of_range()):
            return
        nearest = {f.key: record.clamped(f.key) for f, value in odd.items() if f.tolerates(value)}
        repair = Repair(
            "Set them to the nearest value that the sampler takes.",
            lambda: self.store(self.record.updated(nearest)),
        )
        titles = [field.title for field in odd]
        named = {f: f"{f.group}: {f.title}" if titles.count(f.title) > 1 else f.title for f in odd}
        listed = first_few([f"{named[field]} ({value})" for field, value in odd.items()], 3)
        yield Finding(
            f"Out of range, and kept as stored: {listed}.",
            fault=False,
            item=self.id,
            repair=repair if nearest else None,
        )


def reach(items: Iterable[Item], stops_at: Callable[[Item], bool] = lambda _: False) -> list[Item]:
    """The items and all that they use or contain, each once, depth first."""
    found: dict[Item, None] = {}
    waiting = list(items)[::-1]
    while waiting:
        if (item := waiting.pop()) not in found:
            found[item] = None
            if not stops_at(item):
                inner = item.contents()
                waiting.extend(reversed([*item.uses(), *(inner.items() if inner else ())]))
    return list(found)
