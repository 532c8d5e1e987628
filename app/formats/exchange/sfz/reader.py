"""An SFZ file as a neutral instrument, with an account of all that it says beyond that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile, notes_of, read_audio
from app.formats.exchange.reading import Preset, ReadInstruments
from app.formats.exchange.sfz.choosing import Choice, exclusive_groups
from app.formats.exchange.sfz.finder import Finder
from app.formats.exchange.sfz.opcodes import Ledger, Opcodes
from app.formats.exchange.sfz.parser import Place, parse_sfz
from app.formats.exchange.sfz.writer import STEREO_GAIN
from app.formats.exchange.sfz.zones import ranges, zones
from app.formats.files import naming
from app.formats.progress import Progress, unwatched, watched
from app.formats.sound.instrument import Instrument, Zone
from app.formats.words import counted, first_few

_INAUDIBLE = 1e-4  # of the loudest region's gain


def read_sfz(path: Path, progress: Progress = unwatched, presets: Sequence[Preset] = ()) -> ReadInstruments:
    """Errors name the file. An SFZ is one instrument, so `presets` picks nothing."""
    with naming(path):
        return _Reader(path).read(progress)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._finder = Finder(path.parent)
        self._ledger = Ledger(parse_sfz(path, self._finder))
        self._paths: dict[tuple[str, str], Path | None] = {}
        self._audio: dict[Path, AudioFile | None] = {}
        self._missing: dict[str, Place] = {}
        self._skipped: dict[str, list[Place]] = {}

    def read(self, progress: Progress) -> ReadInstruments:
        regions = [Opcodes(self._ledger, section) for section in self._ledger.score.regions]
        choice = Choice(regions)
        made = [(region, self._zones(region, choice)) for region in watched(regions, progress)]
        loudest = max((zone.gain for _, halves in made for zone in halves), default=0)
        played = []
        for region, halves in made:
            if any(zone.gain > _INAUDIBLE * loudest for zone in halves):
                played.append((region, halves))
            elif halves:
                self._skip(region, "whose level is turned right down")
        groups = exclusive_groups([region for region, _ in played])
        has_mono = any(len(halves) == 1 for _, halves in played)
        found = tuple(
            replace(
                zone,
                id=f"{index}{zone.sample.side or ''}",
                group=group,
                gain=zone.gain * (STEREO_GAIN if has_mono and zone.sample.side else 1),
            )
            for index, ((_, halves), group) in enumerate(zip(played, groups, strict=True))
            for zone in halves
        )
        for (region, halves), group in zip(played, groups, strict=True):
            _account_for_cutting_off(region, bool(group) or halves[0].mono)
        notes = [*self._notes(), *self._ledger.close(region.section for region, _ in played)]
        if not found:
            raise WavebankError(" ".join(["It has no region that can be played.", *notes]))
        name = self._path.name
        notes = [note if note.startswith(f"{name}, ") else f"{name}: {note}" for note in notes]
        notes += notes_of(filter(None, self._audio.values()))
        return ReadInstruments(
            (Instrument(self._path.stem, found),), frozenset(self._finder.found), tuple(notes)
        )

    def _zones(self, region: Opcodes, choice: Choice) -> list[Zone]:
        name, folder = region.text("sample"), region.text("default_path")
        if (folder, name) not in self._paths:
            find = self._finder.find
            self._paths[folder, name] = find(folder + name) or find(f"{folder or '.'}/{name}")
        if reason := choice.why_not(region):
            return self._skip(region, reason)
        if not name or name.startswith("*"):
            return self._skip(region, "without an audio file")
        if not (spans := ranges(region)):
            return self._skip(region, "that no note plays")
        if not (path := self._paths[folder, name]):
            self._missing.setdefault(folder + name, region.section.place)
            return []
        if not (file := self._file(path, region.section.place)):
            return []
        return list(zones(region, file, *spans)) or self._skip(region, "whose points leave nothing to play")

    def _file(self, path: Path, place: Place) -> AudioFile | None:
        if path not in self._audio:
            try:
                self._audio[path] = read_audio(path)
            except WavebankError as error:
                self._audio[path] = None
                self._ledger.score.slip(place, f"left out {str(error).removesuffix('.')}")
        return self._audio[path]

    def _skip(self, region: Opcodes, reason: str) -> list[Zone]:
        self._skipped.setdefault(reason, []).append(region.section.place)
        return []

    def _notes(self) -> Iterator[str]:
        if self._missing:
            names = [f"{name[:200]!r} ({place})" for name, place in self._missing.items()]
            yield f"Samples that are missing: {first_few(names, 3)}."
        for reason, places in self._skipped.items():
            first = f"{'from ' * (len(places) > 1)}{places[0]}"
            yield f"Left out {counted(len(places), 'region')} {reason} ({first})."


def _account_for_cutting_off(region: Opcodes, can_be_cut: bool) -> None:
    """The opcodes on how a note is cut off matter only where one can be."""
    is_slow = region.word("off_mode") == "normal" or region.number("off_time") > 0.05
    for name in ("off_mode", "off_time", "off_shape", "off_curve", "note_selfmask"):
        if region.setting(name) and can_be_cut and is_slow:
            region.remark("Notes that are cut off stop at once", name)
