"""The files in a folder and below it, as a user sees them."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path


def files_under(folder: Path, refused: Callable[[OSError], object] | None = None) -> Iterator[Path]:
    """Regular files in order of name, without hidden ones. A linked folder is entered once.

    `refused` hears of each folder that cannot be listed.
    """
    entered: set[Path] = set()
    for root, folders, names in os.walk(folder, onerror=refused, followlinks=True):
        real = Path(root).resolve()
        is_new = real not in entered
        entered.add(real)
        folders[:] = sorted(name for name in folders if is_new and _is_visible(name))
        paths = (Path(root, name) for name in sorted(names) if is_new and _is_visible(name))
        yield from filter(os.path.isfile, paths)


def _is_visible(name: str) -> bool:
    return not name.startswith(".") and name not in ("__MACOSX", "$RECYCLE.BIN")
