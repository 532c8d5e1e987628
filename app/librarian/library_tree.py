"""The library as a tree to browse: folders, their images, and the sounds in those by kind."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.librarian.library import Hit, Library


@dataclass(frozen=True)
class Branch:
    """One row of the tree."""

    key: Hashable  # tells it from the other rows under its parent, also after the index has changed
    title: str
    symbol: str
    detail: str = ""
    hits: "Sequence[Hit]" = ()  # the sounds or images that it stands for
    hit: "Hit | None" = None  # the one sound or image that it is
    folder: Path | None = None
    children: "Callable[[], list[Branch]] | None" = field(default=None, compare=False)


@dataclass(frozen=True)
class Filter:
    """An empty text lets everything through."""

    kind: str = ""
    machine: str = ""

    def admits(self, hit: "Hit") -> bool:
        kinds = (hit.kind,) if hit.id else hit.kinds
        return self.machine in ("", hit.machine) and (not self.kind or self.kind in kinds)


def folder_branch(library: "Library", images: "Sequence[Hit]", wanted: Filter) -> Branch:
    """A library's own folder, with those of its images that pass the filter."""
    return _folder(library, library.folder, [image for image in images if wanted.admits(image)], wanted)


def found_branch(hit: "Hit", library: "Library | None" = None, wanted: Filter | None = None) -> Branch:
    """A sound or image that is shown away from its place, and so names its file."""
    if not hit.id and library:
        return _image(library, hit, wanted or Filter())
    return Branch(hit, hit.name, hit.kind, file_title(hit), [hit], hit)


def file_title(hit: "Hit") -> str:
    name = Path(hit.hints.member or hit.path).name
    return f"{name}, drive {hit.hints.drive}" if hit.hints.drive > 1 else name


def plural(kind: str) -> str:
    """A kind's key as a heading. The families, which know it better, take too long to import."""
    return kind.replace("_", " ").replace("-", " ").capitalize() + ("es" if kind.endswith("ch") else "s")


def _folder(library: "Library", folder: Path, images: "Sequence[Hit]", wanted: Filter) -> Branch:
    children = partial(_in_folder, library, folder, images, wanted)
    return Branch(
        folder, folder.name or str(folder), "folder", f"{len(images):,}", images, None, folder, children
    )


def _in_folder(library: "Library", folder: Path, images: "Sequence[Hit]", wanted: Filter) -> list[Branch]:
    """Folders first. An archive or a card with several images is shown as a folder too."""
    depth = len(folder.parts)
    below: dict[str, list[Hit]] = {}
    for image in images:
        below.setdefault(image.path.parts[depth], []).append(image)
    folders, files = [], []
    for name, held in sorted(below.items(), key=lambda pair: _natural(pair[0])):
        if len(held[0].path.parts) > depth + 1:
            folders.append(_folder(library, folder / name, held, wanted))
        elif len(held) > 1:
            children = partial(_in_file, library, held, wanted)
            folders.append(Branch(folder / name, name, "folder", f"{len(held):,}", held, children=children))
        else:
            files.append(_image(library, held[0], wanted))
    return folders + files


def _in_file(library: "Library", images: "Sequence[Hit]", wanted: Filter) -> list[Branch]:
    titles = (file_title(image) if image.hints.member else f"Drive {image.hints.drive}" for image in images)
    rows = (
        replace(_image(library, image, wanted), title=title)
        for image, title in zip(images, titles, strict=True)
    )
    return sorted(rows, key=lambda row: _natural(row.title))


def _image(library: "Library", image: "Hit", wanted: Filter) -> Branch:
    def children() -> list[Branch]:
        return _level(library.contents(image), "", wanted)

    return Branch(image, file_title(image), image.kind, image.machine, [image], image, children=children)


def _level(hits: "Sequence[Hit]", prefix: str, wanted: Filter) -> list[Branch]:
    """The items of an image, an area or a ROM: under a heading for each kind, unless there is only one."""
    inside: dict[str, list[Hit]] = {}
    for hit in hits:
        holder, is_nested, _ = hit.id.removeprefix(prefix).partition("/")
        if is_nested:
            inside.setdefault(prefix + holder, []).append(hit)
    rows: dict[str, list[Branch]] = {}
    for hit in (hit for hit in hits if "/" not in hit.id.removeprefix(prefix)):
        held = inside.get(hit.id, [])
        if wanted.admits(hit) or any(map(wanted.admits, held)):
            within = Filter() if hit.kind == wanted.kind else wanted
            children = partial(_level, held, f"{hit.id}/", within) if held else None
            rows.setdefault(hit.kind, []).append(
                Branch(hit, hit.name, hit.kind, "", [hit], hit, None, children)
            )
    if len(rows) == 1:
        return next(iter(rows.values()))
    return [_heading(kind, listed) for kind, listed in rows.items()]


def _heading(kind: str, rows: list[Branch]) -> Branch:
    hits = [hit for row in rows for hit in row.hits]
    return Branch(kind, plural(kind), kind, f"{len(rows):,}", hits, children=lambda: rows)


def kinds_and_machines(images: "Sequence[Hit]") -> tuple[list[str], list[str]]:
    """What the filters can offer for these images."""
    kinds = {kind for image in images for kind in image.kinds}
    return sorted(kinds), sorted({image.machine for image in images} - {""}, key=_natural)


def _natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts "Disk 2" before "Disk 10"."""
    parts = re.findall(r"([0-9]{1,9})|([^0-9]+)", name.casefold())
    return [(0, number.zfill(9)) if number else (1, text) for number, text in parts]
