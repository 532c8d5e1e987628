"""Sorts an item's pictures and groups of fields into the tabs of its page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from app.formats.fields import ADVANCED, Field
from app.formats.pictures import (
    EnvelopePicture,
    FilterPicture,
    KeyMap,
    Mixer,
    Picture,
    VelocityLayers,
)
from app.ui.widgets.field_table import table_shape

_SMALL_TABLE = 8  # rows


class Body(Enum):
    """What stands over a tab's form, if it is not pictures."""

    USES = auto()
    CONTENTS = auto()
    ITEMS = auto()


@dataclass
class Section:
    title: str
    pictures: list[int] = field(default_factory=list)  # places in `Item.pictures()`
    groups: dict[str, list[Field]] = field(default_factory=dict)
    table: str | None = None  # the one of its groups that is a table too long for a form
    body: Body | None = None
    tables_first: bool = False


def grouped(fields: Iterable[Field]) -> dict[str, list[Field]]:
    groups: dict[str, list[Field]] = {}
    for each in fields:
        groups.setdefault(each.group, []).append(each)
    return groups


def plan(
    title: str, fields: Iterable[Field], pictures: Sequence[Picture], body: Body | None
) -> list[Section]:
    """The first tab has the main picture and all that belongs nowhere else."""
    groups = grouped(fields)
    group_of = {each.key: each.group for members in groups.values() for each in members}
    first = Section(title, body=body, tables_first=any(isinstance(p, VelocityLayers) for p in pictures))
    shaping: dict[str, Section] = {}
    for place, picture in enumerate(pictures):
        if key := _shaping_key(picture):
            topic = _topic(group_of.get(key, title))
            shaping.setdefault(topic, Section(topic)).pictures.append(place)
        else:
            first.pictures.append(place)
    envelopes = [place for place, picture in enumerate(pictures) if isinstance(picture, EnvelopePicture)]
    if first.tables_first and len(envelopes) <= 2:
        first.pictures += envelopes
    others = []
    for name, members in groups.items():
        if any(isinstance(picture, Mixer) and picture.group == name for picture in pictures):
            first.groups[name], first.table = members, name
        elif _is_long_table(members):
            maps = [n for n, p in enumerate(pictures) if isinstance(p, KeyMap) and name in p.groups]
            others.append(Section(name, maps, {name: members}, table=name))
        elif name != ADVANCED:
            shaping.get(_topic(name), first).groups[name] = members
    if ADVANCED in groups and all(section.title != ADVANCED for section in others):
        others.append(Section(ADVANCED, groups={ADVANCED: groups[ADVANCED]}))
    sections = [first, *shaping.values(), *others]
    return [section for section in sections if section.pictures or section.groups or section.body]


def _shaping_key(picture: Picture) -> str | None:
    """For a filter or an envelope, a key that tells which group it draws."""
    if isinstance(picture, EnvelopePicture):
        return next((point.time for point in picture.points if point.time), None)
    return picture.cutoff if isinstance(picture, FilterPicture) else None


def _topic(group: str) -> str:
    """It is "TVF" of "TVF Envelope", and "Tone 1" of "Tone 1 LFO", for instance."""
    first, *rest = group.split() or [""]
    return f"{first} {rest[0]}" if rest and rest[0].isdecimal() else first


def _is_long_table(members: Sequence[Field]) -> bool:
    cells = [each for each in members if each.row]
    return bool(cells) and len(table_shape(cells)[0]) > _SMALL_TABLE
