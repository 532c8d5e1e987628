"""An image as it was last saved, beside its edited self: what has changed, and putting that back."""

from collections.abc import Collection, Iterable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.item import Item, reach
from app.formats.medium import Medium
from app.formats.pictures import KeyMap
from app.formats.schema.encodings import Value
from app.formats.schema.fields import NO_LINK, Field, Link
from app.formats.schema.record import Layout
from app.formats.sound.pcm import Audio
from app.librarian.editing import edit

_known: WeakKeyDictionary[Document, "SavedVersion"] = WeakKeyDictionary()


def saved_version(document: Document) -> "SavedVersion | None":
    """The version in the document's file. There is none to compare with while nothing is unsaved."""
    if not document.modified or document.path is None:
        _known.pop(document, None)
        return None
    known = _known.get(document)
    if known is None or known.document.image.container is not document.image.container:
        known = _known[document] = SavedVersion(document)
    return known


class SavedVersion:
    """Its methods take items of the edited document. An item's twin is the same item in the saved one."""

    def __init__(self, edited: Document) -> None:
        self.document = edited.fork()
        self.document.image.apply(self.document.image.unsaved.reversed())
        self._same_audio: dict[tuple[Audio, Audio], bool] = {}
        self._fields: dict[tuple[Item, Layout], list[tuple[Field, Value]]] = {}  # with their saved values

    def twin(self, item: Item) -> Item | None:
        medium: Medium | None = self.document.medium
        if prefix := item.medium.prefix:
            holder = self.document.medium.by_id(prefix.rstrip("/"))
            medium = holder.contents() if holder else None
        return _counterpart(item, medium) if medium and medium.format == item.medium.format else None

    # What has changed

    def values(self, item: Item) -> dict[str, Value]:
        """The saved values of the fields that the user has changed."""
        if not (twin := self.twin(item)):
            return {}
        now, then = item.record, twin.record
        if now.data == then.data:
            return {}
        if (known := (twin, now.layout)) not in self._fields:
            fields = (f for f in now.layout.fields.values() if not f.read_only and f.key in then)
            self._fields[known] = [(f, then[f.key]) for f in fields]
        saved = self._fields[known]
        return {f.key: value for f, value in saved if _translated(f, value, twin, item) != now.stored(f)}

    def has_changed(self, item: Item) -> bool:
        return bool(self.values(item)) or self._saved_audio(item) is not None

    def changed_within(self, item: Item) -> Iterator[Item]:
        """The changed ones among the item, its stereo partner and all that they use now or used then."""
        if twin := self.twin(item):
            used_then = (_counterpart(used, item.medium) for used in _used(twin))
            yield from filter(self.has_changed, dict.fromkeys([*_used(item), *filter(None, used_then)]))

    def _saved_audio(self, item: Item) -> Audio | None:
        """The item's saved audio, if it has another now."""
        twin = self.twin(item) if item.kind.has_audio else None
        if not twin or not (now := item.sample()) or not (then := twin.sample()):
            return None
        if now.audio.key == then.audio.key:
            return None
        if (pair := (now.audio, then.audio)) not in self._same_audio:
            self._same_audio[pair] = np.array_equal(now.audio.read(), then.audio.read())
        return None if self._same_audio[pair] else then.audio

    # Putting it back. Call these inside `Document.editing`.

    def revert_values(self, item: Item, keys: Collection[str]) -> None:
        """Give some fields their saved values. The other half of a stereo pair follows, as in any edit."""
        if not (twin := self.twin(item)):
            return
        values = _restorable(item, twin, {k: v for k, v in self.values(item).items() if k in keys})
        odd = {key: value for key, value in values.items() if not item.field(key).allows(value)}
        edit(item, {key: value for key, value in values.items() if key not in odd})
        _store(item, odd)

    def revert_keys(self, item: Item) -> None:
        """Give an item its saved key maps, with the settings that it keeps for each key."""
        if not (twin := self.twin(item)):
            return
        if item.layout.size != twin.layout.size:
            _revert_keys(item, twin)
        groups = {group for each in twin.pictures() if isinstance(each, KeyMap) for group in each.groups}
        saved = {key: value for key, value in self.values(item).items() if item.field(key).group in groups}
        _store(item, _restorable(item, twin, saved))

    def revert(self, items: Iterable[Item]) -> None:
        """Make the items what they were: their audio, their keys and all their fields."""
        twins = {item: twin for item in items if (twin := self.twin(item))}  # before any name changes
        for item, twin in twins.items():
            if item.kind.has_audio and self._saved_audio(item):
                self._revert_audio(item, twin)
                continue
            if item.layout.size != twin.layout.size:
                _revert_keys(item, twin)
            for _ in range(2):  # a switch that goes back can bring further fields with it
                _store(item, _restorable(item, twin, self.values(item)))
            _revert_copies(item, twin)

    def _revert_audio(self, item: Item, twin: Item) -> None:
        """Some fields say where the audio lies. They go back only if the saved audio is still there."""
        if self._store_if_audio_is_saved(item, _restorable(item, twin, self.values(item))):
            return
        if sample := twin.sample():
            item.store_sample(sample)
        if audio := self._saved_audio(item):  # a new sample gets fresh frames after its end
            item.store_audio(audio.read())
        values = _restorable(item, twin, self.values(item))
        if not self._store_if_audio_is_saved(item, values):
            for key, value in values.items():
                self._store_if_audio_is_saved(item, {key: value})

    def _store_if_audio_is_saved(self, item: Item, values: dict[str, Value]) -> bool:
        try:
            with item.medium.image.editing():
                _store(item, values)
                if not item.sample() or self._saved_audio(item):
                    raise WavebankError("These values would give it other audio.")
        except WavebankError:
            return False
        return True


