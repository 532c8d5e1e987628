"""Many items at once end as they would one by one."""

import pytest

from app.formats.errors import CancelledError
from app.formats.schema.fields import NO_LINK
from app.librarian import checking, editing, rearrange
from tests.builders import stocked

KINDS = ("s760-disk", "s760-floppy", "s550-floppy", "srx")


def unlink(item):
    if not item.kind.has_audio and (links := item.links()) and links[0][0].allows(NO_LINK):
        editing.edit(item, {links[0][0].key: NO_LINK})


def shorten(item):
    if (sample := item.sample()) and sample.end > 5000:
        item.store_moved(sample.audio.read(2900, 4000), lambda point: point - 2900)


def outcome(document):
    """The edit. An S-7XX floppy's audio moves up in one go or in several, so what lies after it differs."""
    medium = document.medium
    if medium.format != "s7xx-floppy":
        return document.image.unsaved
    return document.image.read(0, max(sum(medium.audio_extents(slot)[0]) for slot in medium.slots("sample")))


@pytest.mark.parametrize("change", [unlink, shorten])
@pytest.mark.parametrize("kind", KINDS)
def test_edits_in_bulk_write_the_same_bytes(kind, change):
    singly = stocked(kind)
    bulk, before = singly.fork(), singly.image.revision
    for item in singly.medium.items()[::-1]:
        change(item)
    with editing.in_bulk(items := bulk.medium.items()[::-1]):
        for item in items:
            change(item)
    assert singly.image.revision != before
    assert outcome(bulk) == outcome(singly)
    assert checking.check(bulk) == checking.check(singly)


@pytest.mark.parametrize("kind", KINDS)
def test_duplicates_of_several_kinds_share_what_their_originals_use(kind):
    document = stocked(kind)
    originals = [item for item in document.medium.items() if item.kind.key != "volume"]
    twins = rearrange.duplicate(originals)
    assert len({*originals, *twins}) == 2 * len(originals)
    for original, twin in zip(originals, twins, strict=True):
        assert twin.kind == original.kind
        assert twin.name != original.name or not twin.name
        assert twin.uses() == original.uses() or twin.kind.has_audio
    assert not [finding for finding in checking.check(document) if finding.fault]


@pytest.mark.parametrize("work", [rearrange.delete, rearrange.duplicate])
@pytest.mark.parametrize("kind", KINDS)
def test_a_cancel_half_way_leaves_nothing_done(kind, work):
    document = stocked(kind)
    before = dict(document.image.unsaved.pages)

    def cancel_once_something_is_written(done, total):
        if document.image.unsaved.pages != before:
            raise CancelledError

    items = [item for item in document.medium.items() if item.kind.key != "volume"]
    with pytest.raises(CancelledError), document.editing():
        work(items, cancel_once_something_is_written)
    assert document.image.unsaved.pages == before
