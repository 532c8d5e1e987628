"""Finds room in the two wave banks, where a wave's segments must lie in one row."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

from app.formats.errors import NoRoomError, Shortfall, require_room
from app.formats.s5xx.storage import BANK_SEGMENTS, BANKS, TONES, BankRange, Storage

K = TypeVar("K", bound=Hashable)

_SEGMENTS = "segments of audio (0.4 s each at 30 kHz)"


def allocate(medium: Storage, sizes: Mapping[K, int]) -> dict[K, BankRange]:
    """Places for waves of these sizes. Other waves move only if the gaps between them will not do."""
    tones = [item for item in medium.items("tone") if item.slot < TONES]
    waves = list(dict.fromkeys(BankRange.of(item.record) for item in tones))
    taken = medium.taken()
    require_room(Shortfall(_SEGMENTS, sum(sizes.values()), 2 * BANK_SEGMENTS - len(taken), is_audio=True))
    for avoided in (taken | medium.taken_in_file(), taken):
        if (places := _in_gaps(sizes, avoided)) is not None:
            return places
    packed = _packed([*(len(place.cells) for place in waves), *sizes.values()])
    audio = [medium.wave(place).read() for place in waves]
    moves = dict(zip(waves, packed, strict=False))
    for pcm, new in zip(audio, packed, strict=False):
        medium.write_wave(new, pcm)
    for item in tones:
        if moved := moves.get(BankRange.of(item.record)):
            item.store(item.record.updated(moved._asdict()))
    return dict(zip(sizes, packed[len(waves) :], strict=True))


def _in_gaps(sizes: Mapping[K, int], taken: set[tuple[int, int]]) -> dict[K, BankRange] | None:
    taken, places = set(taken), {}
    for key, size in sizes.items():
        options = (
            BankRange(bank, first, size) for bank in BANKS for first in range(BANK_SEGMENTS - size + 1)
        )
        if (place := next((option for option in options if taken.isdisjoint(option.cells)), None)) is None:
            return None
        places[key] = place
        taken |= place.cells
    return places


def _packed(sizes: list[int]) -> list[BankRange]:
    """End to end, with bank A as full as any choice of waves makes it."""
    fillings: dict[int, frozenset[int]] = {0: frozenset()}
    for index, size in enumerate(sizes):
        fillings = {
            t + size: chosen | {index} for t, chosen in fillings.items() if t + size <= BANK_SEGMENTS
        } | fillings
    in_a = fillings[max(fillings)]
    if (rest := sum(sizes) - max(fillings)) > BANK_SEGMENTS:
        raise NoRoomError([Shortfall(f"{_SEGMENTS} in wave bank B", rest, BANK_SEGMENTS, is_audio=True)])
    ends, places = [0, 0], []
    for index, size in enumerate(sizes):
        bank = int(index not in in_a)
        places.append(BankRange(bank, ends[bank], size))
        ends[bank] += size
    return places
