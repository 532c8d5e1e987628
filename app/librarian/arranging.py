"""Building sounds by hand: new items, items put into one another, and zones, parts and slots moved."""

from collections.abc import Sequence

from app.formats.arranging import Landing, arranger_of
from app.formats.arranging.origins import Origin, key_maps, sounds_among
from app.formats.errors import WavebankError
from app.formats.item import Item, Kind
from app.formats.medium import Added, Medium
from app.formats.names import with_id
from app.formats.progress import Progress, unwatched
from app.formats.schema.fields import NO_LINK
from app.librarian import name_ids, rearrange
from app.librarian.adding import medium_of

_LOOKED_AT = 128  # items of a drag; no key map has more keys


def creatable(medium: Medium) -> Sequence[Kind]:
    """The kinds of which an empty one can be made, from the top down."""
    return arranger_of(medium).creatable


def create(target: Medium | Item, kind: str, name: str = "", name_id: str | None = None) -> Item:
    """An empty item on a medium, in an area or ROM, or linked into an item with the levels between."""
    medium = medium_of(target)
    if name_id is not None:
        name_ids.require_valid(name_id := name_id.removesuffix(":"), medium)
        name = with_id(name.strip() or f"New {kind.capitalize()}", name_id)
    with medium.image.editing():
        made = _create(medium, kind, name)
        if isinstance(target, Item) and not target.kind.is_container:
            Landing(target).adopt([made])
    return made


def _create(medium: Medium, kind: str, name: str) -> Item:
    kinds = {each.key: each for each in creatable(medium)}
    if kind not in kinds:
        choice = f"Choose from {', '.join(kinds)}." if kinds else "Nothing new can be made on it."
        raise WavebankError(f"An empty {kind} cannot be made on this {medium.description}. {choice}")
    return arranger_of(medium).create(kind, name.strip() or f"New {kinds[kind].label}")


def child_kind(item: Item) -> Kind | None:
    """The kind that it holds, if an empty one can be made."""
    arranger = arranger_of(item.medium)
    return next((k for k in arranger.creatable if k.key == arranger.holds.get(item.kind.key)), None)


def can_hold(item: Item) -> bool:
    """Whether sounds can go into it."""
    return item.kind.key in arranger_of(item.medium).holds


def could_hold(medium: Medium, kind: Kind, items: Sequence[Item]) -> bool:
    """Whether a new item of this kind could take in these items of its medium."""
    below = arranger_of(medium).kinds_below(kind.key)
    return all(item.medium is medium and item.kind.key in below for item in items)


def takes(landing: Landing, items: Sequence[Item]) -> bool:
    """Whether items of any image are of a kind that can go there."""
    arranger = arranger_of(landing.medium)
    one_of_each = {(item.medium.family, item.kind.key): item for item in items}
    return landing.item not in items and all(arranger.takes(landing, item) for item in one_of_each.values())


def landing_or_place(target: Medium | Item, items: Sequence[Item] = ()) -> Medium | Item | Landing:
    """The inside of an item that can take these items, or without items any sound. Else the target itself."""
    if isinstance(target, Item) and (takes(Landing(target), items) if items else can_hold(target)):
        return Landing(target)
    return target


def has_room(landing: Landing, items: Sequence[Item] = ()) -> bool:
    """Whether any of these items would find a key, part or layer. Without items, whether any is free."""
    return arranger_of(landing.medium).has_room(landing, items[:_LOOKED_AT])


def origins_of(items: Sequence[Item]) -> list[Origin]:
    return [sound.origin for sound in sounds_among(items[:_LOOKED_AT])]


def keys_for(origins: Sequence[Origin], landing: Landing) -> list[int]:
    """The keys that such sounds would take."""
    shares = arranger_of(landing.medium).shares(origins, landing) if origins else []
    return [key for share in shares for key in share.keys]


def put(items: Sequence[Item], landing: Landing, progress: Progress = unwatched) -> Added:
    """Put items of any image into an item, with the levels between made as they are needed."""
    return rearrange.copy(items, landing, progress=progress)


def take_out(items: Sequence[Item], holder: Item) -> None:
    """Turn off the holder's links to these items, which stay on the medium."""
    with holder.medium.image.editing():
        arranger_of(holder.medium).replace_children(holder, {item.slot: NO_LINK for item in items})


def move_zones(item: Item, layer: int, keys: range, to: int) -> None:
    """Move what lies on these keys, so that the lowest is `to`. Zones that it covers whole swap with it."""
    with item.medium.image.editing():
        arranger_of(item.medium).move_zones(item, layer, keys, to)


def move_link(item: Item, key: str, to: str) -> None:
    """Move a part, velocity layer or row with all its settings to the place of another."""
    with item.medium.image.editing():
        arranger_of(item.medium).move_link(item, key, to)


def is_ordered(item: Item) -> bool:
    """Whether what it holds has an order that `move_child` can change."""
    return arranger_of(item.medium).is_ordered(item) and not key_maps(item)


def move_child(holder: Item, child: Item, to: Item) -> None:
    """Move one of the items that it holds to the place of another."""
    keys = {slot: link.key for link, slot in reversed(holder.links())}
    move_link(holder, keys[child.slot], keys[to.slot])


def slots_for(item: Item) -> range:
    """The slots that an item can be moved to. There are none where the user does not choose them."""
    return arranger_of(item.medium).slots_for(item)


def move_to_slot(item: Item, slot: int) -> Item:
    """Move an item with all links to it. An item that is in that slot changes places with it."""
    with item.medium.image.editing():
        return arranger_of(item.medium).move_to_slot(item, slot)


def own_children(item: Item) -> list[Item]:
    """The items that `duplicate_whole` takes along with this one."""
    return arranger_of(item.medium).own_children(item)


def duplicate_whole(items: Sequence[Item], progress: Progress = unwatched) -> list[Item]:
    """Twins with twins of all that they use, so that each can be edited alone. They share their audio."""
    twins = rearrange.duplicate(items, progress)
    level = twins
    while children := list(dict.fromkeys(child for twin in level for child in own_children(twin))):
        pairs = list(zip(children, rearrange.duplicate(children, progress), strict=True))
        for twin in level:
            slots = {old.slot: new.slot for old, new in pairs if old in own_children(twin)}
            arranger_of(twin.medium).replace_children(twin, slots)
        level = [new for _, new in pairs]
    return twins
