from contextlib import ExitStack
from itertools import count

import pytest

from app.formats import open_media
from app.formats.document import Document
from app.formats.hints import Hints


@pytest.fixture(autouse=True)
def no_other_rom_is_open():
    for medium in open_media.latest_first():
        open_media.remove(medium)


@pytest.fixture
def opened(tmp_path):
    """Opens bytes, or a path, as a document."""
    numbers = count()
    with ExitStack() as stack:

        def open_(source, **hints):
            if isinstance(source, bytes | bytearray):
                path = tmp_path / f"rom-{next(numbers)}.dump"
                path.write_bytes(source)
                source = path
            return stack.enter_context(Document.open(source, Hints(**hints)))

        yield open_
