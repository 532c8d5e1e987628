"""A save in place is cut at each write, and the image is read as a sampler would: without a journal."""

import os
import zlib

import pytest

from app.formats.containers.memory import Memory
from app.formats.document import Document
from app.formats.saving.undo import travel
from app.formats.sound.instrument import Instrument
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from tests.builders import saved, sine
from tests.formats.saving.scenes import intercept

pytestmark = pytest.mark.usefixtures("large_begins_early")

DISKS = ["s760-disk", "s770-disk", "s550-disk"]


def add(document):
    sounds = [Instrument.of_sample(sine(hertz, 1.0, 30000)) for hertz in (110, 330)]
    add_fitted(document.medium, sounds, "New")


def delete(document):
    rearrange.delete([item for item in document.medium.walk() if item.kind.has_audio and item.name == "Low"])


def delete_all_and_add(document):
    rearrange.delete(document.medium.items())
    add(document)


def delete_and_add(document):
    delete(document)
    add(document)


def sounds(data):
    """Each listed sample's name, with a checksum of its audio, and whether Check finds a fault."""
    medium = Document.of(Memory(data)).medium
    if any(finding.fault for finding in medium.check()):
        return None
    samples = [item for item in medium.walk() if item.kind.has_audio]
    return {(item.name, zlib.crc32(item.sample().audio.read().tobytes())) for item in samples}


def cuts(path, work):
    """The sounds on the image before each write to it, and half way through each, and the calls in order."""
    found, calls = [], []

    def look(_, name, arguments):
        if os.path.samestat(os.fstat(arguments[0]), path.stat()):
            calls.append(name)
            if name == "write":
                data, at = bytearray(path.read_bytes()), os.lseek(arguments[0], 0, os.SEEK_CUR)
                found.append(sounds(bytes(data)))
                half = arguments[1][: max(len(arguments[1]) // 2 - (at + len(arguments[1]) // 2) % 512, 0)]
                data[at : at + len(half)] = half
                found.append(sounds(bytes(data)))

    with pytest.MonkeyPatch.context() as patch:
        intercept(patch, look, ("write", "fsync"))
        work()
    return found, calls


@pytest.mark.parametrize("edit", [add, delete, delete_and_add, delete_all_and_add])
@pytest.mark.parametrize("kind", DISKS)
def test_no_cut_lists_a_sample_with_the_wrong_audio_unless_check_sees_it(tmp_path, kind, edit):
    path = saved(kind, tmp_path)
    old = sounds(path.read_bytes())
    with Document.open(path) as document:
        edit(document)
        found, _ = cuts(path, document.save)
    new = sounds(path.read_bytes())
    assert old and new and old != new and found[0] == old
    assert [listed - old - new for listed in found if listed and listed - old - new] == []


@pytest.mark.parametrize("kind", DISKS)
def test_new_audio_is_synced_while_the_image_is_still_the_old_one(tmp_path, kind):
    path = saved(kind, tmp_path)
    old = sounds(path.read_bytes())
    with Document.open(path) as document:
        add(document)
        found, calls = cuts(path, document.save)
    audio_writes = calls.index("fsync")
    assert audio_writes and "write" in calls[audio_writes:]
    assert found[: 2 * audio_writes + 1] == [old] * (2 * audio_writes + 1)


@pytest.mark.parametrize("kind", DISKS)
def test_an_undo_unlists_audio_before_it_takes_it_away(tmp_path, kind):
    path = saved(kind, tmp_path)
    old = sounds(path.read_bytes())
    with Document.open(path) as document:
        add(document)
        document.save()
    new = sounds(path.read_bytes())
    found, _ = cuts(path, lambda: travel([path], 1))
    assert found[0] == new and found[-1] == old
    assert all(listed <= new for listed in found if listed)
