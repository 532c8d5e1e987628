"""Which regions sound. The machines choose a sample by key and velocity alone, so all else stands still."""

from collections.abc import Sequence

from app.formats.exchange.sfz.opcodes import KEY, VELOCITY, Opcodes

# Each condition's two opcodes with their defaults, and the value at rest.
_RESTING = {"bend": (-8192, 8192, 0), "chanaft": (0, 127, 0), "polyaft": (0, 127, 0), "bpm": (0, 500, 120)}


class Choice:
    """One channel, one program and one key switch: the file's default, or else the first that it has."""

    def __init__(self, regions: Sequence[Opcodes]) -> None:
        self._channel = min((region.whole("lochan", 1, 1, 16) for region in regions), default=1)
        self._program = min((region.whole("loprog", 0) for region in regions), default=0)
        switches = [keys for region in regions if (keys := _switches(region))]
        defaults = (region.key("sw_default", -1) for region in regions)
        offered = {key for keys in switches for key in keys}
        self._switch = next((key for key in defaults if key in offered), switches[0][0] if switches else -1)

    def why_not(self, region: Opcodes) -> str:
        """The words for a region that stays silent, as in "Left out 3 regions …". Empty if it sounds."""
        for name in ("seq_length", "hirand", "sw_lokey", "sw_hikey", "sw_up", "sw_default", "rt_decay"):
            region.setting(name)  # these say nothing once the choice is made
        reasons = {
            "for release or legato": region.word("trigger", "attack") not in ("attack", "first"),
            "of other MIDI channels": not _is_within(region, "chan", 1, 16, self._channel),
            "of other programs": not _is_within(region, "prog", 0, 127, self._program),
            "of other key switches": self._switch not in (_switches(region) or [self._switch])
            or region.text("sw_down")
            or region.text("sw_previous"),
            "that a controller turns on": _awaits_controller(region),
            "of round robins, keeping the first": region.number("seq_position", 1) > 1
            or region.number("lorand") > 0,
        }
        return next((reason for reason, applies in reasons.items() if applies), "")


def _switches(region: Opcodes) -> range:
    last = region.key("sw_last", -1)
    low, high = region.key("sw_lolast", last), region.key("sw_hilast", last)
    return range(low if low >= 0 else high, max(low, high) + 1) if max(low, high) >= 0 else range(0)


def _is_within(region: Opcodes, what: str, low: float, high: float, value: float) -> bool:
    return region.plain(f"lo{what}", low) <= value <= region.plain(f"hi{what}", high)


def _awaits_controller(region: Opcodes) -> bool:
    if not all(_is_within(region, what, *values) for what, values in _RESTING.items()):
        return True
    if (region.numbered("on_locc") or region.numbered("on_hicc")) and region.key("hikey", -1) < 0:
        return True
    for kind, scale in (("cc", 127), ("hdcc", 1)):
        for number in {*region.numbered(f"lo{kind}"), *region.numbered(f"hi{kind}")} - {KEY, VELOCITY}:
            position = scale * region.ledger.position(number)
            if not _is_within(
                region, f"{kind}{number}", 0, scale, round(position, 6) if scale == 1 else round(position)
            ):
                return True
    return False


def exclusive_groups(regions: Sequence[Opcodes]) -> list[int]:
    """For each region, the number of the group whose notes stop one another, or 0."""
    own = [region.whole("group", 0, -(1 << 31), 1 << 32) for region in regions]
    stoppers = [
        number if region.number("polyphony") == 1 else region.whole("off_by", 0, -(1 << 31), 1 << 32) or None
        for region, number in zip(regions, own, strict=True)
    ]
    stopping = set(own).intersection(stoppers)
    leaders = {group: group for group in stopping}

    def leader(group: int) -> int:
        while leaders[group] != group:
            group = leaders[group]
        return group

    for group, stopper in zip(own, stoppers, strict=True):
        if group in leaders and stopper is not None and stopper in leaders:
            leaders[leader(group)] = leader(stopper)
    numbers: dict[int, int] = {}
    groups = []
    for region, group, stopper in zip(regions, own, stoppers, strict=True):
        member = stopper if stopper in leaders else group if group in leaders else None
        groups.append(0 if member is None else numbers.setdefault(leader(member), len(numbers) + 1))
        if member is not None and stopper != group:
            region.remark("Regions that cut others off are now cut off by them too", "off_by")
        if region.number("polyphony") > 1:
            region.remark("The number of voices is the machine's own", "polyphony")
    return groups
