"""What ROMs and files of patches share: tables of records, each of which is an item."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from app.formats import open_media
from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.image import Extent, Image
from app.formats.item import Item
from app.formats.medium import Medium
from app.formats.schema.fields import Field
from app.formats.schema.record import Layout, Record, locked

if TYPE_CHECKING:
    from app.formats.rom.synth.models import Model, WaveSet

_USED_BY = {"sample": ("multisample",), "multisample": ("patch", "kit", "tone"), "tone": ("kit",)}


class RecordStore(Medium):
    family = "rom"
    why_read_only = ""  # the end of a sentence, if its records cannot be changed

    @property
    def tables(self) -> Image:
        """The bytes that its records lie in."""
        return self.image

    @abstractmethod
    def model_at(self, kind: str, slot: int) -> Model:
        """The synthesizer whose form a patch, kit or drum tone has."""

    @abstractmethod
    def places(self, kind: str) -> Mapping[int, Extent]:
        """Where the records of a kind lie in `tables`, by slot."""

    @abstractmethod
    def watched(self, *kinds: str) -> Sequence[Extent]:
        """All bytes that say which records of these kinds there are, and what they hold."""

    def findings(self) -> list[Finding]:
        """What is wrong or odd about it as a whole."""
        return []

    def warnings(self) -> list[str]:
        return [finding.message for finding in self.findings()]

    def slots(self, kind: str) -> Collection[int]:
        return self.places(kind).keys()

    def users(self, item: Item) -> list[Item]:
        return list(self.user_index(item.kind.key).get(item.slot, ()))

    def user_index(self, target: str) -> Mapping[int, Sequence[Item]]:
        """The users of each slot of a kind. An edit of a sample does not outdate it."""
        kinds = _USED_BY.get(target, ())

        def index() -> dict[int, list[Item]]:
            found: dict[int, list[Item]] = {}
            for user in (item for kind in kinds for item in self.items(kind)):
                for slot in {slot for link, slot in user.links() if link.target == target}:
                    found.setdefault(slot, []).append(user)
            return found

        return self.cached(("users", target), self.watched(*kinds), index)

    def can_hold(self, item: Item) -> bool:
        """Whether an item of its family can be copied here as a record, and not as a neutral instrument."""
        return True

    # Where a patch's waves lie

    def holds(self, wave_set: WaveSet) -> bool:
        """Whether one of its own patches that names these waves means its multisamples."""
        return False

    def answers_to(self, wave_set: WaveSet) -> bool:
        """Whether a patch from elsewhere that names these waves means its multisamples."""
        return self.holds(wave_set)

    def rom_of(self, wave_set: WaveSet) -> RecordStore | None:
        """The ROM with the waves that one of its patches names: itself, or else one that is open too."""
        if self.holds(wave_set):
            return self
        others = (rom for medium in open_media.latest_first() for rom in _roms_in(medium))
        return next((rom for rom in others if rom.answers_to(wave_set)), None)


def _roms_in(medium: Medium) -> list[RecordStore]:
    on_a_card = medium.family == RecordStore.family and not isinstance(medium, RecordStore)
    media = [item.contents() for item in medium.items()] if on_a_card else [medium]
    return [each for each in media if isinstance(each, RecordStore)]


class RecordItem(Item):
    """One record of a table."""

    medium: RecordStore

    @property
    @abstractmethod
    def declaration(self) -> Layout: ...

    @property
    def layout(self) -> Layout:
        return locked(self.declaration) if self.medium.why_read_only else self.declaration

    @property
    def extent(self) -> Extent:
        """Where it lies in the medium's `tables`."""
        if (extent := self.medium.places(self.kind.key).get(self.slot)) is None:
            raise self._gone()
        return extent

    def _gone(self) -> WavebankError:
        return WavebankError(f"There is no longer a {self.kind.label.lower()} {self.slot}.")

    def extents(self) -> Sequence[Extent]:
        return [] if self.medium.why_read_only else [self.extent]

    @property
    def data(self) -> bytes:
        return self.medium.tables.read(*self.extent)

    @property
    def record(self) -> Record:
        return Record(self.layout, self.data)

    def store(self, record: Record) -> None:
        self.require_editable()
        super().store(record)

    def is_native_to(self, medium: Medium) -> bool:
        return medium.can_hold(self) if isinstance(medium, RecordStore) else super().is_native_to(medium)

    def why_fixed(self, field: Field) -> str:
        return self.medium.why_read_only or super().why_fixed(field)

    def require_editable(self) -> None:
        if reason := self.medium.why_read_only:
            raise WavebankError(f"{self.title} cannot be changed: {reason}")
