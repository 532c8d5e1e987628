"""Writing the EXS24 instruments of Logic's Sampler: little-endian chunks that name WAV files beside them."""

import struct
from collections.abc import Mapping
from dataclasses import replace

from app.formats.errors import WavebankError
from app.formats.exchange.adsr import Adsr, Fall
from app.formats.exchange.approximation.abilities import commonest_envelope, shared_abilities
from app.formats.exchange.recording import Recording
from app.formats.exchange.simplified_zones import decibels, regions, unmodulated, without_release_loop
from app.formats.exchange.wav import framing
from app.formats.exchange.writers import Content, FileWriter, PlaceWav
from app.formats.sound.instrument import Curve, Instrument, Zone

_INSTRUMENT, _ZONE, _GROUP, _SAMPLE, _PARAMETERS = range(5)  # the kinds of chunk
_HEAD = struct.Struct("<3sBIII4s64s")  # version, kind, size, index, flags, magic, name
_COUNTS = struct.Struct("<4x4I20x")  # zones, groups, samples, chunks of parameters
# flags, root, cents, pan, decibels, keys, velocities, four points, loop flags, semitones, group, sample
_ZONE_BODY = struct.Struct("<BBbbbxBBxBBx4I5xB46xb7xII")
# exclusive group, velocities, two fade marks, two constants, round robin, three of the key range
_GROUP_BODY = struct.Struct("<4xBBB25xB2xB2xBB40xi3xBBB2x")
# offset of the audio, frames, rate, bits, channels twice, type, file size, folder, file name
_SAMPLE_BODY = struct.Struct("<6I4x4sI44x256s256s")
_PARAMETERS_BODY = struct.Struct("<I100B100hI800x")
_ONE_SHOT, _FIXED_PITCH, _BY_VELOCITY = 1, 2, 8
_LOOPS, _LEAVES_LOOP = 1, 4

_BEND_UP, _BEND_DOWN, _VOICES, _VELOCITY_RANGE = 0x03, 0x04, 0x05, 0x5A
_SUSTAIN, _SOFT_ATTACK, _LOUD_ATTACK, _DECAY, _RELEASE = 0x51, 0x52, 0x53, 0x54, 0x55
_LONGEST = 10  # seconds
_MOST_SEMITONES = 12  # of the bender
_DECIBELS = (-60, 12)  # of a zone


class ExsWriter(FileWriter):
    is_flat = True

    def content(self, instrument: Instrument, place_wav: PlaceWav) -> Content:
        """One envelope, one answer to the velocity and one bend range serve the whole instrument."""
        shape = _limited(commonest_envelope(instrument.zones, Fall.CURVED))
        abilities = shared_abilities(instrument.zones, shape, _follows, has_one_shots=True)
        first = instrument.zones[0]
        up, down = (
            min(max(round(cents / 100), 0), _MOST_SEMITONES) for cents in (first.bend_up, first.bend_down)
        )

        def reduced(zone: Zone) -> Zone:
            sample = without_release_loop(zone.sample)
            return replace(unmodulated(zone), sample=sample, bend_up=100 * up, bend_down=100 * down)

        files: dict[str, tuple[int, Recording]] = {}
        groups: dict[tuple[int, int], int] = {(0, 0): 0}
        zones = []
        self.note_channels(instrument)
        for region in regions(instrument.zones, self.mono):
            zone, (name, recording) = region.zone, place_wav(region.halves)
            file, _ = files.setdefault(name, (len(files), recording))
            group = groups.setdefault((zone.part if zone.group else 0, zone.group), len(groups))
            for piece in self.pieces(instrument, zone, abilities, reduced):
                zones.append((zone.name or zone.sample.name, _zone(piece.zone, group, file)))
        parameters = {_BEND_UP: up, _BEND_DOWN: down, _VOICES: 32} | _amplifier(shape, abilities.curves[0])
        chunks = {
            _INSTRUMENT: [(instrument.name, _COUNTS.pack(len(zones), len(groups), len(files), 1))],
            _ZONE: zones,
            _GROUP: [
                (f"Exclusive {index}" if index else "Sounds", _group(index)) for index in groups.values()
            ],
            _SAMPLE: [(name, _sample(name, recording)) for name, (_, recording) in files.items()],
            _PARAMETERS: [("Parameters", _parameters(parameters))],
        }
        return Content.of(
            b"".join(
                _HEAD.pack(b"\1\1\0", kind, len(body), index, 0, b"TBOS", _name(name, 63)) + body
                for kind, bodies in chunks.items()
                for index, (name, body) in enumerate(bodies)
            )
        )


