"""Stores drafts on an S-7XX medium, reusing the items that are already there."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from app.formats.errors import Shortfall, require_room
from app.formats.item import Item
from app.formats.medium import Added
from app.formats.progress import Progress, watched
from app.formats.s7xx.drafts import BODY_SIZES, Draft, layout_for, lifted, unlinked
from app.formats.s7xx.items import Volume
from app.formats.s7xx.programs import free_programs
from app.formats.s7xx.records import performance, sample, volume
from app.formats.s7xx.records.common import NAME_LENGTH
from app.formats.s7xx.storage import CHILD, KINDS, SEGMENT_BYTES, Storage, audio_shortfall
from app.formats.schema.record import Record

_CARRIED_IN_ENTRY = ("list_bytes_11", "list_bytes_18", "list_bytes_1b", "program")


class Placing:
    def __init__(self, medium: Storage, tops: Sequence[Draft]) -> None:
        self._medium = medium
        self._tops = tops
        self._slots: dict[Draft, int] = {}
        self._losses: dict[str, None] = {}

    def given(self, slots: Mapping[Draft, int]) -> "Placing":
        """Say which drafts are there already."""
        self._slots.update(slots)
        return self

    def run(self, progress: Progress, reuse: bool = True) -> Added:
        medium, new = self._medium, self._new_drafts(reuse)
        # A floppy has one volume, which takes in the performances of all that arrive.
        vacant_volumes = medium.capacity["volume"] - len(medium.slots("volume"))
        merged = [] if medium.on_disk else new["volume"][vacant_volumes:]
        new["volume"] = [draft for draft in new["volume"] if draft not in merged]
        self._require_room(new)
        self._number([draft for draft in new["patch"] if draft.made or not reuse])
        for kind in reversed(KINDS):
            self._enter(kind, new[kind])
        if new["sample"]:
            medium.write_audio(self._audio(new["sample"], progress))
        self._slots |= dict.fromkeys(merged, 0)
        if not medium.on_disk:
            self._list_in_volume([self._slots[draft] for draft in self._all("performance")])
        medium.refresh_totals([self.item_of(draft) for drafts in new.values() for draft in drafts])
        return Added(list(dict.fromkeys(map(self.item_of, self._tops))), list(self._losses))

    def item_of(self, draft: Draft) -> Item:
        """The item that a draft has become, or that was there already."""
        return self._medium.at(draft.kind, self._slots[draft])

    def _number(self, patches: Sequence[Draft]) -> None:
        """Give new patches and duplicates their program numbers. A copy keeps the one that it has."""
        for draft, program in zip(patches, free_programs(self._medium) if patches else (), strict=False):
            draft.record = draft.record.updated({"program": program})

    def _audio(self, samples: Sequence[Draft], progress: Progress) -> Iterator[tuple[int, bytes]]:
        for draft in watched(samples, progress):
            yield self._slots[draft], draft.audio()

    def _all(self, kind: str) -> list[Draft]:
        level: dict[Draft, None] = {}
        for each in KINDS[: KINDS.index(kind) + 1]:
            below = (target for draft in level for target in draft.links.values())
            level = dict.fromkeys([*below, *(draft for draft in self._tops if draft.kind == each)])
        return list(level)

    def _new_drafts(self, reuse: bool) -> dict[str, list[Draft]]:
        new: dict[str, list[Draft]] = {}
        for kind in reversed(KINDS):
            by_name: dict[str, list[int]] = {}
            for slot, name in self._medium.names(kind).items() if reuse else ():
                by_name.setdefault(name, []).append(slot)
            for draft in self._all(kind):
                named = [slot for name in (*draft.aliases, draft.name) for slot in by_name.get(name, ())]
                if named and (twin := self._twin(draft, named)) is not None:
                    self._slots[draft] = twin
            new[kind] = [draft for draft in self._all(kind) if draft not in self._slots]
        return new

    def _twin(self, draft: Draft, named: Sequence[int]) -> int | None:
        """A slot that bears the draft's name and is the same in all else."""
        medium, links = self._medium, self._links(draft)
        if not all(target in self._slots for target in links.values()):
            return None
        wanted = {key: self._slots[target] for key, target in links.items()}
        if draft.kind in CHILD:
            targets, needed = medium.targets(draft.kind), set(wanted.values())
            named = [slot for slot in named if needed <= targets[slot]]
        substance, size = self._substance(draft, draft.made), draft.segments * SEGMENT_BYTES
        for slot in named:
            item = medium.at(draft.kind, slot)
            there = lifted(item)
            if (
                {link.key: target for link, target in item.links() if medium.has(link.target, target)}
                == wanted
                and self._substance(there, draft.made) == substance
                and there.audio().ljust(size, b"\0") == draft.audio().ljust(size, b"\0")
            ):
                return slot
        return None

    def _substance(self, draft: Draft, any_program: bool) -> Hashable:
        """The bytes that a draft would be stored as here, but for its name, links and place."""
        program = {"program": 1} if any_program and draft.kind == "patch" else {}
        record = draft.record.updated(unlinked(draft.record) | program)
        body = bytearray(record.data[: BODY_SIZES[draft.kind]])
        if draft.kind == "sample":
            body[sample.PLACEMENT] = sample.NO_PLACEMENT
        return bytes(body[NAME_LENGTH:]), draft.segments, self._extension(draft)

    def _extension(self, draft: Draft) -> bytes | None:
        medium = self._medium
        if draft.kind not in ("performance", "partial") or medium.extension_at(draft.kind, 0) is None:
            return None
        if (
            draft.extension is None
            and draft.kind == "performance"
            and medium.is_s760
            and (draft.made or not medium.on_disk)
        ):
            return performance.layout(on_disk=False, extended=True).blank.data[performance.EXTRA_ON_FLOPPY]
        return draft.extension

    def _links(self, draft: Draft) -> dict[str, Draft]:
        if draft.kind == "volume":  # without gaps, at which a floppy's list would end
            return dict(zip(volume.PERFORMANCES, draft.links.values(), strict=False))
        return draft.links

    def _require_room(self, new: Mapping[str, Sequence[Draft]]) -> None:
        medium = self._medium
        segments = sum(draft.segments for draft in new["sample"])
        require_room(
            audio_shortfall(segments, medium.free_segments()),
            *(
                Shortfall(
                    f"{kind} slots",
                    len(new[kind]),
                    medium.capacity[kind] - len(medium.slots(kind)),
                    kind == "sample",
                )
                for kind in KINDS
            ),
        )

    def _enter(self, kind: str, drafts: Sequence[Draft]) -> None:
        if not drafts:
            return
        medium = self._medium
        self._slots.update(zip(drafts, medium.claim_slots(kind, len(drafts)), strict=True))
        medium.enter(kind, {self._slots[draft]: self._record(draft) for draft in drafts})
        for draft in drafts:
            at, extension = medium.extension_at(kind, self._slots[draft]), self._extension(draft)
            if at is not None and extension is not None:
                medium.image.write(at, extension)

    def _record(self, draft: Draft) -> Record:
        on_disk, extension, source = self._medium.on_disk, self._extension(draft), draft.record
        blank = layout_for(draft.kind, on_disk, extended=on_disk and extension is not None).blank
        size = BODY_SIZES[draft.kind]
        if source.layout is blank.layout and draft.kind != "volume":
            size = self._medium.record_extent(draft.kind, 0).length
        data = bytearray(source.data[:size] + blank.data[size:])
        if draft.kind == "sample":
            data[sample.PLACEMENT] = sample.NO_PLACEMENT
        if draft.extension is not None and extension is None:
            self._losses["The pan, outputs and EQ of an S-760's performance have no place here."] = None
        name_from, name_to = source.layout.fields["name"].base, blank.layout.fields["name"].base
        data[name_to : name_to + NAME_LENGTH] = source.data[name_from : name_from + NAME_LENGTH]
        carried = {key: source[key] for key in _CARRIED_IN_ENTRY if key in source and key in blank}
        links = unlinked(blank) | {key: self._slots[target] for key, target in self._links(draft).items()}
        return Record(blank.layout, bytes(data)).updated(carried | links)

    def _list_in_volume(self, performances: Sequence[int]) -> None:
        if isinstance(only := self._medium.get("volume", 0), Volume):
            only.list_performances(list(dict.fromkeys([*(slot for _, slot in only.links()), *performances])))
