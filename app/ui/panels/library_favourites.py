"""The library's favourites. They are kept with the settings, since the index may be deleted at any time."""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from app.formats.hints import Hints
from app.ui.settings import Settings

if TYPE_CHECKING:
    from app.librarian.library import Hit

_KEY = "library/favourites"
_TEXTS = ("id", "kind", "name", "label", "description")


class Favourites:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @cached_property
    def hits(self) -> "list[Hit]":
        from app.librarian.library import Hit

        hits = []
        with suppress(ValueError, KeyError, TypeError):
            for row in json.loads(self._settings.text(_KEY, "[]")):
                hints = Hints(member=row["member"], drive=row["drive"])
                texts = {name: row[name] for name in _TEXTS}
                hits.append(Hit(Path(row["path"]), hints=hints, kinds=tuple(row["kinds"]), **texts))
        return hits

    def has_all(self, hits: "Sequence[Hit]") -> bool:
        return set(hits) <= set(self.hits)

    def switch(self, hits: "Sequence[Hit]") -> None:
        """Add these to the favourites, or take them out if they are all in there."""
        if self.has_all(hits):
            self.hits = [hit for hit in self.hits if hit not in hits]
        else:
            self.hits = list(dict.fromkeys([*self.hits, *hits]))
        self._settings.setValue(_KEY, json.dumps([_stored(hit) for hit in self.hits]))


def _stored(hit: "Hit") -> dict[str, object]:
    place = {"path": str(hit.path), "member": hit.hints.member, "drive": hit.hints.drive}
    return {**place, "kinds": hit.kinds, **{name: getattr(hit, name) for name in _TEXTS}}
