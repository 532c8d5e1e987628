"""The controllers of the sixteen MIDI channels."""

from dataclasses import dataclass, field

from app.formats.sound.instrument import Source, Zone

MODULATION, VOLUME, PAN, EXPRESSION, HOLD = 1, 7, 10, 11, 64
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123  # those above the last end notes too

_AT_REST = {VOLUME: 127, PAN: 64, EXPRESSION: 127}
_IGNORED = {Source.VOLUME: 1.0, Source.PAN: 0.5}


@dataclass
class Channel:
    controllers: dict[int, int] = field(default_factory=_AT_REST.copy)
    bend: float = 0
    pressure: int = 0
    key_pressures: dict[int, int] = field(default_factory=dict)

    def reset(self) -> None:
        """Reset the controllers. Volume and pan stay, as MIDI recommends."""
        self.controllers = _AT_REST | {number: self.controllers[number] for number in (VOLUME, PAN)}
        self.bend, self.pressure, self.key_pressures = 0, 0, {}

    def holds(self, zone: Zone) -> bool:
        return self.controllers.get(HOLD, 0) >= 64 and Source.HOLD not in zone.ignores

    def sources(self, zone: Zone, key: int) -> list[float]:
        """What a zone receives, in the order of `Source`."""
        controllers = self.controllers
        values = [
            self.bend,
            controllers.get(MODULATION, 0) / 127,
            max(self.pressure, self.key_pressures.get(key, 0)) / 127,
            controllers.get(zone.controller, 0) / 127,
            float(controllers.get(HOLD, 0) >= 64),
            (controllers[VOLUME] * controllers[EXPRESSION] / 127**2) ** 2,
            max(controllers[PAN] - 1, 0) / 126,
        ]
        for source in zone.ignores:
            values[source.value - 1] = _IGNORED.get(source, 0)
        return values
