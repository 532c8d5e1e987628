import numpy as np
import pytest

from app.formats.errors import WavebankError
from app.formats.exchange.sfz.opcodes import Ledger
from app.formats.exchange.sfz.reader import read_sfz
from app.formats.sound.instrument import (
    Envelope,
    FilterMode,
    Route,
    Shape,
    Source,
    Span,
    Stage,
    Target,
    Waveform,
)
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
    return lambda *text: read(*text).instruments[0].zones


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
    assert (left.pan, right.pan, left.velocities, left.group) == (
        -1,
        1,
        Span(21, 127, 19, equal_power=True),
        1,
    )
    stages = [(round(s.seconds, 2), s.level) for s in (*left.amplitude.attack, *left.amplitude.release)]
    assert stages == [(0.5, 1), (0.2, 0.25), (2, 0)]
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
    assert len(sfz.instruments[0].zones) == 1
    for words in ("key switches", "release", "round robins", "controller", "'gone.wav'", "eq1_gain"):
        assert sum(words in note for note in sfz.notes) == 1


@pytest.mark.parametrize(
    ("opcodes", "same_as"),
    [
        ("ampeg_sustain=0 ampeg_decay=1 ampeg_sustain_oncc20=100", "ampeg_decay=1"),
        ("ampeg_releasecc21=2", "ampeg_release=1"),
        ("amp_veltrack=0 amp_veltrack_oncc20=100", ""),
        ("amplitude=50 amplitude_oncc21=100 amplitude_curvecc21=9", "amplitude=12.5"),
        ("gain_cc20=-6 pitch_oncc21=20 tune_oncc22=99", "volume=-6 tune=10"),
        ("cutoff=500 cutoff_cc20=1200", "cutoff=1000"),
        ("pan=-100 pan_oncc10=200", ""),
        ("offset_oncc21=200", "offset=100"),
        ("lfo01_freq_oncc20=4 lfo01_pitch_oncc21=40", "lfo1_freq=4 lfo1_pitch=20"),
        ("xfin_locc21=0 xfin_hicc21=127 xf_cccurve=gain", "amplitude=50"),
        ("key=127 ampeg_release=3 ampeg_release_oncc133=-2", "key=127 ampeg_release=1"),
    ],
)
def test_controllers_act_from_where_they_rest(zones, opcodes, same_as):
    head = """<control> set_cc20=127 set_hdcc21=0.5 <curve> curve_index=9 v063=0.25 v064=0.25
        <region> sample=a.wav"""
    assert zones(f"{head} {opcodes}") == zones(f"{head} {same_as}")


def test_knobs_are_named_and_the_wheel_goes_on_working(read):
    sfz = read("""<control> label_cc74=Tone <region> sample=a.wav pitchlfo_freq=5 pitchlfo_depth_oncc1=40
        cutoff=900 cutoff_oncc74=100 eq1_gain_oncc30=6 <region> sample=a.wav amplitude_oncc31=100""")
    [zone] = sfz.instruments[0].zones
    assert zone.routes == (Route(Source.MODULATION, Target.LFO_PITCH, 40),)
    assert sfz.notes == (
        "Piano.sfz: Left out 1 region whose level is turned right down (Piano.sfz, line 2).",
        "Piano.sfz: Its controllers are fixed where they start: CC30, CC31, Tone.",
    )


@pytest.mark.parametrize(
    ("taken", "other"),
    [
        *(("lochan=2 hichan=2", "lochan=3"), ("hiprog=0", "loprog=1"), ("hibend=0", "lobend=1")),
        *(("sw_lolast=24 sw_hilast=25", "sw_lolast=26 sw_hilast=27"), ("sw_up=24", "sw_down=24")),
        *(("", "sw_previous=50"), ("sw_last=30 sw_default=99", "sw_last=31"), ("hirand=0.5", "lorand=0.5")),
        *(
            ("hihdcc1=0.5", "lohdcc1=0.6"),
            ("", "lochanaft=1"),
            ("hibpm=130", "lobpm=130"),
            ("", "on_locc64=9"),
        ),
    ],
)
def test_one_of_the_regions_that_exclude_one_another_is_taken(read, taken, other):
    sfz = read(f"<global> sample=a.wav <region> tune=1 {taken} <region> {other}")
    assert [zone.tune for zone in sfz.instruments[0].zones] == [1]
    assert len(sfz.notes) == 1


