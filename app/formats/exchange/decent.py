"""Writing DecentSampler's presets: XML that names WAV files."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from app.formats.exchange.adsr import Fall
from app.formats.exchange.approximation.abilities import Abilities
from app.formats.exchange.approximation.nearest import Piece
from app.formats.exchange.simplified_zones import decibels, regions, unmodulated
from app.formats.exchange.writers import Content, FileWriter, PlaceWav
from app.formats.exchange.xml_text import Value, element, xml_bytes
from app.formats.sound.instrument import FilterMode, Instrument, Zone, velocity_curve

_FILTERS = {
    FilterMode.LOW_PASS: "lowpass",
    FilterMode.BAND_PASS: "bandpass",
    FilterMode.HIGH_PASS: "highpass",
}
_ABILITIES = Abilities(
    Fall.CURVED,  # the maker calls the curve exponential, and does not say how steep it is
    [velocity_curve(steps / 20) for steps in range(21)],
    lambda cents: 0 <= cents <= 100,
    filters=_FILTERS,
)
_HERTZ = (1, 22_000)


class DecentWriter(FileWriter):
    def content(self, instrument: Instrument, place_wav: PlaceWav) -> Content:
        """The velocity and the filter belong to a group, so there is one for each setting of them."""
        root = element(None, "DecentSampler", {"minVersion": "1.0.0"})
        parent = element(root, "groups")
        groups: dict[tuple[object, ...], Element] = {}
        self.note_channels(instrument)
        for region in regions(instrument.zones, self.mono):
            path, _ = place_wav(region.halves)
            for piece in self.pieces(instrument, region.zone, _ABILITIES, _reduced):
                tracking, effect = 1 - piece.zone.velocity[0], _effect(piece.zone)
                if (key := (tracking, *effect.values())) not in groups:
                    groups[key] = element(parent, "group", {"ampVelTrack": tracking})
                    if effect:
                        element(element(groups[key], "effects"), "effect", effect)
                element(groups[key], "sample", {"path": path} | _sample(piece))
        return Content.of(xml_bytes(root))


def _reduced(zone: Zone) -> Zone:
    return replace(unmodulated(zone), sample=replace(zone.sample, leaves_loop=False, release_loop=None))


def _effect(zone: Zone) -> dict[str, Value]:
    if not (tvf := zone.filter):
        return {}
    hertz = min(max(round(tvf.cutoff), _HERTZ[0]), _HERTZ[1])
    return {"type": _FILTERS[tvf.mode], "frequency": hertz, "resonance": round(tvf.q, 2)}


def _sample(piece: Piece) -> dict[str, Value]:
    zone, sample, shape = piece.zone, piece.zone.sample, piece.amplitude
    loop, root = sample.loop, min(max(sample.root_key, 0), 127)
    # A band-pass is taken to peak at 1, as it does in other players.
    peak = zone.filter.q if zone.filter and zone.filter.mode is FilterMode.BAND_PASS else 1
    stated: dict[str, Value] = {
        "rootNote": root,
        "loNote": zone.keys.low,
        "hiNote": zone.keys.high,
        "loVel": max(zone.velocities.low, 1),
        "hiVel": zone.velocities.high,
        "start": sample.start,
        "end": max(sample.end, loop.end if loop else 0) - 1,
        "loopEnabled": loop is not None,  # or else the WAV's own loop is used
        **({"loopStart": loop.start, "loopEnd": loop.end - 1} if loop else {}),
        "tuning": zone.cents(root) / 100,
        "pitchKeyTrack": zone.key_follow / 100,
        "volume": f"{decibels(zone.gain * sample.gain * peak):.2f}dB",
        "pan": 100 * zone.pan,
        "attack": shape.attack,
        "attackCurve": 0,
        "decay": shape.decay,
        "sustain": shape.sustain,
        "release": shape.release,
    }
    if zone.delay:
        stated["delay"] = zone.delay
    if zone.group:
        stated |= dict.fromkeys(("tags", "silencedByTags"), f"group-{zone.part + 1}-{zone.group}")
    return stated
