"""An SFZ file as a neutral instrument."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import AudioFile, read_audio
from app.formats.exchange.sfz.opcodes import Opcodes, envelope, filter_of, lfos, sweep, velocity
from app.formats.exchange.sfz.parser import Finder, parse_sfz
from app.formats.exchange.sfz.writer import STEREO_GAIN
from app.formats.files import naming
from app.formats.progress import Progress, unwatched
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio
from app.formats.sound.sample import GUARD, PANS, Loop, Sample, clamp_loop
from app.formats.words import counted, first_few

_FRAMES = 1 << 32
_CONTROLLERS_AT_REST = {7: 100, 10: 64, 11: 127}
# Labels, and what only goes with an opcode that is reported in its own words.
_SILENT = re.compile(
    r".*label.*|set_cc\d+|(lo|hi)(chan|rand|cc\d+)|seq_.*|sw_.*|xf_.*curve|group|off_mode|hint_.*"
)


@dataclass(frozen=True)
class Sfz:
    instrument: Instrument
    files: frozenset[Path]  # all that it includes or names, whether or not a region was taken
    notes: tuple[str, ...]


def read_sfz(path: Path, progress: Progress = unwatched) -> Sfz:
    """Errors name the file."""
    with naming(path):
        return _Reader(path).read(progress)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._finder = Finder(path.parent)
        self._audio: dict[Path, AudioFile] = {}
        self._missing: dict[str, None] = {}
        self._skipped: Counter[str] = Counter()

    def read(self, progress: Progress) -> Sfz:
        regions = [Opcodes(values) for values in parse_sfz(self._path, self._finder)]
        switches = (
            each.key(key, 0) for key in ("sw_default", "sw_last") for each in regions if each.text(key)
        )
        switch = next(switches, 0)
        # Regions that stop others, and those that they stop, make one exclusive group.
        stoppers = dict.fromkeys(text for each in regions if (text := each.text("off_by")) not in ("", "0"))
        chokes = {text: number for number, text in enumerate(stoppers, 1)}
        zones: list[Zone] = []
        unread: set[str] = set()
        for index, opcodes in enumerate(regions):
            progress(index, len(regions))
            if file := self._file(opcodes, switch):
                group = chokes.get(opcodes.text("off_by"), 0) or chokes.get(opcodes.text("group"), 0)
                zones += _zones(opcodes, file, index, group)
                unread |= opcodes.values.keys() - opcodes.asked
        if not all(zone.sample.side for zone in zones):
            zones = [
                replace(zone, gain=zone.gain * STEREO_GAIN) if zone.sample.side else zone for zone in zones
            ]
        notes = list(self._notes(unread))
        if not zones:
            raise WavebankError(" ".join(["It has no region that can be played.", *notes]))
        notes = [f"{self._path.name}: {note}" for note in notes]
        notes += [note for file in self._audio.values() for note in file.notes]
        return Sfz(Instrument(self._path.stem, tuple(zones)), frozenset(self._finder.found), tuple(notes))

    def _file(self, opcodes: Opcodes, switch: int) -> AudioFile | None:
        name, folder = opcodes.text("sample"), opcodes.text("default_path")
        path = self._finder.find(folder + name) or self._finder.find(f"{folder or '.'}/{name}")
        if reason := _why_not(opcodes, name, switch):
            self._skipped[reason] += 1
        elif not path:
            self._missing[folder + name] = None
        else:
            if path not in self._audio:
                self._audio[path] = read_audio(path)
            return self._audio[path]
        return None

    def _notes(self, unread: set[str]) -> Iterator[str]:
        if self._missing:
            yield f"Samples that are missing: {first_few([repr(name[:200]) for name in self._missing], 6)}."
        for reason, count in self._skipped.items():
            yield f"Left out {counted(count, 'region')} {reason}."
        if ignored := sorted(key[:40] for key in unread if not _SILENT.fullmatch(key)):
            yield f"Opcodes that have no effect here: {first_few(ignored, 6)}."


def _why_not(opcodes: Opcodes, name: str, switch: int) -> str:
    """The machines choose a sample by key and velocity alone."""
    if not name or name.startswith("*"):
        return "without an audio file"
    if opcodes.text("trigger", "attack").lower() not in ("attack", "first"):
        return "for release or legato"
    if opcodes.number("seq_position", 1) > 1 or opcodes.number("lorand") > 0:
        return "of round robins, keeping the first"
    if opcodes.key("sw_last", switch) != switch:
        return "of other key switches"
    controllers = {number for prefix in ("locc", "hicc") for number, _ in opcodes.numbered(prefix)}
    for number in controllers:
        at_rest = opcodes.number(f"set_cc{number}", _CONTROLLERS_AT_REST.get(number, 0))
        if not opcodes.number(f"locc{number}") <= at_rest <= opcodes.number(f"hicc{number}", 127):
            return "that a controller turns on"
    return ""


def _zones(opcodes: Opcodes, file: AudioFile, index: int, group: int) -> Iterator[Zone]:
    keys = _span(opcodes, "key", opcodes.key("lokey", 0), opcodes.key("hikey", 127))
    velocities = _span(opcodes, "vel", opcodes.whole("lovel", 0), opcodes.whole("hivel", 127))
    samples = [sample for half in file.halves if (sample := _sample(opcodes, half))]
    if not keys or not velocities or not samples:
        return
    volume = sum(
        opcodes.number(f"{level}volume", 0, -144, 48) for level in ("", "group_", "master_", "global_")
    )
    zone = Zone(
        samples[0],
        name=samples[0].name,
        keys=keys,
        velocities=velocities,
        tune=opcodes.number("tune", 0, -9600, 9600) + 100 * opcodes.number("transpose", 0, -127, 127),
        key_follow=opcodes.number("pitch_keytrack", 100, -1200, 1200),
        random_tune=opcodes.number("pitch_random", 0, 0, 9600),
        gain=10 ** (volume / 20) * opcodes.number("amplitude", 100, 0, 1000) / 100,
        gain_by_key=12 * opcodes.number("amp_keytrack", 0, -2, 2),
        velocity=velocity(opcodes),
        amplitude=replace(
            envelope(opcodes, "ampeg", sustain=100), key_centre=opcodes.key("amp_keycenter", 60)
        ),
        pitch=sweep(opcodes, "pitcheg"),
        filter=filter_of(opcodes),
        lfos=lfos(opcodes),
        delay=opcodes.number("delay", 0, 0, 100),
        one_shot=opcodes.text("loop_mode").lower() == "one_shot",
        mono=opcodes.number("note_polyphony") == 1,
        group=group,
        bend_up=opcodes.number("bend_up", 200, -9600, 9600),
        bend_down=-opcodes.number("bend_down", -200, -9600, 9600),
    )
    pan, width = (
        opcodes.number(key, default, -100, 100) / 100 for key, default in (("pan", 0), ("width", 100))
    )
    for sample in samples:
        place = pan + width * PANS[sample.side]
        yield replace(zone, sample=sample, id=f"{index}{sample.side or ''}", pan=min(max(place, -1), 1))


def _span(opcodes: Opcodes, what: str, low: int, high: int) -> Span | None:
    read = opcodes.key if what == "key" else opcodes.whole
    silent_to, full_from = read(f"xfin_lo{what}", 0), read(f"xfin_hi{what}", 0)
    full_to, silent_from = read(f"xfout_lo{what}", 127), read(f"xfout_hi{what}", 127)
    low = max(low, silent_to + (0 < silent_to < full_from), 0)
    high = min(high, silent_from - (full_to < silent_from < 127), 127)
    fades = (min(max(width, 0), high - low) for width in (full_from - low, high - full_to))
    return Span(low, high, *fades) if low <= high else None


def _sample(opcodes: Opcodes, whole: Sample) -> Sample | None:
    start = opcodes.whole("offset", 0, 0, _FRAMES)
    end = min((opcodes.whole("end", 0, -1, _FRAMES) or _FRAMES) + 1, whole.end)
    if start >= end:
        return None
    if opcodes.text("pitch_keycenter").lower() != "sample":
        whole = replace(whole, root_key=min(max(opcodes.key("pitch_keycenter", 60), 0), 127), tune=0)
    loop = _loop(opcodes, whole.loop, end)
    sample = replace(
        whole,
        start=start,
        end=end,
        loop=loop if loop and loop.end > start else None,
        leaves_loop=opcodes.text("loop_mode").lower() == "loop_sustain",
        reverse=opcodes.text("direction").lower() == "reverse",
    )
    return _cut_out(sample) if 2 * (end - start) < whole.end else sample


def _loop(opcodes: Opcodes, own: Loop | None, frames: int) -> Loop | None:
    start = opcodes.whole("loop_start", int(own.start) if own else 0, 0, _FRAMES)
    last = opcodes.whole("loop_end", own.end - 1 if own else 0, 0, _FRAMES)
    kind = opcodes.text("loop_type", "alternate" if own and own.ping_pong else "").lower()
    if not opcodes.text("loop_mode", "loop_continuous" if last else "").lower().startswith("loop"):
        return None
    return clamp_loop(start, last + 1 if last else frames, frames, kind == "alternate")


def _cut_out(sample: Sample) -> Sample:
    """A slice of a long file, which is not worth storing whole for each of its regions."""
    loop, source = sample.loop, sample.audio
    first, last = (
        min(sample.start, int(loop.start) if loop else sample.start),
        min(sample.end + GUARD, source.frames),
    )
    audio = Audio(
        (source.key, first, last), last - first, 32, False, lambda a, b: source.read(first + a, first + b)
    )
    loop = loop and replace(loop, start=loop.start - first, end=loop.end - first)
    return replace(sample, audio=audio, start=sample.start - first, end=sample.end - first, loop=loop)
