"""The rows of the tree. Each finds its children when it is first asked for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from app.formats.errors import WavebankError
from app.formats.findings import Finding
from app.formats.item import Item, Kind
from app.formats.medium import Medium
from app.ui.selection import Destination, place_of
from app.ui.selection import holder_of as holder_of
from app.ui.session import Session
from app.ui.words import in_sentence

_FEW_SIBLINGS = 48  # up to here, rows are read ahead so that an empty one shows no arrow
_FEW_ITEMS = 400  # up to here, a medium is searched for unused items before anybody asks
_MANY_AT_TOP = 128  # past this, the top items would bury the folders below them


@dataclass(frozen=True)
class Remarks:
    """What stands to the right of a name. It may take a while to find out."""

    detail: str = ""
    marks: Sequence[Finding] = ()


class Node:
    symbol = ""

    def __init__(self, parent: Node | None, key: object) -> None:
        self.parent = parent
        self.key = key  # the same before and after an edit, and unique among its siblings
        self.row = 0
        self.loaded: list[Node] | None = None
        self.shown_title = ""
        self.shown_remarks = Remarks()
        self.title_age = self.remarks_age = -1

    @property
    def place(self) -> Destination:
        assert self.parent
        return self.parent.place

    @property
    def children(self) -> list[Node]:
        if self.loaded is None:
            self.loaded = []
            self.adopt(self.read_children())
        return self.loaded

    @property
    def is_expandable(self) -> bool:
        return self.loaded != []

    def title(self) -> str:
        return str(self.key)

    def tip(self) -> str:
        return ""

    def remarks(self) -> Remarks:
        return Remarks()

    def items(self) -> list[Item]:
        """What selecting it selects."""
        return []

    def follow(self, fresh: Node) -> None:
        """Take over what a newly made node of the same key knows."""

    def read_children(self) -> list[Node]:
        try:
            return self._make_children()
        except WavebankError as error:
            return [NoteNode(self, str(error))]

    def adopt(self, children: list[Node]) -> None:
        self.loaded = children
        for row, child in enumerate(children):
            child.row = row

    def child(self, key: object) -> Node | None:
        return next((child for child in self.children if child.key == key), None)

    def lineage(self) -> Iterator[Node]:
        """This row and the rows above it."""
        node = self
        while node.parent:
            yield node
            node = node.parent

    def item_rows(self) -> list[Item]:
        """This row's item and those that it stands under, up to a folder, an area or the image."""
        rows = list(takewhile(lambda node: isinstance(node, ItemNode), self.lineage()))
        items = [item for row in rows for item in row.items()]
        return items[:1] + list(takewhile(lambda item: item.medium is items[0].medium, items[1:]))

    def number(self) -> str:
        """What stands before its name."""
        return ""

    @property
    def is_attached(self) -> bool:
        return all(n.parent and n.parent.children[n.row : n.row + 1] == [n] for n in self.lineage())

    def _make_children(self) -> list[Node]:
        return []


class NoteNode(Node):
    """A sentence in place of rows."""

    def __init__(self, parent: Node, text: str) -> None:
        super().__init__(parent, text)
        self.loaded = []

    def tip(self) -> str:
        return self.title()


class ImageNode(Node):
    symbol = "image"

    def __init__(self, parent: Node, session: Session) -> None:
        super().__init__(parent, session)
        self.session = session

    @property
    def place(self) -> Destination:
        return Destination(self.session)

    def title(self) -> str:
        return self.session.title + " •" * self.session.document.modified

    def tip(self) -> str:
        document = self.session.document
        lines = (document.description, str(document.path or ""), "Has unsaved changes" * document.modified)
        return "\n".join(filter(None, lines))

    def remarks(self) -> Remarks:
        return Remarks(marks=[Finding(text, fault=True) for text in self.session.document.warnings()])

    def _make_children(self) -> list[Node]:
        return _medium_rows(self, self.session.document.medium)


