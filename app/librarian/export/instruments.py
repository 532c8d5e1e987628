"""Planning an export of whole instruments: a file for each, or banks of them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from app.formats.errors import WavebankError
from app.formats.exchange.approximation.losses import beating, sentences
from app.formats.exchange.recording import Recording
from app.formats.exchange.simplified_zones import plain_zones
from app.formats.exchange.wav import write_wav
from app.formats.exchange.writers import Bank, BankWriter, Content, FileWriter
from app.formats.item import Item
from app.formats.progress import Progress, stage, watched
from app.formats.sound.instrument import Zone
from app.formats.sound.sample import Sample
from app.librarian.export.audio import damage, recording_name
from app.librarian.export.options import Options
from app.librarian.export.selection import Selection
from app.librarian.export.tree import Leaf, leaves
from app.librarian.export.writing import Output, Plan
from app.librarian.filenames import Namer, RelativePath, file_name


def plan_instruments(
    plan: Plan, selection: Selection, options: Options, namer: Namer, progress: Progress
) -> None:
    picked = leaves(selection, plan.warnings, progress)
    found = _plain(picked, options)
    kept = {leaf.items for leaf in found}
    plan.warnings += [
        f"{leaf.instrument.name} was left out: no note plays it." for leaf in picked if leaf.items not in kept
    ]
    instruments = [leaf.instrument for leaf in found]
    plan.warnings += damage(zone.sample for instrument in instruments for zone in instrument.zones)
    plan.warnings += [f"{each.name}: {omission}" for each in instruments for omission in each.omissions]
    writer = options.format.load_writer()(options.as_stored, options.mono)
    planner = _Planner(selection, options, namer, plan.warnings.append, progress)
    plan.outputs += (
        planner.banks(found, writer) if isinstance(writer, BankWriter) else planner.files(found, writer)
    )
    plan.warnings += sentences(options.format.name, writer.gaps) + beating(options.format.name, instruments)


def _plain(found: Sequence[Leaf], options: Options) -> list[Leaf]:
    """Zones that play different stretches of one recording all get the longest, to write it once."""
    plain = [plain_zones(leaf.instrument.zones, options.as_stored, options.trim) for leaf in found]
    audios = sorted((zone.sample.audio for zones in plain for zone in zones), key=lambda audio: audio.length)
    longest = {audio.key: audio for audio in audios}

    def shared(zone: Zone) -> Zone:
        audio = longest[zone.sample.audio.key]
        return zone if audio == zone.sample.audio else replace(zone, sample=replace(zone.sample, audio=audio))

    return [
        replace(leaf, instrument=replace(leaf.instrument, zones=tuple(map(shared, zones))))
        for leaf, zones in zip(found, plain, strict=True)
        if zones
    ]


class _Planner:
    def __init__(
        self,
        selection: Selection,
        options: Options,
        namer: Namer,
        warn: Callable[[str], None],
        progress: Progress,
    ) -> None:
        self._selection, self._options, self._namer = selection, options, namer
        self._warn, self._progress = warn, progress

    def files(self, found: Sequence[Leaf], writer: FileWriter) -> Iterator[Output]:
        """Folders mirror the tree, and each recording is written once."""
        top, claim = self._selection.folder, self._namer.claim
        sample_folder = top if writer.is_flat else claim(top, "Samples")
        folders: dict[Item, RelativePath] = {}
        wavs: dict[Hashable, tuple[RelativePath, Recording]] = {}

        def place_wav(depth: int, halves: Sequence[Sample]) -> tuple[str, Recording]:
            if not (wav := wavs.get(key := tuple([(half.audio.key, half.rate) for half in halves]))):
                name = self._selection.titles.of(halves[0].source, recording_name(halves))
                place = claim(sample_folder, writer.wav_name(file_name(name)), ".wav")
                wav = wavs[key] = place, Recording(halves, writer.as_stored)
            return "../" * depth + "/".join(wav[0][len(top) :]), wav[1]

        for leaf in watched(found, self._progress):
            folder = top
            for ancestor in () if writer.is_flat else leaf.ancestors:
                folder = folders[ancestor] = folders.get(ancestor) or claim(folder, ancestor.title)
            place = claim(folder, leaf.instrument.name, self._options.format.suffix)
            try:
                placing = partial(place_wav, len(folder) - len(top))
                content = (
                    Content.of(b"") if self._options.names_only else writer.content(leaf.instrument, placing)
                )
            except WavebankError as error:
                self._warn(f"{leaf.instrument.name} was left out. {error}")
            else:
                yield Output(place, _ids([leaf]), content.size, content.write)
        for place, recording in wavs.values():
            items = tuple([half.source for half in recording.halves])
            yield Output(place, items, recording.size, partial(write_wav, recording=recording))

    def banks(self, found: Sequence[Leaf], writer: BankWriter) -> Iterator[Output]:
        """A bank for each volume or picked item; of a whole image, one more for all that is in no volume."""
        groups: dict[Item | None, list[Leaf]] = {}
        selection, is_whole = self._selection, self._selection.is_whole
        for leaf in found:
            root = (*leaf.ancestors, *leaf.items)[0]
            is_volume = bool(leaf.ancestors) and not root.kind.is_instrument
            groups.setdefault(root if is_volume or not is_whole else None, []).append(leaf)
        for index, (owner, members) in enumerate(groups.items()):
            is_leaf = owner == members[0].items[0]
            name = members[0].instrument.name if is_leaf else owner.title if owner else selection.title
            ordered = sorted(members, key=_patches_first) if self._options.patches_first else members
            for bank, held in self._filled(name, ordered, writer, stage(self._progress, index, len(groups))):
                place = self._namer.claim(selection.folder, name, self._options.format.suffix)
                content = bank.content(self._warn)
                yield Output(place, _ids(held), content.size, content.write)

    def _filled(
        self, name: str, members: Sequence[Leaf], writer: BankWriter, progress: Progress
    ) -> list[tuple[Bank, list[Leaf]]]:
        """Sort instruments into as many banks as the format's limits make necessary."""
        banks: list[tuple[Bank, list[Leaf]]] = []
        for leaf in watched(members, progress):
            instrument = replace(leaf.instrument, zones=()) if self._options.names_only else leaf.instrument
            if banks and banks[-1][0].add(instrument):
                banks[-1][1].append(leaf)
            elif (bank := writer.bank(name)).add(instrument):
                banks.append((bank, [leaf]))
            else:
                limit = self._options.format.name
                self._warn(
                    f"{leaf.instrument.name} was left out: it is too large for {limit}. Export it as SFZ."
                )
        return banks


def _ids(found: Sequence[Leaf]) -> tuple[str, ...]:
    return tuple(item.id for leaf in found for item in leaf.items)


def _patches_first(leaf: Leaf) -> tuple[bool, str, int]:
    item = leaf.items[0]
    return item.kind.key != "patch", item.kind.key, item.slot
