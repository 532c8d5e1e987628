"""Flows a form's groups into columns, in reading order, as short as the width allows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

GAP = 22  # pixels between columns
_WHOLE = 7  # rows; a group up to this long is never divided
_WHOLE_ALONE = 4  # the same where no other group would fill the width


class Row(NamedTuple):
    """The widths that a field needs."""

    label: int
    editor: int


class Piece(NamedTuple):
    """Some rows of a group, under a line for its heading."""

    group: int
    rows: range


@dataclass
class Column:
    pieces: list[Piece] = field(default_factory=list)
    label: int = 0
    editor: int = 0

    @property
    def lines(self) -> int:
        return sum(len(piece.rows) + 1 for piece in self.pieces)


def flow(groups: Sequence[Sequence[Row]], width: int) -> list[Column]:
    """Where even one column is too wide, it is that one."""
    if not groups:
        return []
    total = sum(len(rows) + 1 for rows in groups)
    whole = _WHOLE if len(groups) > 1 else _WHOLE_ALONE
    for limit in range(min(whole, max(map(len, groups))) + 1, total):
        columns = _filled(groups, limit)
        if sum(column.label + column.editor + GAP for column in columns) - GAP <= width:
            return columns
    return _filled(groups, total)


def _filled(groups: Sequence[Sequence[Row]], limit: int) -> list[Column]:
    columns = [Column()]
    for number, rows in enumerate(groups):
        count = -(-len(rows) // (limit - 1))
        size = -(-len(rows) // count)
        for start in range(0, len(rows), size):
            part = rows[start : start + size]
            if columns[-1].pieces and (count > 1 or columns[-1].lines + len(part) + 1 > limit):
                columns.append(Column())
            column = columns[-1]
            column.pieces.append(Piece(number, range(start, start + len(part))))
            column.label = max(column.label, *(row.label for row in part))
            column.editor = max(column.editor, *(row.editor for row in part))
    return columns
