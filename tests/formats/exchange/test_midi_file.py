import struct

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.errors import WavebankError
from app.formats.exchange.midi_file import MidiFile

ON, OFF, END = b"\0\x90\x3c\x64", b"\x80\x3c\x40", b"\0\xff\x2f\0"
WAIT = b"\x8f\x00"  # 1,920 ticks: two seconds, at 480 a beat
SLOW = b"\0\xff\x51\3\x0f\x42\x40"


def smf(*tracks, form=1, division=480, before=b""):
    chunks = (b"MTrk" + struct.pack(">I", len(track)) + track for track in tracks)
    return b"MThd" + struct.pack(">IHHH", 6, form, len(tracks), division) + before + b"".join(chunks)


def times(folder, data):
    (folder / "a.mid").write_bytes(data)
    return [seconds for seconds, _ in MidiFile(folder / "a.mid").messages()]


PLAIN = smf(ON + WAIT + OFF + END)
FORMS = {
    "SMPTE": smf(ON + WAIT + OFF + END, division=0xE828),
    "SMPTE, where tempo means nothing": smf(SLOW + ON + WAIT + OFF + END, division=0xE828),
    "unknown meta event": smf(ON + WAIT + b"\xff\x60\1\0\0" + OFF + END),
    "impossible key signature": smf(ON + WAIT + b"\xff\x59\2\x20\xff\0" + OFF + END),
    "unknown chunk": smf(ON + WAIT + OFF + END, before=b"XFIH\0\0\0\4abcd"),
    "running status past a meta event": smf(ON + b"\0\xff\1\1x" + WAIT + b"\x3c\0" + END),
    "system exclusive in packets": smf(ON + b"\0\xf0\1\x41" + WAIT + b"\xf7\1\xf7\0" + OFF + END),
    "no end of track": smf(ON + WAIT + OFF),
    "padding": smf(ON + WAIT + OFF + END + bytes(3)) + b"\x1a" * 21,
    "RIFF": b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + PLAIN,
    "MacBinary": bytes(128) + PLAIN,
    "patterns in turn": smf(ON + WAIT + END[1:], b"\0" + OFF + END, form=2),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_note_of_two_seconds_lasts_two_seconds(tmp_path, form):
    assert times(tmp_path, FORMS[form]) == pytest.approx([0, 2])


def test_drop_frame_time_runs_a_thousandth_slower(tmp_path):
    assert times(tmp_path, smf(ON + WAIT + OFF, division=0xE320)) == pytest.approx([0, 2.002])


_TIMES = st.integers(0, 20_000)
_EVENTS = st.one_of(
    st.builds(mido.Message, st.just("note_on"), note=st.integers(0, 127), time=_TIMES),
    st.builds(mido.Message, st.sampled_from(["program_change", "aftertouch", "pitchwheel"]), time=_TIMES),
    st.builds(mido.MetaMessage, st.just("set_tempo"), tempo=st.integers(1, 2_000_000), time=_TIMES),
)


@given(st.lists(st.lists(_EVENTS, max_size=12), min_size=1, max_size=3))
def test_ordinary_files_read_as_mido_reads_them(tmp_path, tracks):
    song = mido.MidiFile(tracks=[mido.MidiTrack(track) for track in tracks])
    song.save(tmp_path / "a.mid")
    ours, now = MidiFile(tmp_path / "a.mid"), 0
    timed = [(now := now + message.time, message) for message in song]
    assert list(ours.messages()) == [
        (pytest.approx(at), bytes(m.bytes())) for at, m in timed if not m.is_meta
    ]
    assert ours.seconds == pytest.approx(song.length)


def test_a_file_that_is_cut_anywhere_is_refused(tmp_path):
    for length in range(len(PLAIN)):
        with pytest.raises(WavebankError, match="not a MIDI file that can be played"):
            times(tmp_path, PLAIN[:length])
    with pytest.raises(WavebankError, match="no length"):
        times(tmp_path, smf(ON, division=0))
