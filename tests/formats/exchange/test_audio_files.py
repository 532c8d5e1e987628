import random
import shutil
import struct
import subprocess
import wave as standard_wave
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from app.formats.errors import WavebankError
from app.formats.exchange.audio_files import is_audio, read_audio
from app.formats.exchange.flac import write_flac
from app.formats.exchange.recording import Recording
from app.formats.exchange.wav import write_wav
from app.formats.sound.pcm import remove_emphasis
from app.formats.sound.sample import Loop
from tests.audio_files import chunk, fmt, riff, sampler_chunk, sixteen, smpl
from tests.sounds import sample_of, wave

TONE = wave(50, 1001)
PCM = sixteen(TONE)
DATA = chunk(b"data", PCM.tobytes())


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "tone.dat").write_bytes(data)
        return read_audio(tmp_path / "tone.dat")

    return read


def aiff(*chunks):
    common = chunk(b"COMM", struct.pack(">HIH", 1, len(PCM), 16) + bytes.fromhex("400eac44000000000000"), ">")
    sound = chunk(b"SSND", bytes(8) + PCM.astype(">i2").tobytes(), ">")
    return chunk(b"FORM", b"AIFF" + common + b"".join(chunks) + sound, ">")


MARKED_AIFF = aiff(
    chunk(b"MARK", struct.pack(">HHIB3sHIB4sx", 2, 7, 100, 3, b"beg", 9, 900, 4, b"last"), ">"),
    chunk(b"INST", struct.pack(">Bb4BhHHH6x", 57, -20, 0, 127, 1, 127, 0, 1, 7, 9), ">"),
)


