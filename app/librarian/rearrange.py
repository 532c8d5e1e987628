"""Copying items between images, duplicating them and deleting them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from app.formats.arranging import Landing
from app.formats.errors import NoRoomError, WavebankError
from app.formats.item import Item, reach
from app.formats.medium import Added, Medium
from app.formats.pictures import Mixer
from app.formats.progress import Progress, stage, unwatched, watched
from app.formats.sound.instrument import Instrument
from app.librarian.adding import add_fitted, medium_of


def copy(
    items: Sequence[Item], target: Medium | Item | Landing, fit: bool = False, progress: Progress = unwatched
) -> Added:
    """Copy items with all that they use. With `fit`, too much audio gets a lower rate or becomes mono."""
    medium = medium_of(target)
    taker = target if isinstance(target, Landing) else medium
    is_regrouping = isinstance(target, Landing) and all(item.medium is medium for item in items)
    sources = _by_medium(_with_partners(items if is_regrouping else _unpacked(items)))
    if not sources:
        raise WavebankError("There are no sounds to copy.")
    added = Added()
    with medium.image.editing():
        for index, chosen in enumerate(sources.values()):
            part = _copy_from_one(chosen, taker, fit, stage(progress, index, len(sources)))
            added.items += part.items
            added.losses += part.losses
    return added


def _copy_from_one(items: Sequence[Item], target: Medium | Landing, fit: bool, progress: Progress) -> Added:
    source, tops = items[0].medium, _topmost(items)
    medium = medium_of(target)
    if all(item.is_native_to(medium) for item in tops):
        try:
            with medium.image.editing():
                return target.adopt(tops, progress)
        except NoRoomError as error:
            if not (fit and any(shortfall.is_audio for shortfall in error.shortfalls)):
                raise
    losses: list[str] = []
    instruments = _instruments(tops, losses)
    if not instruments:
        raise WavebankError(" ".join(["None of this has a sound that could be copied.", *losses[:3]]))
    name = tops[0].title if len(tops) == 1 else source.label or tops[0].title
    added = add_fitted(target, instruments, name, fit=fit, progress=progress)
    return Added(added.items, list(dict.fromkeys([*losses, *added.losses])))


def _unpacked(items: Iterable[Item]) -> Iterator[Item]:
    """What is inside the areas and ROMs among the items, in their place."""
    for item in items:
        if inner := item.contents():
            yield from inner.items()
        elif (used := item.uses()) and used[0].kind.is_container:
            yield from _unpacked(used)
        elif not item.kind.is_settings:
            yield item


def _with_partners(items: Iterable[Item]) -> list[Item]:
    return list(dict.fromkeys(each for item in items for each in (item, item.partner()) if each))


def _by_medium(items: Iterable[Item]) -> dict[Medium, list[Item]]:
    groups: dict[Medium, list[Item]] = {}
    for item in items:
        groups.setdefault(item.medium, []).append(item)
    return groups


def _topmost(items: Sequence[Item]) -> list[Item]:
    """The items that none of the others brings along."""
    brought = set(reach(used for item in items for used in item.uses()))
    return [item for item in items if item not in brought] or list(items)


def _instruments(items: Sequence[Item], losses: list[str]) -> list[Instrument]:
    """One for each patch, or lesser item, among these. Another family has no place for what lies above."""
    found: dict[Item, Instrument | None] = {}

    def visit(item: Item) -> None:
        if item in found or item.partner() in found:
            return
        found[item] = None
        mixes = any(isinstance(picture, Mixer) for picture in item.pictures())
        gathers = not item.kind.is_instrument and any(used.kind.is_instrument for used in item.uses())
        if mixes or gathers:
            if mixes:
                losses.append(
                    f"{item.title}: its patches come without their channels, levels and key ranges."
                )
            for used in item.uses():
                visit(used)
        elif instrument := item.instrument():
            losses.extend(instrument.omissions)
            found[item] = instrument

    for item in items:
        visit(item)
    return [instrument for instrument in found.values() if instrument and instrument.zones]


def duplicate(items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
    """A stereo pair is duplicated whole."""
    groups = _by_medium(_with_partners(items))
    return [
        twin
        for index, (medium, originals) in enumerate(groups.items())
        for twin in medium.duplicate(originals, stage(progress, index, len(groups)))
    ]


@dataclass(frozen=True)
class Deletion:
    items: list[Item]
    users: dict[Item, list[Item]]  # for those that are still used: by whom, whose links will be cleared


def plan_deletion(
    items: Sequence[Item], with_unused: bool = False, progress: Progress = unwatched
) -> Deletion:
    """Plan what a deletion removes. `with_unused` adds whatever only these items use."""
    for item in items:
        if item.kind.is_settings:
            raise WavebankError(f"{item.title} is part of the image, and cannot be deleted.")
    doomed = dict.fromkeys(items)
    waiting = list(doomed) if with_unused else []
    while waiting:
        progress(0, 0)
        for used in waiting.pop().uses():
            if used not in doomed and all(user in doomed for user in used.users()):
                doomed[used] = None
                waiting.append(used)
    users = {
        item: [user for user in item.users() if user not in doomed] for item in watched(doomed, progress)
    }
    return Deletion(list(doomed), {item: others for item, others in users.items() if others})


def delete(items: Iterable[Item], progress: Progress = unwatched) -> None:
    """The links to them are turned off."""
    groups = _by_medium(items)
    for index, (medium, doomed) in enumerate(groups.items()):
        medium.remove(doomed, stage(progress, index, len(groups)))
