"""What the user has decided about an import, and the instruments as those choices make them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from app.formats.exchange.stereo import paired
from app.formats.medium import AudioFormat
from app.formats.progress import Progress, stage, watched
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import Audio
from app.librarian.conform import Conformer, Reduction


@dataclass(frozen=True)
class Choices:
    """Instruments are known by their index, and recordings by the `source` that `numbered` gives them."""

    as_stored: bool = False
    fit: bool = False
    most_frames: int | None = None  # with `fit`, a limit below the medium's own
    name_id: str | None = None
    left_out: frozenset[int] = frozenset()
    instrument_names: Mapping[int, str] = field(default_factory=dict)
    recording_names: Mapping[str, str] = field(default_factory=dict)
    reductions: Mapping[str, Reduction] = field(default_factory=dict)


def numbered(instruments: Sequence[Instrument]) -> list[Instrument]:
    """The instruments with the number of its recording as each zone's `source`, which fitting keeps."""
    numbers: dict[Audio, int] = {}

    def zones(instrument: Instrument) -> Iterator[Zone]:
        for pair in paired(instrument.zones):
            number = numbers.setdefault(pair[0].sample.audio, len(numbers))
            yield from (replace(zone, source=f"recording:{number}") for zone in pair)

    return [replace(instrument, zones=tuple(zones(instrument))) for instrument in instruments]


def chosen(instruments: Sequence[Instrument], choices: Choices) -> list[Instrument]:
    """The instruments that are wanted, under their new names and with those of their recordings."""

    def renamed(zone: Zone) -> Zone:
        name = choices.recording_names.get(zone.source)
        return replace(zone, name=name, sample=replace(zone.sample, name=name)) if name else zone

    return [
        replace(
            each, name=choices.instrument_names.get(index) or each.name, zones=tuple(map(renamed, each.zones))
        )
        for index, each in enumerate(instruments)
        if index not in choices.left_out
    ]


def reduced(
    instruments: Sequence[Instrument], choices: Choices, form: AudioFormat, progress: Progress
) -> list[Instrument]:
    """The instruments with the lower rates and the mono that were chosen for their recordings."""
    # A recording may be too long for the machine even so. Fitting sees to that afterwards.
    unbounded = replace(form, max_frames=1 << 40, pairs=True)
    conformers = {each: Conformer(unbounded, choices.as_stored, each) for each in choices.reductions.values()}

    def zones(instrument: Instrument, progress: Progress) -> Iterator[Zone]:
        for pair in watched(paired(instrument.zones), progress):
            reduction = choices.reductions.get(pair[0].source)
            yield from conformers[reduction].zones(pair) if reduction else pair

    return [
        replace(each, zones=tuple(zones(each, stage(progress, index, len(instruments)))))
        for index, each in enumerate(instruments)
    ]
