"""Sorts an item's pictures and groups of fields into the tabs of its page."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from app.formats.pictures import (
    EnvelopePicture,
    EqPicture,
    FilterPicture,
    KeyMap,
    KeyRanges,
    LfoPicture,
    Mixer,
    Picture,
    RowPictures,
    VelocityLayers,
    WavePicture,
)
from app.formats.schema.fields import ADVANCED, Field
from app.ui.widgets.field_models import table_shape

_SMALL_TABLE = 8  # rows
_UNDER_WAVE = 20  # fields
_UNDER_LAYERS = 20  # fields
_MOST_ON_A_TAB = 50  # fields, beyond which it is divided into inner tabs
_OWN_INNER_TAB = 12  # fields, from which a subject has an inner tab to itself
_SIGNAL_PATH = {"Pitch": 0, "TVF": 1, "TVA": 2, "LFO": 3}
_SETTINGS = "Settings"
_MAIN_PICTURES = (WavePicture, KeyMap, VelocityLayers, KeyRanges, Mixer)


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
    has_keyboard: bool = False
    inner: list["Section"] = field(default_factory=list)  # the tabs that it is divided into, if it is large

    @property
    def size(self) -> int:
        return sum(map(len, self.groups.values()))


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
    first = Section(title, body=body, tables_first=any(isinstance(p, VelocityLayers) for p in pictures))
    first.pictures = [place for place, picture in enumerate(pictures) if isinstance(picture, _MAIN_PICTURES)]
    topics = _topics(groups, pictures)
    if first.tables_first and not any(map(_is_numbered, topics)):
        first.pictures += [
            place for place, picture in enumerate(pictures) if isinstance(picture, EnvelopePicture)
        ]
    mixed = [picture.group for picture in pictures if isinstance(picture, Mixer)]
    tables = []
    for name, members in groups.items():
        drawn = [place for place, picture in enumerate(pictures) if name in _tables_of(picture)]
        if name in mixed:
            first.groups[name], first.table = members, name
        elif drawn or (_table_rows(members) > (0 if mixed else _SMALL_TABLE) and name != ADVANCED):
            tables.append(Section(name, drawn, {name: members}, table=name))
        elif name != ADVANCED:
            topics.get(_topic(name), first).groups[name] = members
    more = _overflow(first, pictures)
    for section in (more, *(topic for topic in topics.values() if _is_numbered(topic.title))):
        if section.size > _MOST_ON_A_TAB:
            section.inner = _divided(section, pictures)
    advanced = Section(ADVANCED, groups={name: groups[name] for name in groups.keys() & {ADVANCED}})
    middle = [more, *topics.values()] if more.title == _SETTINGS else [*topics.values(), more]
    sections = [first, *middle, *tables, advanced]
    for section in sections:
        section.has_keyboard = any(isinstance(pictures[place], KeyMap) for place in section.pictures)
    return [section for section in sections if section.pictures or section.groups or section.body]


def _tables_of(picture: Picture) -> Sequence[str]:
    """The table groups that a picture stands over."""
    if isinstance(picture, KeyMap):
        return picture.groups
    if isinstance(picture, EqPicture):
        return [picture.group]
    return [picture.label] if isinstance(picture, RowPictures) else []


def _topics(groups: dict[str, list[Field]], pictures: Sequence[Picture]) -> dict[str, Section]:
    """A tab for the groups that a picture draws, for numbered ones, and for a table with its kin."""
    topics = {topic: Section(topic) for topic in map(_topic, groups)}
    topic_of = {each.key: _topic(each.group) for members in groups.values() for each in members}
    for place, picture in sorted(enumerate(pictures), key=lambda pair: isinstance(pair[1], EnvelopePicture)):
        if key := _shaping_key(picture):
            topics[topic_of[key]].pictures.append(place)
    kin = Counter(map(_topic, groups))
    tabled = {
        _topic(name) for name, members in groups.items() if _table_rows(members) and kin[_topic(name)] > 1
    }
    return {t: each for t, each in topics.items() if each.pictures or _is_numbered(t) or t in tabled}


def _divided(section: Section, pictures: Sequence[Picture]) -> list[Section]:
    """The inner tabs of a large section. The first has its small groups, under its envelopes and filter."""
    subjects: dict[str, Section] = {}
    for name, members in section.groups.items():
        word = (name.removeprefix(section.title).split() or [name])[0]
        subject = subjects.setdefault(word, Section(word[0].upper() + word[1:]))
        subject.groups[name], keys = members, {each.key for each in members}
        subject.pictures += [place for place in section.pictures if _shaping_key(pictures[place]) in keys]
    large = [each for each in subjects.values() if each.pictures or each.size >= _OWN_INNER_TAB]
    large.sort(key=lambda each: _SIGNAL_PATH.get(each.title, len(_SIGNAL_PATH)))
    if not (small := [each for each in subjects.values() if each not in large]):
        return large
    first = Section(
        small[0].title if _is_numbered(section.title) else "General",
        [place for place in section.pictures if not isinstance(pictures[place], LfoPicture)],
        {name: members for each in small for name, members in each.groups.items()},
    )
    return [first, *large]


def _overflow(first: Section, pictures: Sequence[Picture]) -> Section:
    """Takes from the first tab the groups that would crowd out its waveform, its zones or its layers."""
    if any(isinstance(picture, KeyMap) for picture in pictures):
        settings, first.groups = Section(_SETTINGS, groups=first.groups), {}
        return settings
    if first.tables_first:
        plain = [name for name, members in first.groups.items() if not _table_rows(members)]
        is_crowded = sum(len(first.groups[name]) for name in plain) > _UNDER_LAYERS
        small = [name for name in first.groups if name not in plain][:1] + plain[:1]
        crowd = [name for name in first.groups if is_crowded and name not in small]
        return Section(_SETTINGS, groups={name: first.groups.pop(name) for name in crowd})
    drawn = {
        marker.key for picture in pictures if isinstance(picture, WavePicture) for marker in picture.markers
    }
    rows, moved = 0, {}
    for name, members in list(first.groups.items()):
        rows += len(members)
        if drawn and rows > _UNDER_WAVE and drawn.isdisjoint(each.key for each in members):
            moved[name] = first.groups.pop(name)
    return Section(", ".join(moved) if len(moved) <= 2 else "More", groups=moved)


def _is_numbered(topic: str) -> bool:
    return " " in topic


def _shaping_key(picture: Picture) -> str | None:
    """A key that tells which group the picture of a filter, an envelope or an LFO draws."""
    if isinstance(picture, EnvelopePicture):
        return next((point.time for point in picture.points if point.time), None)
    if isinstance(picture, LfoPicture):
        return picture.rate
    return picture.cutoff if isinstance(picture, FilterPicture) else None


def _topic(group: str) -> str:
    """A group's topic: "TVF" for "TVF Envelope", and "Tone 1" for "Tone 1 LFO"."""
    first, *rest = group.split() or [""]
    return f"{first} {rest[0]}" if rest and rest[0].isdecimal() else first


def _table_rows(members: Sequence[Field]) -> int:
    return len(table_shape([each for each in members if each.row])[0])
