"""Looking at a container without any medium on it."""

from contextlib import closing

from app.formats.containers.unwrap import open_container
from app.formats.containers.views import overlaid
from app.formats.hints import Hints
from tests.differences import differing


def opened(path, **hints):
    return closing(open_container(path, Hints(**hints)))


def contents(path, **hints):
    with opened(path, **hints) as container:
        return container.head(container.size)


def store(path, writes):
    """Make these logical writes, and return the offsets of the stored bytes that changed."""
    with opened(path) as container:
        (stored,) = container.store(writes)
    before = stored.path.read_bytes()
    after = overlaid(before, stored.writes)
    stored.path.write_bytes(after)
    return differing(before, after)
