"""`python -m tools.make_reference` writes docs/parameters.md from the records' declarations."""

import re
from collections.abc import Iterator
from pathlib import Path

from app.formats.families import families
from app.formats.schema.fields import ADVANCED, Field
from app.formats.schema.record import Layout

TARGET = Path(__file__).parent.parent / "docs" / "parameters.md"

_NUMBER = re.compile(r"\d+|(?<=^part_)[a-h]")
_INTRODUCTION = """# Parameters

The keys that `wavebank show` prints and `wavebank set` takes. `python -m tools.make_reference` writes this
page from the declarations that also make the forms.

Fields that differ only in a number, such as those of each part or key, share a line that gives the first and
the last key. Points are further limited by the audio and by each other. Wavebank maintains the fields marked
*kept*. Bytes and bits of unknown meaning are not listed: their keys begin with `bytes_` or `bits_`.
"""


def reference() -> str:
    lines = [_INTRODUCTION]
    for family in families():
        for title, layout in family.layouts().items():
            lines += [
                f"## {title}\n",
                "| Group | Parameter | Key | Values |",
                "|---|---|---|---|",
                *_rows(layout),
                "",
            ]
    return "\n".join(lines)


def _rows(layout: Layout) -> Iterator[str]:
    alike: dict[tuple[str, str], list[Field]] = {}
    for field in layout.fields.values():
        if not re.search(r"(^|_)(bytes|bits)_", field.key):
            alike.setdefault((_NUMBER.sub("", field.key), _values(field)), []).append(field)
    groups = [field.group for field in layout.fields.values() if field.group != ADVANCED] + [ADVANCED]
    heading = None
    for (_, values), fields in sorted(alike.items(), key=lambda row: groups.index(row[1][0].group)):
        first, last = fields[0], fields[-1]
        keys = f"`{first.key}`" if first is last else f"`{first.key}` … `{last.key}`"
        cells = (first.group if first.group != heading else "", first.title, keys, values)
        yield f"| {' | '.join(cells)} |"
        heading = first.group


def _values(field: Field) -> str:
    return "*kept*" if field.read_only else f"{field.allowed()}{f'. {field.help}' if field.help else ''}"


if __name__ == "__main__":
    TARGET.write_text(reference(), "utf-8")
