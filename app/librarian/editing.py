"""Edits that reach past one field of one item: stereo pairs, groups of parameters, and many names at once."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager

from app.formats.errors import WavebankError
from app.formats.item import Item
from app.formats.names import fit_name
from app.formats.progress import Progress, unwatched, watched
from app.formats.schema.encodings import Value
from app.formats.schema.fields import Text


def edit(item: Item, values: Mapping[str, Value], paired: bool = True) -> None:
    """Set fields. If `paired`, the other half of a stereo pair follows."""
    with item.medium.image.editing():
        for half, own in (item.paired(values) if paired else {item: values}).items():
            half.set(own)


@contextmanager
def in_bulk(items: Collection[Item]) -> Iterator[None]:
    """A block that changes only these items' fields and audio. Its time then grows as their number."""
    with ExitStack() as stack:
        for medium in {item.medium for item in items} if len(items) > 1 else ():
            stack.enter_context(medium.editing_many())
        yield


def copy_group(item: Item, group: str) -> dict[str, Value]:
    """The values under one heading of its form, but for its name and what is out of range."""
    record = item.record
    fields = (field for field in item.layout.fields.values() if field.group == group and not field.read_only)
    return {f.key: record[f.key] for f in fields if f.key != "name" and f.allows(record[f.key])}


def renamed(items: Sequence[Item], pattern: str, find: str = "") -> list[str]:
    """The names that `rename` would give.

    In the pattern, {name} is the present name and {n} a running number, which a stereo pair shares.
    With `find`, the pattern replaces only that text.
    """
    numbers: dict[Item | None, int] = {}
    names, count = [], 0
    for item in items:
        partner, sample = item.partner(), item.sample()
        if item not in numbers:
            count += 1
            numbers[item] = numbers[partner] = count
        old = sample.name if partner and sample else item.name
        number = str(numbers[item]).zfill(len(str(len(items))))
        text = old.join(piece.replace("{n}", number) for piece in pattern.split("{name}"))
        new = old.replace(find, text) if find else text
        names.append(new if new == old else fit_name(new, _name_length(item) - 2 * bool(partner)))
    return names


def rename(items: Sequence[Item], pattern: str, find: str = "", progress: Progress = unwatched) -> None:
    """Pairs are known by their names, so all are looked up before the first name changes."""
    changes: dict[Item, Mapping[str, Value]] = {}
    for item, name in zip(items, renamed(items, pattern, find), strict=True):
        changes |= item.paired({"name": name})
    with in_bulk(changes):
        for item, values in watched(changes.items(), progress):
            item.set(values)


def _name_length(item: Item) -> int:
    field = item.layout.fields.get("name")
    if not isinstance(field, Text):
        raise WavebankError(f"{item.title} has no name that can be changed.")
    return field.length
