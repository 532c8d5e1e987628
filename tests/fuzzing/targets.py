"""What is fuzzed: each specimen's files, the logical bytes inside them, and audio files and SFZ."""

import os
import random
from contextlib import contextmanager, suppress
from functools import cached_property

import pytest

from app.formats.containers.file import StoredFile
from app.formats.document import Document
from app.formats.errors import ChoiceNeededError, WavebankError
from app.formats.exchange.audio_files import read_audio
from app.formats.exchange.sf2.reader import read_sf2
from app.formats.exchange.sfz.reader import read_sfz
from app.formats.image import Image
from app.librarian.checking import check, repair
from tests import specimens
from tests.fuzzing import sources
from tests.fuzzing.mutations import reword, spoil
from tests.specimens import containers

_SIGNATURE = 32
_ITEMS_TRIED = 12
_FRAMES_READ = 1 << 16


def browse(document, chance):
    """What the window and the commands do with an image, on a few of its items."""
    medium = document.medium
    _ = document.description, document.warnings(), document.file_types(), medium.label, medium.room()
    items = [*medium.settings(), *medium.walk()]
    for item in chance.sample(items, min(len(items), _ITEMS_TRIED)):
        _ = item.title, item.detail(), item.uses(), item.users(), item.marks(), item.partner()
        with suppress(WavebankError):
            item.pictures()
            instrument = item.instrument()
            samples = [item.sample(), *(zone.sample for zone in (instrument.zones[:2] if instrument else ()))]
            for sample in filter(None, samples):
                hear(sample)
    findings = check(document)
    if chance.random() < 0.3:
        with suppress(WavebankError), document.editing():
            repair(document, findings)


def hear(sample):
    frames = sample.audio.frames
    assert sample.rate > 0 and 0 <= sample.start <= sample.end <= frames
    assert all(0 <= loop.start < loop.end <= frames for loop in (sample.loop, sample.release_loop) if loop)
    start = max(frames - _FRAMES_READ, 0)
    assert len(sample.audio.read(start)) == frames - start


@contextmanager
def traced(cls):
    """The reads of this class's objects, each with the object."""
    reads, real = [], cls.read
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cls, "read", lambda self, *place: reads.append((self, place)) or real(self, *place))
        yield reads


class Target:
    share = 2  # of the long run's time

    def __init__(self, name, build, folder):
        self.name, self._build, self.folder = name, build, folder

    @cached_property
    def path(self):
        self.folder.mkdir()
        return self._build(self.folder)

    def run(self, number):
        """One case, the same every time. False if it was refused."""
        _ = self.places  # the unspoilt file must work, so an error here is no refusal
        try:
            self.attempt(random.Random(f"{self.name} {number}"))
        except WavebankError as error:
            assert str(error)
            return False
        return True


class Contents(Target):
    """A medium's logical bytes, so that no container's checksum stands in the way."""

    share = 4

    @cached_property
    def document(self):
        return Document.open(self.path)

    @cached_property
    def places(self):
        with traced(Image) as reads:
            browse(self.document.fork(), random.Random(0))
        return sorted({place for image, place in reads if image.container is self.document.image.container})

    def attempt(self, chance):
        image = Image(self.document.image.container)
        # A medium forgives most harm, so one case can try much. Its signature is the other target's matter.
        for write in spoil(chance, image.read, image.size, self.places, counts=(2, 10, 40, 150)):
            if write.offset >= _SIGNATURE:
                image.write(*write)
        browse(Document(image, None, self.document.hints), chance)


class Files(Target):
    """The files as they are stored, spoilt in place and mended after each case."""

    @cached_property
    def places(self):
        path = self.path
        with traced(StoredFile) as reads:
            self.use(path, random.Random(0))
        files = sorted(file for file in self.folder.rglob("*") if file.is_file())
        seen = {file: {place for own, place in reads if own.path == file} for file in files}
        ends = {file: {(0, 512), (max(file.stat().st_size - 128, 0), 128)} for file in files}
        return {file: sorted(seen[file]) + sorted(ends[file]) * (1 + len(seen[file]) // 8) for file in files}

    def use(self, path, chance):
        try:
            document = Document.open(path)
        except ChoiceNeededError as error:
            document = Document.open(path, chance.choice(list(error.options.values())))
        with document:
            browse(document, chance)

    def attempt(self, chance):
        file = self.path if chance.random() < 0.5 else chance.choice(list(self.places))
        with file.open("r+b", buffering=0) as stream, self._spoilt(file, stream, chance):
            self.use(self.path, chance)

    @contextmanager
    def _spoilt(self, file, stream, chance):
        def read(offset, length):
            stream.seek(offset)
            return stream.read(length)

        size = new_size = stream.seek(0, os.SEEK_END)
        if file.suffix in (".cue", ".sfz") and chance.random() < 0.8:
            text = reword(chance, read(0, size))
            writes, new_size = [(0, text)], len(text)
        elif chance.random() < 0.08 and size < 1 << 24:
            start, length = chance.choice(self.places[file])
            writes, new_size = [], start + chance.randrange(length + 600)
        else:
            writes = spoil(chance, read, size, self.places[file])
        originals = [(at, read(at, len(data))) for at, data in writes] + [(new_size, read(new_size, size))]
        try:
            _apply(stream, writes, new_size)
            yield
        finally:
            _apply(stream, originals, size)


class Sounds(Files):
    share = 1

    def use(self, path, chance):
        if reader := {".sfz": read_sfz, ".sf2": read_sf2}.get(path.suffix):
            samples = [zone.sample for each in reader(path).instruments for zone in each.zones]
        else:
            samples = read_audio(path).halves
        for sample in samples:
            hear(sample)


def _apply(stream, writes, size):
    for offset, data in writes:
        stream.seek(offset)
        stream.write(data)
    stream.truncate(size)


BUILDERS = {
    **{
        f"{name} (contents)": (Contents, build)
        for name, build in specimens.ALL.items()
        if name not in containers.SPECIMENS
    },
    **{name: (Files, build) for name, build in (specimens.ALL | containers.UNWRITABLE).items()},
    **{name: (Sounds, build) for name, build in sources.SOUNDS.items()},
}


def target(name, folder):
    kind, build = BUILDERS[name]
    return kind(name, build, folder)
