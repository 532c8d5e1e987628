"""What travels to the sound process, and in which order."""

import pickle
import threading
import time
from dataclasses import replace
from multiprocessing.shared_memory import SharedMemory

import numpy as np
import pytest

from app.audio.output import outbox, transfer
from app.audio.output.messages import Call, Load, Settings
from app.audio.output.outbox import Outbox
from app.audio.output.transfer import BUFFER_FRAMES, Shipper, Store
from app.formats.sound.instrument import Instrument, Zone
from app.formats.sound.pcm import to_floats
from tests.sounds import sample_of


class Line:
    def __init__(self):
        self.store, self.deliveries = Store(), []
        self.shipper = Shipper(self.deliver)

    def deliver(self, delivery):
        self.deliveries.append(delivery)
        return self.store.take(pickle.loads(pickle.dumps(delivery)))

    def carry(self, instrument):
        self.deliveries.clear()
        return self.store.unpack(list(self.shipper.ship(instrument))[-1])


def noises(*lengths, source="item"):
    pcms = (np.random.default_rng(length).integers(-30000, 30000, length, np.int16) for length in lengths)
    return Instrument("Noise", tuple(Zone(sample_of(pcm, bits=16)) for pcm in pcms), source)


def refuse(**_):
    raise OSError


@pytest.mark.parametrize("shared", [True, False])
def test_audio_arrives_whole_and_no_memory_stays_shared(shared, monkeypatch):
    if not shared:
        monkeypatch.setattr(transfer, "SharedMemory", refuse)
    line, sent = Line(), noises(5, 0, 2 * BUFFER_FRAMES + 7, *range(1000, 1040))
    for before, after in zip(sent.zones, line.carry(sent).zones, strict=True):
        assert np.array_equal(line.store.read(after.sample.audio), to_floats(before.sample.audio.read()))
        assert replace(after, sample=replace(after.sample, audio=before.sample.audio)) == before
    assert [isinstance(delivery.data, str) for delivery in line.deliveries] == [shared] * 4
    for delivery in line.deliveries if shared else ():
        with pytest.raises(FileNotFoundError):
            SharedMemory(delivery.data)


def test_an_edit_or_a_return_sends_no_audio_until_it_has_been_pushed_out(monkeypatch):
    monkeypatch.setattr(transfer, "SPARE_FRAMES", 1500)
    line, first = Line(), noises(1000)
    handle = line.carry(first).zones[0].sample.audio
    [zone] = first.zones
    line.carry(replace(first, zones=(replace(zone, tune=5, sample=replace(zone.sample, reverse=True)),)))
    assert not line.deliveries
    line.carry(noises(1001))
    line.carry(first)
    assert not line.deliveries
    line.carry(noises(1002))
    line.carry(noises(1003))
    with pytest.raises(KeyError):
        line.store.read(handle)
    line.carry(first)
    assert line.deliveries


def on(key):
    return Call("note_on", (key, 100, None))


def off(key):
    return Call("note_off", (key, None))


@pytest.fixture
def box():
    """An outbox whose loads take two steps. `sent(n)` gives its next commands, and a load as its name."""

    def ship(instrument):
        box.during_load()
        yield None
        yield Load(instrument.name, (), frozenset())

    box = Outbox()
    box.during_load = lambda: None
    commands = box.commands(ship, threading.Event())
    assert next(commands) == Settings()
    box.sent = lambda n: [
        getattr(command, "source", command) for command in (next(commands) for _ in range(n))
    ]
    return box


def test_notes_wait_for_their_instrument_and_go_with_one_that_is_passed_over(box):
    box.load(Instrument("A", (), "a"))
    box.call(on(1))
    box.load(Instrument("B", (), "b"))
    box.call(on(2))
    assert box.sent(2) == ["B", on(2)]


def test_a_stop_and_the_volume_overtake_a_load(box):
    box.during_load = lambda: (box.stop(), box.set(volume=0), box.call(on(2)))
    box.load(Instrument("A", (), "a"))
    box.call(on(1))
    assert box.sent(4) == [Settings(volume=0), Call("stop_all"), "A", on(2)]


def test_a_drag_does_not_starve_the_notes(box):
    box.during_load = lambda: (box.load(Instrument("edited", (), "a")), box.call(on(1)))
    box.load(Instrument("A", (), "a"))
    assert box.sent(3) == ["A", on(1), "edited"]


def test_a_note_that_is_long_over_is_not_played_late(box, monkeypatch):
    monkeypatch.setattr(outbox, "_STALE", -1)
    for call in (on(1), on(2), off(1)):
        box.call(call)
    assert box.sent(2) == [on(2), off(1)]


def test_a_few_notes_go_out_directly_while_nothing_waits():
    box, ended, direct, queued = Outbox(), threading.Event(), [], []
    commands = box.commands(None, ended, direct.append)
    sender = threading.Thread(target=lambda: queued.extend(commands))
    sender.start()
    box.note_sign_of_life()
    while not direct:  # until the sender is idle
        box.call(off(0))
        time.sleep(0.01)
    for key in range(1, 100):
        box.call(on(key))
    while on(99) not in queued:
        time.sleep(0.01)
    ended.set()
    box.wake()
    sender.join()
    assert direct[1:] == list(map(on, range(1, 32)))
    assert queued[-68:] == list(map(on, range(32, 100)))
