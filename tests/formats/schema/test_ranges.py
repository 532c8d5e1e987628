"""The quick range check finds just what asking every field finds."""

import random

import pytest

from app.formats.document import Document
from app.formats.schema.fields import Link, Number
from app.formats.schema.record import Record
from tests.specimens import ALL


def asked_one_by_one(record):
    numbers = [f for f in record.layout.fields.values() if isinstance(f, Number) and not isinstance(f, Link)]
    return [(field, record.stored(field)) for field in numbers if not field.allows(record.stored(field))]


@pytest.mark.parametrize("name", ["s760-floppy", "s550-floppy", "srx"])
def test_a_stray_byte_is_found_wherever_it_lies(name, tmp_path):
    chance, found = random.Random(0), 0
    with Document.open(ALL[name](tmp_path)) as document:
        records = {item.layout: item.record for item in document.medium.walk()}
    for layout, record in records.items():
        for offset in range(min(layout.size, 512)):
            data = bytearray(record.data)
            data[offset] = chance.randrange(256)
            changed = Record(layout, bytes(data))
            assert list(changed.out_of_range().items()) == asked_one_by_one(changed)
            found += bool(changed.out_of_range())
    assert found
