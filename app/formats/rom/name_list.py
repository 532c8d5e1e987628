"""A user's list of multisample names: text or CSV, one to a line, numbered or not."""

import csv
import re
from itertools import pairwise
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole, text_of

_LARGEST = 1 << 20
_LONGEST_NAME = 64
_LONGEST_TITLE = 10  # rows
_NUMBERED = re.compile(r"(\d{1,5})[.:)]?\s+(.+)")
_NAME_HEADING = re.compile(
    r"((multi ?sample|wave(form)?)[ _]?)?name|multi ?sample|wave(form)?", re.IGNORECASE
)


def read_names(path: Path) -> dict[int, str]:
    """Read names by slot. Numbers count from 1, as in Roland's wave lists, unless there is a 0 among them."""
    lines = _without_title(_text(path).rstrip().splitlines())
    try:
        rows = _rows(lines)
    except csv.Error as error:
        raise WavebankError(f"{path.name} is no list of names: {error}.") from error
    if rows and any(_NAME_HEADING.fullmatch(cell) for cell in rows[0]):
        rows = _under_heading(rows)
    filled = [row for row in rows if any(row)]
    if filled and all(len(row) > 1 and _is_number(row[0]) for row in filled):
        numbered = {int(row[0]): row[1] for row in filled}
        names = {number - (0 not in numbered): name for number, name in numbered.items()}
    else:
        names = {slot: row[0] for slot, row in enumerate(rows) if row}
    shown = {slot: "".join(filter(str.isprintable, name))[:_LONGEST_NAME] for slot, name in names.items()}
    return {slot: name for slot, name in shown.items() if name}


def _text(path: Path) -> str:
    with naming(path):
        if "\0" in (text := text_of(read_whole(path, _LARGEST))):
            raise WavebankError("It is no list of names, which is a text or CSV file.")
    return text


def _without_title(lines: list[str]) -> list[str]:
    """A spreadsheet may have other rows above its columns' headings."""
    rows = ([cell.strip(' "') for cell in re.split("[\t;,]", line)] for line in lines[: _LONGEST_TITLE + 1])
    for number, (cells, below) in enumerate(pairwise(rows)):
        is_heading = len(cells) > 1 and not _is_number(cells[0]) and any(map(_NAME_HEADING.fullmatch, cells))
        if is_heading and _is_number(below[0]):
            return lines[number:]
    return lines


def _rows(lines: list[str]) -> list[list[str]]:
    """A name may hold a comma or begin with a number, so only what every line has counts as a column."""
    filled = [line for line in lines if line.strip()]
    for delimiter in "\t;,":
        if all(delimiter in line for line in filled):
            return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)]
    matches = [_NUMBERED.fullmatch(line.strip()) for line in filled]
    numbered = [list(match.groups()) for match in matches if match]
    if len(numbered) == len(filled) == len({number for number, _ in numbered}):
        return numbered
    return [[line.strip().strip('"')] for line in lines]


def _under_heading(rows: list[list[str]]) -> list[list[str]]:
    """The names' column, after that of their numbers if it is the first."""
    column = max(place for place, cell in enumerate(rows[0]) if _NAME_HEADING.fullmatch(cell))
    body = [row + [""] * (column + 1 - len(row)) for row in rows[1:]]
    numbered = [[row[0], row[column]] for row in body if column and _is_number(row[0])]
    return numbered or [[row[column]] for row in body]


def _is_number(cell: str) -> bool:
    return cell.isdecimal() and len(cell) <= 5