def test_hi_hats_that_cut_each_other_off_share_a_group(zones):
    found = zones("""<global> sample=a.wav <region> key=42 group=1 off_by=2 <region> key=46 group=2 off_by=1
        <region> key=36 group=3 off_by=9 <region> key=50 group=4 polyphony=1""")
    assert [zone.group for zone in found] == [1, 1, 0, 2]


def test_an_envelope_of_points(zones):
    [zone] = zones("""<region> sample=a.wav eg01_ampeg=1 eg01_sustain=2 eg01_time1=0.5 eg01_level1=1
        eg01_time2=1 eg01_level2=0.25 eg01_shape2=-1 eg01_time3=2 eg02_pitch=-300 eg02_level0=1 eg02_time1=1
        eg02_sustain=1""")
    assert zone.amplitude == Envelope((Stage(0.5, 1), Stage(1, 0.25, Shape.QUADRATIC)), (Stage(2, 0),))
    assert (zone.pitch.cents, zone.pitch.envelope.start, zone.pitch.envelope.attack) == (
        -300,
        1,
        (Stage(1, 0),),
    )


def test_opcodes_may_follow_a_definition_on_its_line(zones):
    [zone] = zones("<region> #define $NAME a hivel=63 sample=$NAME.wav")
    assert zone.velocities.high == 63


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('#include "piano.sfz"', "would include itself"),
        ('#include "other.sfz"', "'other.sfz', which is missing"),
        ("lokey=h4", "lokey='h4' is not a key"),
        ("hikey=50offset=10", "was read as 50"),
        ("volume=-3,5", "was read as -3"),
        ("tune=nan", "is not a number"),
        ("some words", "'some words' is no opcode"),
        ("<effect> type=reverb", "<effect> and its opcodes were left out"),
        ("<region> sample=Piano.sfz", "not a WAV"),
        ("<region> sample=Samples", "missing"),
        ("cutoff=300 fil_type=brf_2p", "Filters other than"),
        ("cutoff=300 fil_type=lpf_4p", "two poles"),
        ("loop_crossfade=0.1", "no effect here: loop_crossfade"),
        ("pitch_veltrack=30", "only roughly"),
    ],
)
def test_what_is_passed_over_is_told_with_its_file_and_line(read, text, words):
    [note] = read(f"/* one\r\ntwo */ <region> sample=a.wav // two\r\n{text}").notes
    assert words in note
    assert "Piano.sfz, line 3" in note


def test_what_many_regions_inherit_is_looked_at_once(read, monkeypatch):
    looks = []
    monkeypatch.setattr(Ledger, "_account_for", lambda _, setting: looks.append(setting))
    monkeypatch.setattr(Ledger, "number", lambda _, setting, default: looks.append(setting) or 0)
    inherited = " ".join(f"x{number}=1 volume_oncc{number}=0" for number in range(100))
    read(f"<global> sample=a.wav {inherited} {'<region>' * 100}")
    assert len(looks) < 400


BOMB = "#define $A xxxxxxxxxx\n" + "#define $A $A$A$A$A$A$A$A$A\n" * 30


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('#include "other.sfz"', "no region that can be played.*'other.sfz', which is missing"),
        ("<region> sample=a.wav amplitude_oncc1=100", "no region that can be played.*turned right down.*CC1"),
        (BOMB, "more than 16 MB"),
        ("<region>" * 20_001, "more than 20,000 regions"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_file_and_the_cause(read, text, cause):
    with pytest.raises(WavebankError, match=f"^Piano.sfz: .*{cause}"):
        read(text)
