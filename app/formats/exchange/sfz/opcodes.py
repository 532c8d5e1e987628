"""A region's opcodes, read as numbers and keys with every controller at rest.

The ledger notes which were read, so that the user can be told of all the rest.
"""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from app.formats.exchange.sfz.parser import Score, Section, Setting, split_number
from app.formats.sound.notes import parse_note
from app.formats.words import first_few

T = TypeVar("T")

WHEEL, VELOCITY, KEY = 1, 131, 133  # SFZ 2 numbers a note's own velocity and key as controllers

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.IGNORECASE)
_NOTE = re.compile(r"[a-g][#b]?-?\d", re.IGNORECASE)
_AT_REST = {7: 100 / 127, 10: 0.5, 11: 1.0, 134: 1.0, 135: 0.5}
_RANDOM = (135, 136, 137)
_MIXER = (7, 10, 11)  # every machine answers these by itself
_STEPS = np.linspace(0, 1, 128)
_CURVES = (_STEPS, 2 * _STEPS - 1, 1 - _STEPS, 1 - 2 * _STEPS, _STEPS**2, _STEPS**0.5, (1 - _STEPS) ** 0.5)
# Labels and hints, and what only smooths or shapes another opcode, which is accounted for itself.
_SOUNDLESS = re.compile(r".*label.*|hint_.*|.*_(smooth|step|curve)cc\d+|image|md5|.*_quality|.*_dynamic")
_MOST_SLIPS = 5


class Ledger:
    """What all the regions of a file share: its controllers and curves, and the account of its opcodes."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self.asked: set[str] = set()
        self.moving: set[int] = set()  # the controllers that would change something
        self.remarks: dict[str, dict[str, Setting]] = {}
        self._cache: dict[Hashable, Any] = {}
        self._positions, self._labels = dict(_AT_REST), dict[int, str]()
        for control in score.controls:
            for stem, scale in (("set_cc", 127), ("set_hdcc", 1)):
                for number, setting in control.numbered(stem).items():
                    self._positions[number] = min(max(self.number(setting, 0) / scale, 0), 1)
            self._labels |= {number: each.text for number, each in control.numbered("label_cc").items()}
        self.asked |= {"set_cc", "set_hdcc"}
        self._curves = dict(enumerate(_CURVES))
        for index, curve in enumerate(score.curves, len(_CURVES)):
            stated = curve.get("curve_index")
            self._curves[int(self.number(stated, 0)) if stated else index] = self.curve(curve.numbered("v"))

    def number(self, setting: Setting, default: float) -> float:
        """Like sfizz, it takes as much of the text as makes a number."""
        text = setting.text[:40].replace("−", "-")
        if not (match := _NUMBER.match(text)):
            self._slip(setting, "is not a number, and was passed over")
            return default
        if match.end() < len(text):
            self._slip(setting, f"was read as {match[0]}")
        return float(match[0])

    def note(self, setting: Setting) -> int | None:
        text = setting.text[:40].replace("♯", "#").replace("♭", "b")
        if match := _NOTE.match(text):
            if match.end() < len(text):
                self._slip(setting, f"was read as {match[0]}")
            return parse_note(match[0])
        if not _NUMBER.match(text):
            self._slip(setting, "is not a key such as 60 or c#4, and was passed over")
            return None
        return int(min(max(self.number(setting, 0), -1), 255))

    def curve(self, points: Mapping[int, Setting]) -> np.ndarray:
        """The straight lines through some of 128 points, from 0 to 1 unless the points say otherwise."""
        stated = {at: self.number(setting, 0) for at, setting in points.items() if at < 128}
        places, values = zip(*sorted(({0: 0.0, 127: 1.0} | stated).items()), strict=True)
        return np.asarray(np.interp(range(128), places, values))

    def position(self, controller: int) -> float:
        """Where a controller rests, from 0 to 1."""
        return self._positions.get(controller, 0)

    def curved(self, position: float, curve: Setting | None) -> float:
        values = self._curves.get(int(self.number(curve, 0))) if curve else None
        return position if values is None else float(np.interp(position, _STEPS, values))

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What many regions inherit is worked out once."""
        if key not in self._cache:
            self._cache[key] = compute()
        return cast(T, self._cache[key])

    def remark(self, lead: str, setting: Setting) -> None:
        """List an opcode in the sentence that begins with `lead`."""
        self.remarks.setdefault(lead, {}).setdefault(setting.name, setting)

    def close(self, played: Iterable[Section]) -> Iterator[str]:
        """The sentences on all that these regions say and that is not in their zones."""
        sections = dict.fromkeys(self.score.controls)
        for section in played:
            parent: Section | None = section
            while parent and parent not in sections:
                sections[parent], parent = None, parent.parent
        for section in sections:
            for setting in section.settings.values():
                self._account_for(setting)
        slips = list(self.score.slips)
        yield from slips[:_MOST_SLIPS]
        if len(slips) > _MOST_SLIPS:
            yield f"There are {len(slips) - _MOST_SLIPS:,} more slips like these."
        if knobs := sorted(self.moving - {*_MIXER, *_RANDOM, VELOCITY, KEY}):
            names = [self._labels.get(number, "")[:40] or f"CC{number}" for number in knobs]
            yield f"Its controllers are fixed where they start: {first_few(names, 6)}."
        for lead, settings in self.remarks.items():
            first, *others = settings.values()
            yield f"{lead}: {first_few([f'{first.name} ({first.place})', *(o.name for o in others)], 6)}."

    def _account_for(self, setting: Setting) -> None:
        stem, number = split_number(setting.name) or (setting.name, 0)
        if not self.asked.isdisjoint((setting.name, stem)) or _SOUNDLESS.fullmatch(setting.name):
            return
        if stem.endswith("_oncc") and number < 128 and not self.position(number):
            self.moving.add(number)
        elif not re.fullmatch(r"0*\.?0*", setting.text):
            self.remark(NO_EFFECT, setting)

    def _slip(self, setting: Setting, clause: str) -> None:
        self.score.slip(setting.place, f"{setting.name}={setting.text[:40]!r} {clause}")