def _used(item: Item) -> list[Item]:
    """An area or a ROM is not looked into: it would be read whole."""
    return reach(item.halves(), stops_at=lambda each: each.kind.is_container)


def _counterpart(item: Item, other: Medium) -> Item | None:
    """The same item in the other version of its medium, though it may have been renamed or moved."""
    kind, own = item.kind.key, item.medium
    there = other.get(kind, item.slot)
    if there and there.name == item.name and item.name:
        return there
    namesakes = [each for each in other.items(kind) if each.name == item.name] if item.name else []
    if len(moved := [each for each in namesakes if _name_at(own, kind, each.slot) != each.name]) == 1:
        return moved[0]
    if not there:
        return None
    if not there.name and not item.name:
        return there if _is_in_step(item, there) else None
    has_moved = any(
        each.name == there.name and _name_at(other, kind, each.slot) != each.name for each in own.items(kind)
    )
    return None if has_moved else there


def _name_at(medium: Medium, kind: str, slot: int) -> str | None:
    item = medium.get(kind, slot)
    return item.name if item else None


def _is_in_step(item: Item, other: Item) -> bool:
    """Whether two items without names are the same. Deleting one may have moved all the later ones down."""
    kind = item.kind.key
    return len(item.medium.slots(kind)) == len(other.medium.slots(kind)) or item.title == other.title


def _translated(field: Field, value: Value, twin: Item, item: Item) -> Value | None:
    """A saved value as it must be stored now. None is for a link to an item that has been deleted."""
    if not isinstance(field, Link) or not (target := twin.medium.get(field.target, int(value))):
        return value
    present = _counterpart(target, item.medium)
    return present.slot if present else None


def _restorable(item: Item, twin: Item, saved: dict[str, Value]) -> dict[str, Value]:
    values = {}
    for key, value in saved.items():
        field = item.field(key)
        if (present := _translated(field, value, twin, item)) is None:
            assert isinstance(field, Link)
            gone = twin.medium.at(field.target, int(value))
            raise WavebankError(f"It used “{gone.title}”, which has been deleted. Undo brings that back.")
        values[key] = present
    return values


def _store(item: Item, values: dict[str, Value]) -> None:
    """Saved values need no validation, and one that was out of range goes back as it was."""
    if values:
        before = item.record
        item.store(before.updated(values))
        item.keep_in_step(before, values.keys())


def _revert_keys(item: Item, twin: Item) -> None:
    """A record that grows and shrinks with its key ranges gets those back first."""
    for key_map in twin.pictures():
        if isinstance(key_map, KeyMap):
            targets = (twin.medium.get(key_map.target, slot) for slot in key_map.slots)
            present = (target and _counterpart(target, item.medium) for target in targets)
            slots = {key: each.slot if each else NO_LINK for key, each in enumerate(present, key_map.low)}
            item.assign_keys(key_map.layer, slots)


def _revert_copies(item: Item, twin: Item) -> None:
    """An edit refreshes copies that were out of date, and reverting it should leave no byte changed."""
    now, then = item.record, twin.record
    if now.layout is then.layout and now.data != then.data and dict(now) == dict(then):
        item.store(then)
