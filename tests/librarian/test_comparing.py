import pytest

from app.formats.document import Document
from app.formats.errors import WavebankError
from app.formats.pictures import KeyMap
from app.formats.schema.fields import NO_LINK, Link, Number
from app.librarian import rearrange
from app.librarian.comparing import saved_version
from app.librarian.editing import edit
from app.paths import demo_images


@pytest.fixture(params=demo_images(), ids=lambda path: path.name)
def document(request, tmp_path):
    with Document.open(request.param) as demo:
        demo.save_as(tmp_path / "saved.img", "plain")
        yield demo


def all_bytes(document):
    return document.image.read(0, document.image.size)


def mapped(document):
    """An item with several zones, and its key map."""
    found = ((item, each) for item in document.medium.items() for each in item.pictures())
    return next((item, each) for item, each in found if isinstance(each, KeyMap) and len({*each.slots}) > 2)


def revert(document, item):
    saved = saved_version(document)
    with document.editing():
        saved.revert(list(saved.changed_within(item)))


def test_there_is_nothing_to_compare_until_an_edit_or_after_a_save(document):
    item, _ = mapped(document)
    assert saved_version(document) is None
    for before, name in ((item.name, "One"), ("One", "Two")):
        edit(item, {"name": name})
        assert saved_version(document).values(item) == {"name": before}
        document.save()
        assert saved_version(document) is None


def test_every_number_of_every_kind_is_marked_and_reverted_to_the_same_bytes(document):
    before, tried = all_bytes(document), 0
    for item in {item.kind: item for item in document.medium.items()}.values():
        fields = {(field.group, field.label): field for field in item.layout.fields.values()}
        for field in fields.values():
            if not isinstance(field, Number) or isinstance(field, Link) or field.read_only:
                continue
            if field.key.endswith("sub_sample"):  # switching one on fills bytes that are otherwise unused
                continue
            value, (low, high) = item.record[field.key], item.limits(field, item.record)
            try:
                with document.editing():
                    edit(item, {field.key: low if value != low else high})
            except WavebankError:
                continue
            if item.record[field.key] != value:
                assert saved_version(document).values(item)[field.key] == value
                revert(document, item)
                assert all_bytes(document) == before, (item.id, field.key)
                tried += 1
    assert tried > 8


def test_a_change_below_an_item_counts_as_its_change(document):
    item, key_map = mapped(document)
    used = document.medium.at(key_map.target, max(key_map.slots))
    key = "level" if "level" in used.record else "root_key"
    edit(used, {key: 33})
    saved = saved_version(document)
    assert (saved.has_changed(item), list(saved.changed_within(item))) == (False, [used])


def test_keys_go_back(document):
    item, key_map = mapped(document)
    item.assign_keys(key_map.layer, dict.fromkeys(range(40, 70), NO_LINK))
    edit(item, {"name": "Other"})
    saved_version(document).revert_keys(item)
    assert key_map in item.pictures() and item.name == "Other"


@pytest.mark.parametrize("length", [0.3, 1])
def test_audio_goes_back_with_its_points_though_its_room_was_taken(document, length):
    def sound(item):
        sample = item.sample()
        return sample.audio.read().tobytes(), sample.start, sample.end, sample.loop

    first, second = [each for each in document.medium.items() if each.sample()][:2]
    before, audio = sound(first), first.sample().audio.read()
    with document.editing():
        first.store_audio(audio[: int(length * len(audio))] // 2)
        second.store_audio(second.sample().audio.read() // 2)
    other = sound(second)
    revert(document, first)
    assert (sound(first) == before, sound(second) == other) == (True, True)


def test_a_link_to_a_deleted_item_is_not_reverted(document):
    item, key_map = mapped(document)
    with document.editing():
        rearrange.delete([document.medium.at(key_map.target, max(key_map.slots))])
    with pytest.raises(WavebankError, match="has been deleted"):
        revert(document, item)