NO_EFFECT = "Opcodes that have no effect here"
DISPUTED = "Players disagree on these, so they may sound otherwise in yours"
ROUGHLY = "What follows the key or the velocity does so only roughly, or region by region"


@dataclass(frozen=True)
class Opcodes:
    """One region, as one of its notes plays it."""

    ledger: Ledger
    section: Section
    note: int = 60
    velocity: float = 100

    def at(self, **changes: Any) -> "Opcodes":
        return replace(self, **changes)

    def setting(self, name: str) -> Setting | None:
        if name not in self.ledger.score.names:
            return None
        self.ledger.asked.add(name)
        return found if (found := self.section.get(name)) and found.text else None

    def numbered(self, stem: str) -> Mapping[int, Setting]:
        if stem not in self.ledger.score.names:
            return {}
        self.ledger.asked.add(stem)
        return self.section.numbered(stem)

    def text(self, name: str, default: str = "") -> str:
        return setting.text if (setting := self.setting(name)) else default

    def word(self, name: str, default: str = "") -> str:
        return self.text(name, default).lower().split(" ")[0]

    def plain(self, name: str, default: float = 0) -> float:
        """The opcode's own value, without what controllers add."""
        return self.ledger.number(setting, default) if (setting := self.setting(name)) else default

    def number(self, name: str, default: float = 0, low: float = -1e5, high: float = 1e5) -> float:
        return min(max(self.plain(name, default) + self.controlled(name, sum), low), high)

    def whole(self, name: str, default: int, low: int = 0, high: int = 127) -> int:
        return int(self.number(name, default, low, high))

    def key(self, name: str, default: int) -> int:
        """A number or a name. It may lie off the keyboard."""
        if not (setting := self.setting(name)) or (note := self.ledger.note(setting)) is None:
            return default
        shift = self.whole("note_offset", 0, -127) + 12 * self.whole("octave_offset", 0, -10, 10)
        return note + shift if note >= 0 else note

    def controlled(self, name: str, combine: Callable[[Iterable[float]], float]) -> float:
        """What each controller at rest does to an opcode, combined."""
        if not (amounts := self.numbered(f"{name}_oncc")):
            return combine(())
        ledger, curves = self.ledger, self.numbered(f"{name}_curvecc")
        own = {VELOCITY: self.velocity / 127, KEY: self.note / 127}

        def effects() -> Iterator[float]:
            for number, setting in amounts.items():
                if (amount := ledger.number(setting, 0)) and not (number == WHEEL and self.wheel(name)):
                    ledger.moving.add(number)
                if amount and number in (*own, *_RANDOM):
                    ledger.remark(ROUGHLY if number in own else "What varied at random is fixed", setting)
                yield amount * ledger.curved(own.get(number, ledger.position(number)), curves.get(number))

        note = tuple(position for number, position in own.items() if number in amounts)
        return ledger.cached((id(amounts), (curves and id(curves)) or 0, note), lambda: combine(effects()))

    def wheel(self, name: str) -> float:
        """What the modulation wheel adds to a cutoff or to a vibrato, which the machines can follow."""
        setting = self.numbered(f"{name}_oncc").get(WHEEL)
        is_followed = re.fullmatch(r"cutoff|pitchlfo_depth|lfo\d+_pitch", name)
        return (
            self.ledger.number(setting, 0)
            if setting and is_followed and not self.ledger.position(WHEEL)
            else 0
        )

    def tracked(self, name: str, low: float = -1e5, high: float = 1e5) -> float:
        """An amount that the key or the velocity scales, in a way that a zone cannot follow."""
        if (amount := self.number(name, 0, low, high)) and (setting := self.setting(name)):
            self.ledger.remark(ROUGHLY, setting)
        return amount

    def remark(self, lead: str, name: str) -> None:
        if setting := self.setting(name):
            self.ledger.remark(lead, setting)


def product_of_percentages(percentages: Iterable[float]) -> float:
    return math.prod(percentage / 100 for percentage in percentages)
