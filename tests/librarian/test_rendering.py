import wave
from dataclasses import replace

import mido
import numpy as np
import pytest
import soundfile

from app.formats.errors import CancelledError, WavebankError
from app.formats.sound.instrument import Envelope, Instrument, Stage
from app.librarian import rendering
from app.librarian.rendering import RATE, stream_midi, write_render
from tests.audio.bench import ENDLESS, steady, tone
from tests.sounds import hertz, render_notes


def instrument(*zones):
    return Instrument("Test", zones)


def render_midi(*arguments):
    return np.concatenate(list(stream_midi(*arguments)))


def song(folder, *tracks):
    """At 500 ticks a beat, a tick is a millisecond until the tempo changes."""
    path = folder / "song.mid"
    mido.MidiFile(ticks_per_beat=500, tracks=[mido.MidiTrack(track) for track in tracks]).save(path)
    return path


def note(time, velocity=100, channel=0):
    return mido.Message("note_on", note=60, velocity=velocity, channel=channel, time=time)


def test_notes_begin_and_end_on_their_frames_in_every_part():
    frames = render_notes(
        instrument(steady(0.1, channel=3), steady(0.2, channel=9)), [60, 64], hold=0.25, length=0.5
    )
    assert frames.shape == (RATE // 2, 2)
    assert frames[: RATE // 4, 0] == pytest.approx(0.3)
    assert frames[RATE // 4 + 10, 0] < 0.299
    assert not frames[RATE // 4 + 1000 :].any()


@pytest.mark.parametrize(
    "arguments", [{"keys": [128]}, {"velocity": 0}, {"hold": -1}, {"length": 1e9}, {"length": float("nan")}]
)
def test_impossible_notes_are_refused(arguments):
    with pytest.raises(WavebankError, match="cannot be"):
        render_notes(instrument(tone()), **{"keys": [60]} | arguments)


def test_a_midi_file_follows_its_tempo_and_controllers_on_any_channel(tmp_path):
    tempo = [mido.MetaMessage("set_tempo", tempo=1_000_000, time=100), mido.Message("sysex", data=[1, 2])]
    notes = [
        note(200, channel=11),
        mido.Message("pitchwheel", channel=11, pitch=8191, time=100),
        note(100, 0, 11),
    ]
    left = render_midi(instrument(tone(bend_up=1200)), song(tmp_path, tempo, notes))[:, 0]
    assert np.flatnonzero(np.abs(left) > 1e-6)[[0, -1]] / RATE == pytest.approx([0.3, 0.71], abs=0.003)
    assert hertz(left[14400:24000], RATE) == pytest.approx(480, abs=0.1)
    assert hertz(left[24000:33600], RATE) == pytest.approx(960, abs=0.1)


def test_the_last_notes_ring_out_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(rendering, "MAX_TAIL", 3)
    path = song(tmp_path, [mido.Message("control_change", control=64, value=127), note(0)])
    for envelope, shortest, longest in ((Envelope(release=(Stage(1, 0),)), 1, 1.2), (ENDLESS, 2.5, 3)):
        frames = render_midi(instrument(steady(amplitude=envelope)), path)
        assert shortest <= len(frames) / RATE <= longest
        assert not frames[-1].any()


def test_a_long_silence_can_be_cancelled(tmp_path):
    def cancel(done, total):
        assert (done, total) == (1, 600)
        raise CancelledError

    with pytest.raises(CancelledError):
        render_midi(instrument(tone()), song(tmp_path, [note(600_000)]), cancel)


def test_bad_midi_files_get_a_message(tmp_path):
    path = song(tmp_path, [note(200_000_000)])
    whole = path.read_bytes()
    for data, words in (
        (whole, "lasts 3,333 minutes"),
        (whole[:-3], "cut short"),
        (b"RIFFxxxxWAVE", "not a MIDI"),
    ):
        path.write_bytes(data)
        with pytest.raises(WavebankError, match=words):
            render_midi(instrument(tone()), path)
    with pytest.raises(WavebankError, match="cannot be read"):
        render_midi(instrument(tone()), tmp_path / "absent.mid")


def test_the_file_is_plain_24_bit_pcm(tmp_path):
    frames = render_notes(instrument(tone(pan=0.3)), [60], length=0.1)
    with (path := tmp_path / "out.wav").open("wb") as file:
        write_render([frames[:1000], frames[1000:]], file)
    with wave.open(str(path)) as file:
        assert file.getparams()[:4] == (2, 3, 48000, 4800)
    assert soundfile.read(path)[0] == pytest.approx(frames, abs=2**-23)


def test_no_more_than_a_second_is_held_at_a_time():
    blocks = rendering.stream_notes(instrument(tone()), [60], 100, 2.5, 3600)
    assert all(0 < len(next(blocks)) <= RATE for _ in range(5))


def test_samples_past_the_limit_are_read_again_unless_they_are_still_sounding(tmp_path, monkeypatch):
    zone, reads = tone(), []
    audio = replace(
        zone.sample.audio, reader=lambda *span: reads.append(span) or zone.sample.audio.read(*span)
    )
    counted = instrument(replace(zone, sample=replace(zone.sample, audio=audio)))
    path = song(tmp_path, [note(0), note(100), note(100, 0), note(500), note(100, 0)])
    whole = render_midi(counted, path)
    assert len(reads) == 1
    monkeypatch.setattr(rendering, "_KEPT_AUDIO", 0)
    assert np.array_equal(render_midi(counted, path), whole) and whole.any()
    assert len(reads) == 3
