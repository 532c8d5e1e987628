"""After any run of imports, copies, deletes and undos, every writable format is sound."""

import zlib
from collections import Counter
from functools import cache

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from app.formats.errors import NoRoomError
from app.formats.families import blanks
from app.formats.sound.instrument import Instrument, Span, Zone
from app.formats.sound.sample import Loop
from app.librarian import rearrange
from app.librarian.adding import add_fitted
from tests.builders import blank, sine, stocked

source = cache(stocked)
picks = st.integers(0, 999)
# What the librarian maintains, which changes with an item's neighbours.
BOOKKEEPING = {"segments", "first_segment", "disk", "bank", "source", "sub_tone"}


def essence(item):
    """An item's own values and audio."""
    record, sample = item.record, item.sample()
    skipped = BOOKKEEPING | {link.key for link in item.layout.links}
    if item.medium.format == "sr-jv80":  # a JV's tone loses its wave by being switched off
        skipped |= {link.key.replace("wave", "on") for link in item.layout.links}
    values = tuple((k, record[k]) for k in record if k not in skipped and not k.startswith("list_"))
    return item.kind.key, values, sample and zlib.crc32(sample.audio.read().tobytes())


def essences(items):
    return Counter(essence(item) for item in items if not item.kind.is_container)


class Librarian(RuleBasedStateMachine):
    def __init__(self, kind):
        super().__init__()
        self.document, self.edits = blank(kind), []
        self.medium = self.document.medium

    def step(self, action, going=()):
        staying = essences(item for item in self.medium.walk() if item not in going)
        unsaved = dict(self.document.image.unsaved.pages)
        try:
            with self.document.editing() as edit:
                action()
        except NoRoomError:
            assert self.document.image.unsaved.pages == unsaved
            return
        self.edits.append(edit)
        assert not staying - essences(self.medium.walk())

    def pick(self, medium, number):
        items = list(medium.walk())
        return items[number % len(items)]

    @rule(note=st.integers(20, 60), tenths=st.integers(1, 30), loops=st.booleans())
    def add(self, note, tenths, loops):
        wave = sine(10 * note, tenths / 10, 30000, loop=Loop(0, 3000) if loops else None)
        self.step(
            lambda: add_fitted(self.medium, [Instrument(wave.name, (Zone(wave, keys=Span(40, 70)),))], "New")
        )

    @rule(
        kind=st.sampled_from(["s760-disk", "s770-floppy", "s550-floppy", "s50-floppy", "srx"]), number=picks
    )
    def copy(self, kind, number):
        self.step(lambda: rearrange.copy([self.pick(source(kind).medium, number)], self.medium))

    @precondition(lambda self: self.medium.items())
    @rule(number=picks)
    def duplicate(self, number):
        item = self.pick(self.medium, number)
        if item.kind.key != "volume" or self.medium.format == "s7xx-disk":
            self.step(lambda: rearrange.duplicate([item]))

    @precondition(lambda self: self.medium.items())
    @rule(number=picks, with_unused=st.booleans())
    def delete(self, number, with_unused):
        deletion = rearrange.plan_deletion([self.pick(self.medium, number)], with_unused)
        inside = [each for item in deletion.items if item.contents() for each in item.contents().items()]
        self.step(lambda: rearrange.delete(deletion.items), {*deletion.items, *inside})

    @precondition(lambda self: self.edits)
    @rule()
    def undo(self):
        self.document.image.apply(self.edits.pop().reversed())

    @invariant()
    def check_is_clean(self):
        assert self.medium.check() == []

    def teardown(self):
        while self.edits:
            self.undo()
        assert not self.document.modified


@pytest.mark.parametrize("kind", blanks())
def test_any_run_leaves_the_image_sound(kind):
    run_state_machine_as_test(
        lambda: Librarian(kind), settings=settings(max_examples=6, stateful_step_count=14)
    )
