"""A user's list of multisample names: text or CSV, one to a line, numbered or not."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from app.formats.errors import WavebankError
from app.formats.files import naming, read_whole, text_of

_LARGEST = 1 << 20
_LONGEST_NAME = 64
_LONGEST_TITLE = 10  # rows
_DELIMITERS = "\t;,|"
_NUMBERED_LINE = re.compile(r"(\d{1,5})[.:)]?\s+(.+)")
# A whole number as people and spreadsheets write it: 7, 007, 7., 7.0, 7,00, '7 or ="007".
_NUMBER = re.compile(r"""[='"#+]*(\d{1,5})(?:[.,]0*|[:)"])?""")
_EXPONENT = re.compile(r"\d(\.\d+)?E\+0?[0-4]", re.IGNORECASE)
_NAME_HEADING = re.compile(
    r"((multi ?sample|wave(form)?)[ _]?)?name|multi ?sample|wave(form)?", re.IGNORECASE
)
_NUMBER_HEADING = re.compile(r"((multi ?sample|wave(form)?)[ _]?)?(no\.?|nr\.?|num(ber)?|#)", re.IGNORECASE)
_NO_CONTENT = re.compile(r"```\w*|sep=.", re.IGNORECASE)  # a Markdown fence; Excel's note of the delimiter
_COLOUR = re.compile(r"\x1b\[[\d;]*m")

Row = list[str]


def read_names(path: Path) -> dict[int, str]:
    """Read names by slot. Numbers count from 1, as in Roland's wave lists, unless there is a 0 among them."""
    with naming(path):
        if "\0" in (text := text_of(read_whole(path, _LARGEST))):
            raise WavebankError("It is no list of names, which is a text or CSV file.")
        lines = [line for line in text.rstrip().splitlines() if not _NO_CONTENT.fullmatch(line.strip(' "'))]
        try:
            names = {slot: _shown(name) for slot, name in _names(lines).items()}
        except csv.Error as error:
            raise WavebankError(f"It is no list of names: {error}.") from error
        if not any(names.values()):
            raise WavebankError("The list holds no names.")
    return {slot: name for slot, name in names.items() if name}


def _names(lines: Sequence[str]) -> dict[int, str]:
    """A name may hold a comma or begin with a number, so columns count only where the lines agree on them."""
    tables = [_table(lines, delimiter) for delimiter in _DELIMITERS]
    for rows in tables:
        if (names := _under_headings(rows)) is not None:
            return names
    for rows in tables:
        if _is_numbered(rows):
            return _by_number(rows)
    for rows in tables[:-1]:
        if all(len(row) > 1 for row in rows if any(row)):
            return {slot: row[0] for slot, row in enumerate(rows) if row}
    plain = [line.strip().strip('"') for line in lines]
    plain = plain[1:] if plain and _NAME_HEADING.fullmatch(plain[0]) else plain
    rows = [list(match.groups()) if (match := _NUMBERED_LINE.fullmatch(line)) else [line] for line in plain]
    return _by_number(rows) if _counts_up(rows) else dict(enumerate(plain))


def _table(lines: Sequence[str], delimiter: str) -> list[Row]:
    rows = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def _under_headings(rows: Sequence[Row]) -> dict[int, str] | None:
    """The names of a table whose columns have headings. A spreadsheet may have a title above those."""
    for line, headings in enumerate(rows[: _LONGEST_TITLE + 1]):
        named = [column for column, cell in enumerate(headings) if _NAME_HEADING.fullmatch(cell)]
        has_columns = len(headings) > 1 and any(len(row) > 1 for row in rows[line + 1 :])
        if not (has_columns and named) or _number(headings[0]) is not None:
            continue
        body = [row + [""] * (len(headings) - len(row)) for row in rows[line + 1 :]]
        numbers = next((column for column, cell in enumerate(headings) if _NUMBER_HEADING.fullmatch(cell)), 0)
        pairs = [[row[numbers], row[named[-1]]] for row in body]
        if numbers != named[-1] and _is_numbered(pairs):
            return _by_number(pairs)
        return {slot: name for slot, (_, name) in enumerate(pairs)}
    return None


def _is_numbered(rows: Sequence[Row]) -> bool:
    """Whether at least half of the rows have a number and a name, not counting a title."""
    numbered = [len(row) > 1 and _number(row[0]) is not None for row in rows if any(row)]
    if True not in numbered[: _LONGEST_TITLE + 1]:
        return False
    return 2 * sum(numbered) > len(numbered) - numbered.index(True)


def _counts_up(rows: Sequence[Row]) -> bool:
    """Whether the numbers that begin lines of text are the list's own, and not those of "808 Kick"."""
    filled = [row for row in rows if any(row)]
    numbers = [int(row[0]) for row in filled if len(row) > 1]
    if len(numbers) == len(filled):
        return 0 < len(numbers) == len(set(numbers))
    return _is_numbered(rows) and len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))


def _by_number(rows: Sequence[Row]) -> dict[int, str]:
    """Titles, headings and totals are passed over. A name whose number is in doubt is refused."""
    names: dict[int, str] = {}
    has_title = any(_number(row[0]) in (0, 1) for row in rows if row)
    for cell, name, *_ in (row for row in rows if len(row) > 1):
        if (number := _number(cell)) is not None:
            if names.setdefault(number, name) != name:
                raise WavebankError(f"The number {number} stands before both {names[number]!r} and {name!r}.")
        elif (
            name and _number(name) is None and not _NAME_HEADING.fullmatch(name) and (names or not has_title)
        ):
            raise WavebankError(f"The name {name!r} has {cell!r} for its number. Give it a whole number.")
    return {number - (0 not in names): name for number, name in names.items()}


def _number(cell: str) -> int | None:
    if _EXPONENT.fullmatch(cell) and float(cell).is_integer():
        return int(float(cell))
    return int(match[1]) if (match := _NUMBER.fullmatch(cell)) else None


def _shown(name: str) -> str:
    """A name on one line, with ordinary spaces and no control codes."""
    spaced = re.sub(r"\s", " ", _COLOUR.sub("", name))
    return "".join(filter(str.isprintable, spaced)).strip()[:_LONGEST_NAME]