def _follows(cents: float) -> bool:
    return cents in (0, 100)


def _name(text: str, most: int) -> bytes:
    return text.replace("\0", " ").encode(errors="replace")[:most].decode(errors="ignore").encode()


def _limited(shape: Adsr) -> Adsr:
    attack, decay, release = (min(each, _LONGEST) for each in (shape.attack, shape.decay, shape.release))
    return Adsr(0, attack, 0, decay, shape.sustain, release, shape.fall)


def _zone(zone: Zone, group: int, file: int) -> bytes:
    """Both ends lie one frame past the last that is played."""
    sample, loop = zone.sample, zone.sample.loop
    root = min(max(sample.root_key, 0), 127)
    semitones = round(zone.cents(root) / 100)
    if abs(semitones) > 127:
        raise WavebankError(f"{sample.name} is tuned further than EXS24 can state.")
    return _ZONE_BODY.pack(
        _BY_VELOCITY | _ONE_SHOT * zone.one_shot | _FIXED_PITCH * (not zone.key_follow),
        root,
        round(zone.cents(root) - 100 * semitones),
        round(50 * min(max(zone.pan, -1), 1)),
        min(max(round(decibels(zone.gain * sample.gain)), _DECIBELS[0]), _DECIBELS[1]),
        *(zone.keys.low, zone.keys.high, zone.velocities.low, zone.velocities.high),
        *(sample.start, max(sample.end, loop.end if loop else 0)),
        *((int(loop.start), loop.end) if loop else (0, sample.end)),
        _LOOPS | _LEAVES_LOOP * sample.leaves_loop if loop else 0,
        *(semitones, group, file),
    )


def _group(exclusive: int) -> bytes:
    return _GROUP_BODY.pack(exclusive % 256, 0, 127, 128, 128, 80, 140, -1, 127, 0, 127)


def _sample(name: str, recording: Recording) -> bytes:
    """The folder stays empty, so that the files can be moved together."""
    *head, tail = framing(recording)
    offset, channels = sum(map(len, head)), len(recording.halves)
    size = offset + recording.size + recording.size % 2 + len(tail)
    facts = (offset, recording.frames, recording.sample.rate, 8 * recording.width, channels, channels)
    return _SAMPLE_BODY.pack(*facts, b"EVAW", size, b"", _name(name, 255))


def _amplifier(shape: Adsr, curve: Curve) -> dict[int, int]:
    attack, decay, release = (
        round(127 * (each / _LONGEST) ** 0.25) for each in (shape.attack, shape.decay, shape.release)
    )
    # The range is the fall to the softest note. Half the way there, it is taken to be half as far.
    fall = min(max(round(2 * decibels(curve[64] / (curve[127] or 1))), -60), 0)
    times = {_SOFT_ATTACK: attack, _LOUD_ATTACK: attack, _DECAY: decay, _RELEASE: release}
    return times | {_SUSTAIN: round(127 * shape.sustain), _VELOCITY_RANGE: fall}


def _parameters(values: Mapping[int, int]) -> bytes:
    spare = [0] * (100 - len(values))
    return _PARAMETERS_BODY.pack(100, *values, *spare, *values.values(), *spare, 200)
