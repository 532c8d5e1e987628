"""Makes the drafts of the items that play some instruments."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial as bind
from itertools import takewhile

from app.formats.item import Item
from app.formats.names import fit_name, numbered_names
from app.formats.s7xx import from_instrument, slices
from app.formats.s7xx.drafts import BODY_SIZES, Draft, layout_for, lifted
from app.formats.s7xx.records import partial, patch, volume
from app.formats.s7xx.records.common import KEYS, NAME_LENGTH
from app.formats.s7xx.records.sample import PLAYBACK, SHORTEST_LOOP
from app.formats.s7xx.storage import TAIL_FRAMES, Storage, segments_for
from app.formats.s7xx.to_instrument import split_name
from app.formats.sound.fitting import long_enough, loudest, zones_by_key
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.sample import Sample
from app.formats.stored_audio import up_to

_CHANNELS = 16
_MOST_COARSE_TUNE = 4700  # cents
_SUB_SAMPLES = "The slices are sub-samples, which take no memory but which only an S-760 plays."


class Composer:
    """Makes the volumes, performances, patches, partials and samples that play some instruments."""

    def __init__(self, medium: Storage) -> None:
        self._medium = medium
        self.losses: list[str] = []
        self.patches: list[Draft | None] = []  # one for each instrument, or None if it has no sound here
        self._taken = {kind: set(medium.names(kind).values()) for kind in BODY_SIZES}
        self._samples: dict[Hashable, Draft] = {}
        self._partials: dict[Hashable, Draft] = {}
        self._slices: set[Sample] = set()
        self._roots: dict[Sample, list[int]] = {}
        self._originals: dict[Item, Draft] = {}
        self._stems: dict[Hashable, list[str]] = {}

    def volumes(self, instruments: Sequence[Instrument], name: str) -> list[Draft]:
        """Each performance has up to 16 patches, one to a MIDI channel."""
        scale = loudest(instruments)
        self._slices = slices.slices_among(zone.sample for each in instruments for zone in each.zones)
        self.patches = [self._patch(instrument, scale) for instrument in instruments]
        performances = [
            self._draft("performance", name, {}, {f"part_{n}_patch": each for n, each in enumerate(some, 1)})
            for some in _batches([*filter(None, self.patches)], _CHANNELS)
        ]
        return [
            self._draft("volume", name, {}, dict(zip(volume.PERFORMANCES, some, strict=False)))
            for some in _batches(performances, len(volume.PERFORMANCES))
        ]

    def _patch(self, instrument: Instrument, scale: float) -> Draft | None:
        instrument = replace(instrument, zones=tuple(map(self._on_shared_root, instrument.zones)))
        stacks = zones_by_key(instrument, KEYS)
        layers = {indices: [instrument.zones[i] for i in indices] for indices in stacks.values()}
        if not layers:
            return None
        values = from_instrument.patch_values(instrument.zones)
        is_one_shot = bool(values["one_shot"]) and self._medium.is_s760  # the others ignore that switch
        partials = {
            indices: self._partial(zones[: len(partial.SLOTS)], scale, is_one_shot)
            for indices, zones in layers.items()
        }
        groups = list(dict.fromkeys(zone.group for zone in instrument.zones if zone.group))
        for key, indices in stacks.items():
            zone = layers[indices][0]
            values[patch.assign_key(key)] = (
                patch.MONO + 1 + groups.index(zone.group) if zone.group else zone.mono
            )
        links = {patch.partial_key(key): partials[indices] for key, indices in stacks.items()}
        return self._draft("patch", instrument.name, values, links)

    def _on_shared_root(self, zone: Zone) -> Zone:
        """A sample has one root key, and another would cost all its audio again. So the slot transposes."""
        sample = zone.sample
        if sample in self._slices or sample.root_key not in KEYS:
            return zone
        roots = self._roots.setdefault(replace(sample, root_key=0, tune=0, gain=1), [])
        for root in () if sample.root_key in roots else roots:
            if abs(zone.cents(root)) <= _MOST_COARSE_TUNE:
                return replace(
                    zone, sample=replace(sample, root_key=root), tune=zone.cents(root) - sample.tune
                )
        roots += [sample.root_key] * (sample.root_key not in roots)
        return zone

    def _partial(self, zones: Sequence[Zone], scale: float, in_one_shot_patch: bool) -> Draft:
        values = from_instrument.partial_values(zones, scale, in_one_shot_patch)
        links, sub_samples = {}, {}
        for number, zone in enumerate(zones, 1):
            links[f"slot_{number}_sample"], sub_sample = self._sample_in_slot(zone.sample)
            if sub_sample:
                values[f"slot_{number}_sub_sample"], sub_samples[number] = 1, sub_sample
        key = (tuple(values.items()), tuple(links.values()), tuple(sub_samples.values()))
        if key not in self._partials:
            names = _until_free(zones[0].name or zones[0].sample.name, NAME_LENGTH, self._taken["partial"])
            shared = fit_name(_shared_name(zones), NAME_LENGTH)
            names = [shared, *names] if shared in self._taken["partial"] else [shared]
            self._partials[key] = draft = self._draft("partial", shared, values, links, names)
            if sub_samples:
                unused = bytes(partial.SUB_SAMPLE_SIZE)
                draft.extension = b"".join(sub_samples.get(number, unused) for number in partial.SLOTS)
        return self._partials[key]

    def _sample_in_slot(self, source: Sample) -> tuple[Draft, bytes | None]:
        """The sample that a slot links to, and the slot's own points if it is a slice of one that is here."""
        if source not in self._slices:
            return self._sample(source), None
        original = slices.original_of(source, self._medium)
        if original is None or source.end - source.start < SHORTEST_LOOP:
            return self._sample(slices.cut_out(source)), None
        if original not in self._originals:
            self._originals[original] = lifted(original)
        if _SUB_SAMPLES not in self.losses:
            self.losses.append(_SUB_SAMPLES)
        own_points = from_instrument.sample_values(replace(source, audio=up_to(original.audio(), source.end)))
        return self._originals[original], original.record.fitted(own_points).data[PLAYBACK]

    def _sample(self, source: Sample) -> Draft:
        source = long_enough(source, SHORTEST_LOOP)
        values = from_instrument.sample_values(source)
        key = (source.audio.key, source.side, tuple(values.items()))
        if key not in self._samples:
            draft = self._draft("sample", source.name, values, {}, self._half_names(source))
            size = 2 * (max(source.audio.length, source.end) + TAIL_FRAMES)
            self._samples[key] = replace(
                draft, segments=segments_for(size), audio=bind(from_instrument.sample_bytes, source)
            )
        return self._samples[key]

    def _half_names(self, source: Sample) -> list[str] | None:
        """The names that a stereo half goes through. Its partner gets the same but for the side."""
        if source.side is None:
            return None
        taken = self._taken["sample"]
        stems = self._stems.pop((source.name, source.side), None)
        if stems is None:
            stems = _until_free(source.name, NAME_LENGTH - 2, {split_name(name)[0] for name in taken})
            self._stems[source.name, "R" if source.side == "L" else "L"] = stems
        return [f"{stem:14}={source.side}" for stem in stems]

    def _draft(
        self,
        kind: str,
        name: str,
        values: Mapping[str, float],
        links: dict[str, Draft],
        names: list[str] | None = None,
    ) -> Draft:
        *aliases, free = names or _until_free(name, NAME_LENGTH, self._taken[kind])
        self._taken[kind].add(free)
        record = layout_for(kind, on_disk=False).blank.fitted(values).updated({"name": free})
        return Draft(kind, record, links, made=True, aliases=tuple(aliases))


def _until_free(name: str, length: int, taken: set[str]) -> list[str]:
    names = []
    for candidate in numbered_names(name.replace("=", "-"), length):
        names.append(candidate)
        if candidate not in taken:
            break
    return names


def _shared_name(zones: Sequence[Zone]) -> str:
    """The name that layers share: "Piano C4" for "Piano C4 soft" and "Piano C4 hard"."""
    names = [zone.name or zone.sample.name for zone in zones]
    columns = zip(*(re.split("(?=[ _-])", name) for name in names), strict=False)
    shared = "".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns))
    return shared if len(shared) > 3 else names[0]


def _batches(drafts: list[Draft], size: int) -> list[list[Draft]]:
    return [drafts[at : at + size] for at in range(0, len(drafts), size)]
