"""What must hold on every format and in every container."""

from collections import Counter

import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.schema.fields import NO_LINK, Bytes, Link, Number, Text
from app.formats.schema.record import shared_values
from tests.specimens import ALL
from tests.specimens.containers import UNWRITABLE

SPECIMENS = ALL | UNWRITABLE


@pytest.fixture(scope="module", params=sorted(SPECIMENS))
def path(request, tmp_path_factory):
    return SPECIMENS[request.param](tmp_path_factory.mktemp("specimen"))


@pytest.fixture
def document(path):
    with Document.open(path) as opened:
        yield opened


def everything(medium):
    inner = [contents for item in medium.items() if (contents := item.contents())]
    return [*medium.walk(), *(item for each in (medium, *inner) for item in each.settings())]


def one_of_each_layout(medium):
    return list({item.layout: item for item in everything(medium)}.values())


def ends(item, field):
    if isinstance(field, Link):
        slots = list(item.medium.slots(field.target))
        return [*slots[:1], *slots[-1:], *([NO_LINK] if field.low == NO_LINK else [])]
    if isinstance(field, Number):
        return [
            *item.limits(field, item.record),
            *(n for n in field.names if not field.low <= n <= field.high),
        ]
    if isinstance(field, Text):
        return ["!", "~" * field.length]
    assert isinstance(field, Bytes)
    return [bytes([byte] * field.length).hex(" ") for byte in (0x00, 0xFF)]


def changed_bits(before, after):
    difference = int.from_bytes(before, "little") ^ int.from_bytes(after, "little")
    bits = set()
    while difference:
        bits.add(difference.bit_length() - 1)
        difference ^= 1 << difference.bit_length() - 1
    return bits


def bits_of(entries):
    return [8 * entry.base + bit for entry in entries for bit in entry.encoding.bits()]


def test_looking_changes_nothing_and_saving_gives_the_same_files(path, document):
    files = {file: file.read_bytes() for file in path.parent.iterdir() if file.is_file()}
    for item in everything(document.medium):
        record = item.record
        assert all(field.show(record[key]) is not None for key, field in item.layout.fields.items())
        item.pictures(), item.instrument(), item.marks(), item.users(), item.detail()
    assert not document.modified
    if document.can_save:
        document.save()
    assert {file: file.read_bytes() for file in path.parent.iterdir() if file.is_file()} == files


def test_a_declaration_covers_each_bit_of_its_record_once(document):
    for item in one_of_each_layout(document.medium):
        layout = item.layout
        assert len(item.record.data) == layout.size
        owners = [*layout.fields.values(), *layout.copies]
        assert Counter(bits_of(owners)) == Counter(range(8 * layout.size)), item
        assert len(layout.known) == len(layout.entries) - len(layout.copies), "two fields share a key"
        assert all(field.group and field.label for field in layout.fields.values())


def test_what_is_printed_is_taken_back(document):
    for item in everything(document.medium):
        record = item.record
        item.set({key: str(field.plain(record[key])) for key, field in item.layout.known.items()})
    assert not document.modified


_tried = set()  # a container changes nothing above the logical bytes, so each layout is tried once


def test_each_field_at_both_ends_changes_only_its_bytes_and_undoes(document):
    for item in one_of_each_layout(document.medium):
        if (type(item), item.layout) not in _tried:
            _tried.add((type(item), item.layout))
            for field in item.layout.fields.values():
                if not field.read_only:
                    for value in ends(item, field):
                        set_and_undo(document, item, field, value)
    assert not document.modified


def set_and_undo(document, item, field, value):
    layout, extents, image = item.layout, item.extents(), document.image
    before, record = image.gather(extents), item.record.data  # the same, but in a SysEx file
    with document.editing() as edit:
        item.set({field.key: value})
    assert item.record[field.key] == value, (item, field.key)
    after = (
        item.record.data if item.extents() == extents else image.gather(extents)
    )  # a sub-sample came or went
    changed = changed_bits(record, after)
    own = set(bits_of([field, *(copy for copy in layout.copies if field.key in copy.of)]))
    # A link also moves the totals, and a sub-tone's copies, that follow from it.
    if not isinstance(field, Link):
        assert changed <= own, (item, field.key)
        if not reaches_other_records(item, field):
            inside = sum(a != b for a, b in zip(before, image.gather(extents), strict=True))
            pages = (zip(*page, strict=True) for page in edit.pages.values())
            assert sum(a != b for page in pages for a, b in page) == inside, (item, field.key)
    image.apply(edit.reversed())
    assert image.gather(extents) == before
    assert not document.modified


def reaches_other_records(item, field):
    return (field.key == "rate" and item.kind.key == "tone") or field.key.endswith("_sub_sample")


def test_a_number_past_its_range_is_refused(document):
    for item in one_of_each_layout(document.medium):
        numbers = [f for f in item.layout.fields.values() if isinstance(f, Number) and not f.read_only]
        for field in numbers[:40]:
            beyond = max([field.high, *field.names]) + 1
            if item.record[field.key] != beyond and str(beyond) not in field.names.values():
                with pytest.raises(WavebankError, match=field.key):
                    item.set({field.key: beyond})
    assert not document.modified


def test_an_edit_is_there_after_saving_and_reopening(path, document, tmp_path):
    samples = [item for item in document.medium.walk() if item.sample() and "root_key" in item.record]
    item, key = (samples[0], "root_key") if samples else (document.medium.items("patch")[0], "level")
    if item.field(key).read_only:
        pytest.skip("its tables lie in another file")
    item.set({key: 99})
    [first, *_] = document.write_copy(tmp_path / "copy")
    with Document.open(first) as reopened:
        again = reopened.medium.find(item.id)
        assert again.record[key] == 99
        assert not samples or (again.sample().audio.read() == item.sample().audio.read()).all()


def test_shared_values_are_those_that_every_record_has(document):
    by_kind = {}
    for item in everything(document.medium):
        by_kind.setdefault(item.kind, []).append(item.record)
    for records in by_kind.values():
        alike = {key: value for key, value in records[0].items() if all(r.get(key) == value for r in records)}
        assert shared_values(records) == alike
