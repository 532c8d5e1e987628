"""Planning an export of whole instruments, as SFZ files with their WAVs or as SF2 banks."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.formats.exchange.sf2.writer import Bank
from app.formats.exchange.sfz.writer import Region, path_text, regions, sfz_text
from app.formats.exchange.simplified_zones import BENDS, plain_zones
from app.formats.item import Item
from app.formats.progress import Progress
from app.formats.sound.instrument import FilterMode, Instrument, Zone
from app.formats.words import first_few
from app.librarian.export.audio import audio_output, damage, recording_name
from app.librarian.export.options import Options
from app.librarian.export.selection import Selection
from app.librarian.export.tree import Leaf, leaves
from app.librarian.export.writing import Output, Plan
from app.librarian.filenames import Namer, RelativePath, file_name

_Lacks = dict[str, Callable[[Zone], object]]

_BOTH_LACK: _Lacks = {
    "has no release loop, so the sustain loop goes on": lambda zone: zone.sample.release_loop,
    "has no LFO that bends once, except for the pitch": lambda zone: any(
        lfo.waveform in BENDS and (lfo.cutoff or lfo.level or lfo.pan) for lfo in zone.lfos
    ),
}
_SF2_LACKS: _Lacks = {
    "has only a low-pass filter, so other filters are left out": lambda zone: (
        zone.filter and zone.filter.mode is not FilterMode.LOW_PASS
    ),
    "has one envelope for filter and pitch, and the filter got it": lambda zone: (
        zone.pitch and zone.pitch.cents and zone.filter and zone.filter.sweep and zone.filter.sweep.cents
    ),
    "has no MIDI channels, so all parts sound together": lambda zone: zone.channel,
}


def plan_instruments(
    plan: Plan, selection: Selection, options: Options, namer: Namer, progress: Progress
) -> None:
    found = _plain(leaves(selection, plan.warnings, progress), options)
    instruments = [leaf.instrument for leaf in found]
    plan.warnings += damage(zone.sample for instrument in instruments for zone in instrument.zones)
    plan.warnings += [f"{each.name}: {omission}" for each in instruments for omission in each.omissions]
    plan.warnings += _losses(instruments, options.format.key)
    planner = _plan_sfz if options.format.key == "sfz" else _plan_sf2
    for output in planner(found, selection, options, namer, plan.warnings.append):
        progress(0, 1)
        plan.outputs.append(output)


def _plain(found: Sequence[Leaf], options: Options) -> list[Leaf]:
    """Zones that play different stretches of one recording all get the longest, to write it once."""
    plain = [plain_zones(leaf.instrument.zones, options.as_stored) for leaf in found]
    audios = sorted((zone.sample.audio for zones in plain for zone in zones), key=lambda audio: audio.length)
    longest = {audio.key: audio for audio in audios}

    def shared(zone: Zone) -> Zone:
        return replace(zone, sample=replace(zone.sample, audio=longest[zone.sample.audio.key]))

    return [
        replace(leaf, instrument=replace(leaf.instrument, zones=tuple(map(shared, zones))))
        for leaf, zones in zip(found, plain, strict=True)
    ]


def _losses(instruments: Sequence[Instrument], format: str) -> Iterator[str]:
    for lack, applies in (_BOTH_LACK | (_SF2_LACKS if format == "sf2" else {})).items():
        if names := [each.name for each in instruments if any(map(applies, each.zones))]:
            yield f"{format.upper()} {lack}: {first_few(names, 1)}."


def _ids(found: Sequence[Leaf]) -> tuple[str, ...]:
    return tuple(item.id for leaf in found for item in leaf.items)


def _plan_sfz(
    found: Sequence[Leaf], selection: Selection, options: Options, namer: Namer, warn: Callable[[str], None]
) -> Iterator[Output]:
    top = selection.folder
    sample_folder = namer.claim(top, "Samples")
    folders: dict[Item, RelativePath] = {}
    wavs: dict[Hashable, Output] = {}

    def wav_of(region: Region) -> str:
        key = tuple((half.audio.key, half.rate) for half in region.halves)
        if key not in wavs:
            name = path_text(file_name(recording_name(region.halves) or region.zone.name))
            place = namer.claim(sample_folder, name, ".wav")
            wavs[key] = audio_output(place, region.halves, Options(as_stored=options.as_stored))
        return "/".join(wavs[key].place[len(top) :])

    for leaf in found:
        folder = top
        for ancestor in leaf.ancestors:
            folder = folders[ancestor] = folders.get(ancestor) or namer.claim(folder, ancestor.title)
        up = "../" * len(leaf.ancestors)
        placed = [(region, up + wav_of(region)) for region in regions(leaf.instrument.zones, options.mono)]
        text = sfz_text(leaf.instrument.name, placed).encode()
        place = namer.claim(folder, leaf.instrument.name, ".sfz")
        yield Output(place, _ids([leaf]), len(text), partial(Path.write_bytes, data=text))
    yield from wavs.values()


def _plan_sf2(
    found: Sequence[Leaf], selection: Selection, options: Options, namer: Namer, warn: Callable[[str], None]
) -> Iterator[Output]:
    """A bank for each volume or picked item; of a whole image, one more for all that is in no volume."""
    groups: dict[Item | None, list[Leaf]] = {}
    is_whole = selection.is_whole
    for leaf in found:
        root = (*leaf.ancestors, *leaf.items)[0]
        is_volume = bool(leaf.ancestors) and not root.kind.is_instrument
        groups.setdefault(root if is_volume or not is_whole else None, []).append(leaf)
    for owner, members in groups.items():
        is_leaf = owner == members[0].items[0]
        name = members[0].instrument.name if is_leaf else owner.title if owner else selection.title
        for bank, held in _banks(
            name, sorted(members, key=_patches_first) if options.patches_first else members, options, warn
        ):
            write = partial(bank.write, warn=warn)
            yield Output(namer.claim(selection.folder, name, ".sf2"), _ids(held), 2 * bank.frames, write)


def _patches_first(leaf: Leaf) -> tuple[bool, str, int]:
    item = leaf.items[0]
    return item.kind.key != "patch", item.kind.key, item.slot


def _banks(
    name: str, members: Sequence[Leaf], options: Options, warn: Callable[[str], None]
) -> list[tuple[Bank, list[Leaf]]]:
    """Sort instruments into as many banks as the format's limits make necessary."""
    banks: list[tuple[Bank, list[Leaf]]] = []
    for leaf in members:
        if banks and banks[-1][0].add(leaf.instrument):
            banks[-1][1].append(leaf)
        elif (bank := Bank(name, options.as_stored)).add(leaf.instrument):
            banks.append((bank, [leaf]))
        else:
            warn(f"{leaf.instrument.name} was left out: it is too large for SF2. Export it as SFZ.")
    return banks
