import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.exchange.sfz.reader import read_sfz
from app.formats.sound.instrument import FilterMode, Span, Waveform
from app.formats.sound.sample import Loop
from tests.audio_files import sixteen, write_wav
from tests.sounds import wave

PCM = sixteen(wave(50, 1000))


@pytest.fixture
def read(tmp_path):
    write_wav(tmp_path / "a.wav", PCM)
    write_wav(tmp_path / "Samples" / "Flügel C#4.WAV", PCM, note=61, fraction=1 << 30, loop=(100, 899))
    write_wav(tmp_path / "wide.wav", np.stack([PCM, -PCM], 1))

    def read(text, encoding="utf-8"):
        (tmp_path / "Piano.sfz").write_bytes(text.encode(encoding))
        return read_sfz(tmp_path / "Piano.sfz")

    return read


@pytest.fixture
def zones(read):
    return lambda *text: read(*text).instrument.zones


def test_regions_inherit_until_a_header_of_that_level(zones):
    found = zones("""
        <global> sample=a.wav volume=-6 <master> tune=10
        <group> lovel=64 key=c4 <region> <region> lokey=db3 tune=-5 // hikey=1
        <group> /* <region> */ <region>hikey=40<master><region> transpose=1 <curve> volume=0
    """)
    assert [(z.keys, z.velocities.low, z.tune) for z in found] == [
        (Span(60, 60), 64, 10),
        (Span(49, 60), 64, -5),
        (Span(0, 40), 0, 10),
        (Span(0, 127), 0, 100),
    ]
    assert {round(zone.gain, 3) for zone in found} == {0.501}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "<control> default_path=samples\\\r\n<region> sample=FLÜGEL c#4.wav key=61\r\n",
        "<CONTROL>default_path=./Samples\r<Region>\tSample = Flügel C#4.wav\tKEY = C#4",
        '<region> sample="C:\\Users\\Kim\\Samples\\Flügel C#4.wav" key=61',
    ],
)
def test_paths_and_text_from_other_systems(zones, text, encoding):
    [zone] = zones(text, encoding)
    assert (zone.sample.name, zone.sample.root_key, zone.sample.loop) == ("Flügel C#4", 61, Loop(100, 900))


def test_definitions_and_includes(zones, tmp_path):
    (tmp_path / "Maps").mkdir()
    (tmp_path / "Maps" / "one.inc").write_text("<region> sample=$NAME.wav key=$KEY hivel=$KEY2")
    found = zones(
        '#define $NAME a\n#define $KEY2 99 // top\n#define $KEY 36 #include "maps\\One.inc"\n'
        '#define $KEY d2\n<group> tune=3 #include "Maps/one.inc"'
    )
    assert [(z.keys.low, z.velocities.high, z.tune) for z in found] == [(36, 99, 0), (38, 99, 3)]


def test_loops_and_points(zones):
    own, off, whole, stated, cut, tuned = zones(r"""
        <group> sample=Samples\Flügel C#4.WAV <region> <region> loop_mode=one_shot offset=5 end=799
        <group> sample=a.wav <region> loop_mode=loop_sustain
        <region> loopstart=10 loopend=19 loop_type=alternate
        <region> offset=600 end=699 direction=reverse
        <region> sample=Samples/Flügel C#4.WAV pitch_keycenter=sample
    """)
    assert (own.sample.loop, own.sample.root_key, own.sample.tune) == (Loop(100, 900), 60, 0)
    assert (off.sample.loop, off.one_shot, off.sample.start, off.sample.end) == (None, True, 5, 800)
    assert (whole.sample.loop, whole.sample.leaves_loop) == (Loop(0, 1000), True)
    assert stated.sample.loop == Loop(10, 20, ping_pong=True)
    assert cut.sample.reverse
    assert np.array_equal(cut.sample.audio.read(cut.sample.start, cut.sample.end) * 32768, PCM[600:700])
    assert (tuned.sample.root_key, tuned.sample.tune) == (61, -25)


def test_the_voice(zones):
    left, right = zones("""
        <region> sample=wide.wav xfin_lovel=20 xfin_hivel=40 amp_veltrack=0 group=4 off_by=4
        ampeg_attack=0.5 ampeg_decay=1.3 ampeg_sustain=25 ampeg_release=2.6
        fil_type=hpf_2p cutoff=500 resonance=20 fileg_depth=1200 fileg_decay=1
        pitchlfo_freq=6 pitchlfo_depth=30 lfo01_freq=2 lfo01_wave=3 lfo01_pan=50
    """)
    assert (left.pan, right.pan, left.velocities, left.group) == (-1, 1, Span(21, 127, 19), 1)
    stages = [(round(s.seconds, 6), s.level) for s in (*left.amplitude.attack, *left.amplitude.release)]
    assert stages == [(0.5, 1), (1, 0.25), (2, 0)]
    assert (left.filter.mode, left.filter.cutoff, left.filter.q) == (FilterMode.HIGH_PASS, 500, 10)
    assert (left.filter.sweep.cents, set(left.velocity)) == (1200, {1})
    assert [(lfo.hertz, lfo.waveform, lfo.pitch, lfo.pan) for lfo in left.lfos] == [
        (6, Waveform.SINE, 30, 0),
        (2, Waveform.SQUARE, 0, 0.5),
    ]


def test_what_no_machine_can_do_is_left_out_and_told(read):
    sfz = read("""
        <global> sample=a.wav sw_default=25 <region> sw_last=c#1 eq1_gain=3 <region> sw_last=24
        <region> trigger=release <region> seq_position=2 <region> locc64=64 <region> sample=gone.wav
    """)
    assert len(sfz.instrument.zones) == 1
    for words in ("key switches", "release", "round robins", "controller", "'gone.wav'", "eq1_gain"):
        assert sum(words in note for note in sfz.notes) == 1


BOMB = "#define $A xxxxxxxxxx\n" + "#define $A $A$A$A$A$A$A$A$A\n" * 30


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('#include "piano.sfz"', "include itself"),
        ('#include "other.sfz"', "'other.sfz', which is missing"),
        (BOMB, "more than 16 MB"),
        ("<region>" * 20_001, "more than 20,000 regions"),
        ("<region> sample=a.wav lokey=h4", "lokey is 'h4'"),
        ("<region> sample=a.wav volume=-3,5", "volume is '-3,5'"),
        ("<region> sample=a.wav tune=nan", "tune is 'nan'"),
        ("<region> sample=Samples", "no region that can be played.*missing"),
        ("<region> sample=Piano.sfz", "not a WAV"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_file_and_the_cause(read, text, cause):
    with pytest.raises(WavebankError, match=f"^Piano.sfz: .*{cause}"):
        read(text)
