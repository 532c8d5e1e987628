"""The media that are open just now, so that a patch on one can play the waves of another."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from app.formats.medium import Medium

_open: WeakKeyDictionary[Medium, None] = WeakKeyDictionary()
_lock = Lock()  # images are opened, and instruments read, on other threads


def add(medium: Medium) -> None:
    with _lock:
        _open[medium] = None


def remove(medium: Medium) -> None:
    with _lock:
        _open.pop(medium, None)


def latest_first() -> list[Medium]:
    with _lock:
        return list(_open)[::-1]
