"""Writing the multisample that Bitwig Studio and Studio One share: a zip of WAVs and an XML file."""

import math
import zipfile
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.approximation.abilities import commonest_envelope, shared_abilities
from app.formats.exchange.recording import Recording, played_values
from app.formats.exchange.simplified_zones import STEREO_GAIN, Region, decibels, regions, unmodulated
from app.formats.exchange.wav import wav_parts
from app.formats.exchange.writers import Content, FileWriter, PlaceWav
from app.formats.exchange.xml_text import Value, element, xml_bytes
from app.formats.names import distinct_name
from app.formats.sound.aspects import Aspect, Gap
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.pcm import Audio, Pcm
from app.formats.sound.sample import Sample

_BRIEF = 0.05  # seconds
_VELOCITY = Gap(Aspect.CONTROLLERS, 3, "how the level follows the velocity has to be set in the player")
_PAN_STEPS = 8  # to either side
_LONGEST_NAME = 40


class MultisampleWriter(FileWriter):
    def content(self, instrument: Instrument, place_wav: PlaceWav) -> Content:
        # The format has no envelope: a note is taken to sound while its key is down.
        release = min(commonest_envelope(instrument.zones, Fall.CURVED).release, _BRIEF)
        gate = Adsr(0, 0, 0, 0, 1, release, Fall.CURVED)
        abilities = shared_abilities(instrument.zones, gate, _follows, has_fades=True)
        root = element(None, "multisample", {"name": instrument.name})
        for tag, text in (("generator", "Wavebank"), ("category", ""), ("creator", "")):
            element(root, tag, text=text)
        names: dict[Hashable, str] = {}
        recordings: dict[str, Recording] = {}
        taken: set[str] = set()
        self.note_channels(instrument)
        self.note(instrument, [_VELOCITY] * (min(abilities.curves[0]) < 1))
        for region in regions(instrument.zones, self.mono):
            halves, gain = _panned(region, self.as_stored)
            if (key := tuple((half.audio, half.rate) for half in halves)) not in names:
                stem = "".join(char if char.isalnum() or char in " #-+" else " " for char in halves[0].name)
                names[key] = f"{distinct_name(' '.join(stem.split()) or 'Sample', _LONGEST_NAME, taken)}.wav"
                recordings[names[key]] = Recording(halves, self.as_stored)
            for piece in self.pieces(instrument, region.zone, abilities, _reduced):
                _add_sample(root, names[key], replace(piece.zone, gain=piece.zone.gain * gain))
        size = sum(recording.size for recording in recordings.values())
        return Content(size, partial(_write, text=xml_bytes(root), recordings=recordings))


def _follows(cents: float) -> bool:
    return 0 <= cents <= 200


def _reduced(zone: Zone) -> Zone:
    return replace(
        unmodulated(zone), sample=replace(zone.sample, leaves_loop=False, release_loop=None), group=0
    )


def _panned(region: Region, as_stored: bool) -> tuple[Sequence[Sample], float]:
    """The format has no pan, so a sample off the centre becomes a stereo one. It needs this gain then."""
    pan = round(min(max(region.zone.pan, -1), 1) * _PAN_STEPS) / _PAN_STEPS
    if not pan:
        return region.halves, 1
    sides = (math.sin((1 - pan) * math.pi / 4), math.sin((1 + pan) * math.pi / 4))
    [sample] = region.halves
    halves = [replace(sample, audio=_scaled(sample.audio, side / max(sides), as_stored)) for side in sides]
    return halves, max(sides) / STEREO_GAIN


def _scaled(audio: Audio, factor: float, as_stored: bool) -> Audio:
    def read(start: int, stop: int) -> Pcm:
        values = played_values(audio, start, stop, as_stored)
        scaled: Pcm = np.rint(values * factor).astype(values.dtype)
        return scaled

    return Audio((audio.key, factor), audio.length, 16 if audio.bits <= 16 else 24, False, read)


def _add_sample(root: Element, file: str, zone: Zone) -> None:
    """The stops lie one frame past the last that is played."""
    sample, loop = zone.sample, zone.sample.loop
    key, end = min(max(sample.root_key, 0), 127), max(sample.end, loop.end if loop else 0)
    stated: dict[str, Value] = {"file": file, "gain": round(decibels(zone.gain * sample.gain), 2)}
    stated |= {
        "sample-start": sample.start,
        "sample-stop": end,
        "reverse": False,
        "zone-logic": "always-play",
    }
    parent = element(root, "sample", stated)
    element(
        parent,
        "key",
        {"root": key, "track": zone.key_follow / 100, "tune": zone.cents(key) / 100} | _span(zone.keys),
    )
    element(parent, "velocity", _span(zone.velocities) | {"low": max(zone.velocities.low, 1)})
    element(parent, "select")
    element(
        parent, "loop", {"mode": "loop", "start": loop.start, "stop": loop.end} if loop else {"mode": "off"}
    )


def _span(span: Span) -> dict[str, Value]:
    fades = {"low-fade": span.fade_low, "high-fade": span.fade_high}
    return {"low": span.low, "high": span.high, **{name: width for name, width in fades.items() if width}}


def _write(path: Path, text: bytes, recordings: Mapping[str, Recording]) -> None:
    """Members are stored as they are, and without a date, so that the same sound gives the same file."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo("multisample.xml"), text)
        for name, recording in recordings.items():
            with archive.open(zipfile.ZipInfo(name), "w") as member:
                for parts in wav_parts(recording):
                    member.write(b"".join(parts))
