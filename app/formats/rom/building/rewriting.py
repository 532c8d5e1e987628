"""Changing the audio of a sample that is in a ROM, without touching what other samples play."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from app.formats.errors import NoRoomError, Shortfall, WavebankError
from app.formats.rom.building.new_sample import NewSample, headroom, placed, scaled, to_steps
from app.formats.rom.dpcm import CELL, FULL_SCALE, GROUP, GUARD, SHIFT, Coded, Steps
from app.formats.rom.rom import WaveRom
from app.formats.rom.space import LONGEST, Space, Spans, footprint, overlapping, unshared
from app.formats.schema.record import Record
from app.formats.sound.pcm import Pcm

if TYPE_CHECKING:
    from app.formats.rom.sample import RomSample

_BACKWARD_PEAK = 0.98 * FULL_SCALE  # with room for the encoder's rounding


def store_values(item: RomSample, pcm: Pcm, moved: Callable[[int], int]) -> None:
    """Store new values, and move the points with them. They are turned down if the chip needs it."""
    sample = item.sample()
    values, loop = to_steps(pcm[: max(moved(sample.end), 0)]), sample.loop
    if not 0 < len(values) < LONGEST:
        raise WavebankError(f"A ROM's sample has 1 to {LONGEST - 1:,} frames, not {len(values):,}.")
    record = item.record
    first = min(max(moved(int(loop.start)), 0), len(values) - 1) if loop else None
    if loop and not loop.ping_pong:
        record = record.updated({"loop_mode": 0})  # a ping-pong loop before the start arrives unrolled
        if first == 0 and values[-1]:  # the decoder starts from zero, so the loop moves on by a frame
            values, first = np.append(values, values[0]), 1
    if sample.reverse or (loop and loop.ping_pong):
        # Going back, the chip adds the deltas to zero or to the last value, and that must not wrap either.
        back = values[-1] * (1 if sample.reverse else 2) - values[first or 0 :]
        values = scaled(values, _BACKWARD_PEAK / max(int(np.abs(back).max()), 1))
    values = scaled(values, headroom(values))
    shortened = max(sample.end - moved(sample.end), 0)
    cut = (
        shortened if moved(shortened + 1) == 1 else 0
    )  # what is left after a cut at the start stays in place
    start = _rewrite(item, values, first, item.points.played.start + cut)
    idle_loop = min(max(moved(record.number("loop_start")), 0), len(values) - 1)
    item.store(placed(record, start, len(values), idle_loop if first is None else first))


def store_new_sample(item: RomSample, new_sample: NewSample) -> None:
    start = _rewrite(item, new_sample.values(), new_sample.loop, item.points.span.start)
    item.store(new_sample.record(item.record, start))


def _rewrite(item: RomSample, values: Steps, loop: int | None, near: int) -> int:
    """Store values in place of its audio, at `near` if they fit there. Returns their address.

    Elsewhere they keep their place in a group, so that values which were decoded encode without loss.
    """
    from app.formats.rom.building.encoder import encode

    rom, old = item.medium, item.points.span
    others = _others(item)
    wanted = range(near, near + len(values))
    in_place = None
    if wanted.start in old and wanted.stop <= old.stop and not len(overlapping(old, others)):
        in_place = encode(values, near % GROUP, loop, rom.waves.shared_exponents(wanted))
    release(rom, old, others)
    if in_place is None or in_place.strained:
        item.store(placed(item.record, 0, 1, 0))  # so that it claims none of the space
        space = rom.free_space()
        for phase in (near % CELL, GUARD):
            if (start := space.take_for_audio(len(values), phase)) is not None:
                rom.waves.write_guarded(start, encode(values, phase % GROUP, loop).coded)
                return start
        if in_place is None:
            raise no_room(space, footprint(len(values), GUARD))
    rom.waves.write(near, in_place.coded)
    return near


def rebalance(item: RomSample) -> None:
    """Spread the loop's sum over its deltas. Where their exponents leave room, those stay as they are."""
    from app.formats.rom.building.encoder import encode

    waves, points = item.medium.waves, item.points
    if not points.loop or not waves.drift(points.loop):
        return
    sharers = (
        item.medium.at("sample", int(slot)) for slot in overlapping(points.loop, item.medium.audio_spans())
    )
    if any(isinstance(other, type(item)) and other.points.loop != points.loop for other in sharers):
        _move_to_own_copy(item)
        points = item.points
    loop, old = points.loop, waves.read(points.loop)
    before = -waves.drift(points.lead) if points.lead else waves.drift(range(points.played.start, loop.start))
    values = before + (old.deltas() >> SHIFT).cumsum(dtype=np.int64)
    encoded = encode(values, old.phase, 0, old.exponents, before)
    if encoded.strained:
        encoded = encode(values, old.phase, 0, waves.shared_exponents(loop), before)
    waves.write(loop.start, encoded.coded)


def _move_to_own_copy(item: RomSample) -> None:
    rom, span, record = item.medium, item.points.span, item.record
    space = rom.free_space()
    start = copy_audio(rom, space, rom.waves.read(span), span.start)
    release(rom, span, _others(item))
    item.store(record.updated(shifted(record, start - span.start)))


def shifted(record: Record, distance: int) -> dict[str, int]:
    """The values that move all three of a sample's addresses."""
    points = {key: record.number(key) for key in ("loop_start", "loop_end")}
    return {"address": record.number("address") + distance, **points}


def copy_audio(rom: WaveRom, space: Space, coded: Coded, origin: int) -> int:
    """Store deltas that lay at `origin` bit for bit, and return where."""
    frames, phase = len(coded.mantissas), origin % CELL
    if (start := space.take_for_audio(frames, phase)) is None:
        raise no_room(space, footprint(frames, phase))
    rom.waves.write_guarded(start, coded)
    return start


def release(rom: WaveRom, span: range, others: Spans) -> None:
    """Blank the audio that no other sample plays."""
    for part in unshared(span, others):
        rom.waves.erase(part)


def _others(item: RomSample) -> Spans:
    return np.delete(item.medium.audio_spans(), item.slot, axis=0)


def no_room(space: Space, needed: int) -> NoRoomError:
    return NoRoomError([Shortfall("bytes of audio in one piece", needed, space.widest, is_audio=True)])