@pytest.mark.parametrize(
    "form",
    [
        *(f"WAV {kind}" for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *("WAVEX PCM_24", "WAVEX FLOAT", "RF64 PCM_24", "W64 PCM_16", "CAF PCM_24"),
        *("AIFF PCM_S8", "AIFF PCM_24", "AIFF FLOAT", "FLAC PCM_16", "FLAC PCM_24"),
    ],
)
def test_every_encoding_under_any_name(tmp_path, form):
    path = tmp_path / "Flügel №1.dat"
    container, subtype = form.split()
    soundfile.write(path, np.stack([TONE, -TONE], 1), 96000, subtype, format=container)
    left, right = read_audio(path).halves
    assert (left.name, left.rate, left.side, right.side) == ("Flügel №1", 96000, "L", "R")
    assert np.abs(right.audio.read() + TONE).max() < (0.01 if "8" in subtype else 4e-5)
    assert is_audio(path)


METADATA = smpl(48, loop=(100, 899))
ODD = {
    "data first": riff(METADATA, DATA, fmt()),
    "odd chunks": riff(chunk(b"JUNK", b"abc"), fmt(), chunk(b"bext", bytes(603)), DATA, METADATA),
    "no padding": riff(fmt(), chunk(b"LIST", b"abc", padded=False), DATA, METADATA),
    "wrong total": b"RIFF" + bytes(4) + b"WAVE" + fmt() + DATA + METADATA,
    "streamed": riff(fmt(), METADATA, b"data\xff\xff\xff\xff" + PCM.tobytes()),
    "unfinished": riff(fmt(), METADATA, b"data" + bytes(4) + PCM.tobytes()),
    "tagged": b"ID3\3\0\0\0\0\1\0" + bytes(128) + riff(fmt(), DATA, METADATA),
    "RF64": b"RF64\xff\xff\xff\xffWAVE"
    + chunk(b"ds64", struct.pack("<QQQI", 0, PCM.nbytes, len(PCM), 0))
    + fmt()
    + b"data\xff\xff\xff\xff"
    + PCM.tobytes()
    + METADATA,
}


@pytest.mark.parametrize("name", ODD)
def test_chunks_as_they_come(read, name):
    [sample] = read(ODD[name]).halves
    assert np.array_equal(sample.audio.read() * 32768, PCM)
    assert (sample.root_key, sample.loop) == (48, Loop(100, 900))


@pytest.mark.parametrize(
    ("metadata", "root", "tune"),
    [
        (smpl(60, 1 << 30), 60, -25),  # it is sharp, so it is played lower
        (smpl(59, 3 << 30), 60, 25),
        (chunk(b"inst", struct.pack("BbbBBBB", 64, -12, 0, 0, 127, 1, 127)), 64, -12),
        (smpl(64) + chunk(b"inst", struct.pack("BbbBBBB", 64, 7, 0, 0, 127, 1, 127)), 64, 7),
    ],
)
def test_root_and_tuning(read, metadata, root, tune):
    file = read(riff(fmt(), DATA, metadata))
    assert (file.has_root, file.halves[0].root_key, file.halves[0].tune) == (True, root, tune)


def test_aiff_markers(read):
    [sample] = read(MARKED_AIFF).halves
    assert (sample.root_key, sample.tune, sample.loop) == (57, -20, Loop(100, 900))
    assert not read(aiff()).has_root


def test_loops_are_kept_within_the_audio(read):
    assert read(riff(fmt(), DATA, smpl(loop=(5, 1001), kind=1))).halves[0].loop == Loop(
        5, 1001, ping_pong=True
    )
    outside = read(riff(fmt(), DATA, smpl(loop=(2000, 3000))))
    assert outside.halves[0].loop is None
    assert "outside its audio" in outside.notes[0]


def test_floats_that_are_no_numbers_become_silence(read):
    data = np.array([0.5, np.nan, np.inf, 2], "<f4").tobytes()
    assert read(riff(fmt(bits=32, code=3), chunk(b"data", data))).halves[0].audio.read().tolist() == [
        0.5,
        0,
        0,
        2,
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"some words", "not a WAV"),
        (riff(DATA), "no fmt chunk"),
        (riff(fmt(), chunk(b"data", b"")), "no audio"),
        (riff(fmt(rate=3), DATA), "rate of 3 Hz"),
        (riff(fmt(code=0x1234), DATA), "cannot be decoded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_file_and_the_cause(read, data, cause):
    with pytest.raises(WavebankError, match=f"tone.dat: .*{cause}"):
        read(data)


@pytest.mark.filterwarnings("error")
def test_damage_raises_only_our_error(read, tmp_path):
    write_flac(tmp_path / "a.flac", Recording((sample_of(PCM, bits=16, loop=Loop(3, 99)),)))
    dice, opened = random.Random(5), 0
    for source in [ODD["RF64"], ODD["data first"], MARKED_AIFF, (tmp_path / "a.flac").read_bytes()] * 100:
        data = bytearray(source)
        for _ in range(3):
            data[dice.randrange(-70, 130)] = dice.choice([0, 255, dice.randrange(256)])
        with suppress(WavebankError):
            opened += bool(read(data))
    assert 40 < opened < 400


@pytest.mark.parametrize(("suffix", "write"), [(".wav", write_wav), (".flac", write_flac)])
@pytest.mark.parametrize(("tune", "note", "fraction"), [(0, 60, 0), (-25, 60, 0.25), (25, 59, 0.75)])
def test_the_metadata_that_we_write(tmp_path, suffix, write, tune, note, fraction):
    path = tmp_path / f"a{suffix}"
    write(path, Recording((sample_of(PCM, 15000, bits=16, tune=tune, loop=Loop(100, 900)),)))
    assert sampler_chunk(path) == (note, fraction, [(0, 100, 899)])
    pcm, rate = soundfile.read(path, dtype="int16")
    assert rate == 15000
    assert np.array_equal(pcm, PCM)
    [back] = read_audio(path).halves
    assert (back.root_key, back.tune, back.loop) == (60, tune, Loop(100, 900))


@pytest.mark.skipif(not shutil.which("soxi"), reason="needs SoX")
def test_sox_sees_the_tags_of_a_flac(tmp_path):
    write_flac(tmp_path / "a.flac", Recording((sample_of(PCM, bits=16, loop=Loop(100, 900)),)))
    tags = subprocess.check_output(["soxi", "-a", tmp_path / "a.flac"], text=True).split()
    assert tags == ["TITLE=Tone", "ROOTKEY=60", "LOOPSTART=100", "LOOPLENGTH=800"]


def test_a_flac_with_tags_alone(read, tmp_path):
    write_flac(tmp_path / "a.flac", Recording((sample_of(PCM, bits=16, root_key=40, loop=Loop(100, 900)),)))
    [sample] = read((tmp_path / "a.flac").read_bytes().replace(b"riff", b"none")).halves
    assert (sample.root_key, sample.loop) == (40, Loop(100, 900))


def test_eighteen_bits_stand_at_the_top_of_twenty_four(tmp_path):
    values = np.array([1, -1, 131071], np.int32)
    write_wav(
        tmp_path / "a.wav", Recording((sample_of(values << 14, bits=18, emphasised=True),), as_stored=True)
    )
    with standard_wave.open(str(tmp_path / "a.wav")) as file:
        assert file.readframes(9) == bytes.fromhex("400000 c0ffff c0ff7f")
    assert sampler_chunk(tmp_path / "a.wav")[2] == []


@pytest.mark.parametrize("frames", [1, 2, (1 << 17) + 1, 300_000])
def test_the_emphasis_is_removed_alike_in_pieces_and_whole(frames):
    noise = np.random.default_rng(2).integers(-32768, 32768, frames).astype(np.int16)
    halves = (sample_of(noise, bits=16, emphasised=True), sample_of(noise[:1], bits=16, emphasised=True))
    both = np.concatenate([piece.copy() for piece in Recording(halves).pieces()])
    assert np.abs(both[:, 0] - remove_emphasis(noise.astype(np.float32))).max() <= 0.51
    assert both[:, 1].tolist() == [noise[0]] + [0] * (frames - 1)


def plain_flac(bits, stated_frames):
    """Two frames of 4,096 values, stored verbatim."""

    def crc(data, polynomial, width):
        value = 0
        for byte in data:
            value ^= byte << width - 8
            for _ in range(8):
                value = (value << 1 ^ polynomial * (value >> width - 1)) % (1 << width)
        return value.to_bytes(width // 8, "big")

    form = 44100 << 44 | bits - 1 << 36 | stated_frames
    data = b"fLaC\x80\0\0\x22" + struct.pack(">HH6xQ16x", 4096, 4096, form)
    values = "".join(
        f"{round(float(value) * 2 ** (bits - 1)) % 2**bits:0{bits}b}" for value in wave(64, 4096)
    )
    for number in range(2):
        head = bytes([0xFF, 0xF8, 0xC9, 0, number])
        frame = head + crc(head, 7, 8) + b"\2" + int(values, 2).to_bytes(512 * bits, "big")
        data += frame + crc(frame, 0x8005, 16)
    return data


@pytest.mark.parametrize(("bits", "stated"), [(4, 8192), (12, 8192), (20, 0), (16, 0), (32, 8192)])
def test_a_flac_of_any_width_with_or_without_its_length(read, bits, stated):
    [sample] = read(plain_flac(bits, stated)).halves
    assert sample.end == 8192
    assert np.abs(sample.audio.read(4000, 8192) - wave(64, 8192)[4000:]).max() <= max(2.0**-bits, 1e-6)


def test_a_damaged_flac_is_never_taken_for_a_short_one(read):
    data = bytearray(plain_flac(16, 8192))
    assert read(data[:-3000]).notes == ("tone.dat: the file is cut short.",)
    data[3000] ^= 1
    with pytest.raises(WavebankError, match=r"tone\.dat: Its audio"):
        read(data).halves[0].audio.read()


def test_audio_is_read_when_it_is_needed_and_not_before(read, tmp_path):
    [sample] = read(riff(fmt(), DATA)).halves
    assert np.array_equal(sample.audio.read(500, 600) * 32768, PCM[500:600])
    (tmp_path / "tone.dat").write_bytes(riff(fmt(), DATA)[:1000])
    with pytest.raises(WavebankError, match=r"tone\.dat: Its audio ends at frame 478 of 1,001"):
        sample.audio.read()


@pytest.mark.parametrize("subtype", ["ULAW", "IMA_ADPCM", "GSM610"])
def test_a_stretch_of_a_compressed_wav(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", wave(50, 3000), 8000, subtype)
    audio = read_audio(tmp_path / "a.wav").halves[0].audio
    assert np.array_equal(audio.read(1500, 1600), audio.read()[1500:1600])
    assert audio.read().std() > 0.3


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            riff(fmt(), DATA, chunk(b"LIST", b"INFO"), chunk(b"zone", b"12")),
            "unknown kind were passed over (zone)",
        ),
        (riff(fmt(), DATA, chunk(b"inst", struct.pack("Bbb4x", 60, 0, -6))), "gain of -6 dB"),
        (
            riff(fmt(), DATA, chunk(b"smpl", struct.pack("<21I", *[0] * 7, 2, 0, *[0, 0, 1, 9, 0, 0] * 2))),
            "first of",
        ),
        (riff(fmt(), DATA)[:-500], "cut short"),
        (aiff(chunk(b"INST", struct.pack(">Bb4xh6H", 60, 0, 0, 0, 0, 0, 1, 1, 2), ">")), "release loop"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_chunk_is_accounted_for(read, data, words):
    [note] = read(data).notes
    assert words in note