class ItemNode(Node):
    def __init__(self, parent: Node, item: Item) -> None:
        super().__init__(parent, item.id)
        self.item = item
        self.symbol = "settings" if item.kind.is_settings else item.kind.key

    @property
    def place(self) -> Destination:
        return place_of(super().place.session, self.item)

    @property
    def is_expandable(self) -> bool:
        kind = self.item.kind
        if kind.has_audio or kind.is_settings:
            return False
        if not kind.is_container and self.parent and len(self.parent.children) <= _FEW_SIBLINGS:
            return bool(self.children)
        return self.loaded != []

    def title(self) -> str:
        return self.item.kind.label if self.item.kind.is_settings else self.item.title

    def number(self) -> str:
        """The place as the sampler's screen shows it. A bare count from 0 would only be clutter."""
        label = self.item.slot_label
        return "" if self.item.kind.is_settings or label == str(self.item.slot) else label

    def tip(self) -> str:
        item = self.item
        return (
            "" if item.kind.is_settings else f"{item.title}\n{item.kind.label} {item.slot_label} ({item.id})"
        )

    def remarks(self) -> Remarks:
        return Remarks(self.item.detail(), self.item.marks())

    def items(self) -> list[Item]:
        return [self.item]

    def follow(self, fresh: Node) -> None:
        assert isinstance(fresh, ItemNode)
        self.item = fresh.item

    def _make_children(self) -> list[Node]:
        if self.item.kind.has_audio:
            return []
        if inner := self.item.contents():
            return _medium_rows(self, inner)
        return [ItemNode(self, used) for used in self.item.uses()]


class FolderNode(Node):
    def __init__(self, parent: Node, key: str, medium: Medium) -> None:
        super().__init__(parent, key)
        self.medium = medium

    def follow(self, fresh: Node) -> None:
        assert isinstance(fresh, FolderNode)
        self.medium = fresh.medium

    def _make_children(self) -> list[Node]:
        return [ItemNode(self, item) for item in self.items()] or [NoteNode(self, "None")]


class KindNode(FolderNode):
    symbol = "list"

    def __init__(self, parent: Node, medium: Medium, kind: Kind) -> None:
        super().__init__(parent, kind.key, medium)
        self.kind = kind

    def title(self) -> str:
        return f"All {in_sentence(self.kind.plural)}"

    def remarks(self) -> Remarks:
        return Remarks(f"{len(self.medium.slots(self.kind.key)):,}")

    def items(self) -> list[Item]:
        return self.medium.items(self.kind.key)


class UnusedNode(FolderNode):
    symbol = "unused"

    def __init__(self, parent: Node, medium: Medium) -> None:
        super().__init__(parent, "Unused", medium)

    def tip(self) -> str:
        return "Items that no other item uses"

    def remarks(self) -> Remarks:
        if self.loaded is None and not _is_small(self.medium):
            return Remarks()
        return Remarks(f"{sum(isinstance(child, ItemNode) for child in self.children):,}")

    def items(self) -> list[Item]:
        return [
            item
            for kind in _usable_kinds(self.medium)
            for item in self.medium.items(kind.key)
            if not item.users()
        ]


class SettingsNode(FolderNode):
    symbol = "settings"

    def __init__(self, parent: Node, medium: Medium) -> None:
        super().__init__(parent, "Settings", medium)

    def items(self) -> list[Item]:
        return self.medium.settings()


def _is_small(medium: Medium) -> bool:
    return sum(len(medium.slots(kind.key)) for kind in medium.kinds) <= _FEW_ITEMS


def _present_kinds(medium: Medium) -> list[Kind]:
    return [kind for kind in medium.kinds if not kind.is_settings and medium.slots(kind.key)]


def _usable_kinds(medium: Medium) -> list[Kind]:
    """The kinds that have another kind above them."""
    return [kind for kind in _present_kinds(medium)[1:] if not kind.is_top]


def _medium_rows(parent: Node, medium: Medium) -> list[Node]:
    """The top items, then the unused ones, the flat lists and the settings."""
    kinds = _present_kinds(medium)
    rows: list[Node] = []
    if kinds and len(medium.slots(kinds[0].key)) <= _MANY_AT_TOP:
        rows += [ItemNode(parent, item) for item in medium.items(kinds.pop(0).key)]
    unused = UnusedNode(parent, medium)
    if _usable_kinds(medium) and (not _is_small(medium) or unused.items()):
        rows.append(unused)
    rows += [KindNode(parent, medium, kind) for kind in kinds]
    if not rows:
        rows.append(NoteNode(parent, "Empty: drop sounds here" if medium.audio_format else "Empty"))
    settings = medium.settings()
    if len(settings) > 1:
        return [*rows, SettingsNode(parent, medium)]
    return [*rows, *(ItemNode(parent, item) for item in settings)]
