"""The program numbers by which MIDI selects patches. The samplers count them up as patches are made."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle

from app.formats.findings import Finding, Repair
from app.formats.item import Item
from app.formats.s7xx.storage import Storage

_PROGRAMS = range(1, 129)


def free_programs(medium: Storage) -> Iterator[int]:
    """The numbers for new patches: those that the fewest of the medium's patches have, lowest first."""
    uses = Counter(item.record.number("program") for item in medium.items("patch"))
    return cycle(sorted(_PROGRAMS, key=uses.__getitem__))


def check(medium: Storage) -> Iterator[Finding]:
    """Patches that load together and are all number 1, as release 0.1.0 left them."""
    for together in medium.loaded_together():
        slots = medium.reached(together)["patch"]
        patches = [medium.at("patch", slot) for slot in sorted(slots)]
        if len(patches) > 1 and all(patch.record["program"] == _PROGRAMS[0] for patch in patches):
            yield Finding(
                f"All {len(patches)} patches have program number 1, so MIDI cannot choose among them.",
                fault=False,
                item=together[0].id if len(together) == 1 else None,
                repair=Repair("Number them in the order of their slots.", partial(_renumber, patches)),
            )


def _renumber(patches: Sequence[Item]) -> None:
    for patch, program in zip(patches, cycle(_PROGRAMS)):
        patch.store(patch.record.updated({"program": program}))
