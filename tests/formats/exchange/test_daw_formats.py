"""DecentSampler, multisample and EXS24 files, read here field by field as their descriptions have it."""

import io
import os
import shutil
import struct
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile

from app.formats.document import Document
from app.formats.sound.aspects import Aspect
from app.formats.sound.instrument import (
    LINEAR,
    Envelope,
    Filter,
    FilterMode,
    Instrument,
    Lfo,
    Shape,
    Span,
    Stage,
    Sweep,
    Zone,
)
from app.formats.sound.pcm import to_integers
from app.formats.sound.sample import Loop
from app.librarian.export import export
from tests.exported import written
from tests.imported import FAMILIES, imported, tone, top_instrument
from tests.sounds import sample_of, wave

FORMATS = ("decent", "multisample", "exs")
SINE = sample_of(
    to_integers(wave(64, 6500), 16), 32000, bits=16, root_key=57, start=10, loop=Loop(3200, 6400)
)
PLUCK = Envelope((Stage(0.1, 1), Stage(0.8, 0.5, Shape.QUADRATIC)), (Stage(0.625, 0, Shape.QUADRATIC),))
LOOPED = Zone(SINE, keys=Span(36, 60), velocities=Span(64, 127), tune=-125, gain=0.5, amplitude=PLUCK)
DRUM = Zone(replace(SINE, loop=None, end=5000), keys=Span(70, 70), key_follow=0, group=3, amplitude=PLUCK)


def numbers(element, *names):
    return [float(element.get(name).removesuffix("dB")) for name in names]


def test_a_decent_sampler_preset(tmp_path):
    dull = replace(LOOPED, pan=-0.5, filter=Filter(FilterMode.LOW_PASS, 900, 2))
    path, gaps = written(Instrument("A", (dull, DRUM)), "decent", tmp_path)
    filtered, plain = ElementTree.parse(path).getroot().findall("groups/group")
    assert filtered.find("effects/effect").attrib == {"type": "lowpass", "frequency": "900", "resonance": "2"}
    assert (filtered.get("ampVelTrack"), plain.find("effects")) == ("1", None)
    [looped], [drum] = filtered.findall("sample"), plain.findall("sample")
    assert numbers(looped, "rootNote", "loNote", "hiNote", "loVel", "hiVel") == [57, 36, 60, 64, 127]
    assert numbers(looped, "start", "loopStart", "loopEnd", "tuning", "pan") == [10, 3200, 6399, -1.25, -50]
    assert numbers(looped, "volume", "attack", "decay", "sustain", "release") == pytest.approx(
        [-6.02, 0.1, 0.8, 0.5, 0.625]
    )
    assert (looped.get("loopEnabled"), drum.get("loopEnabled")) == ("true", "false")
    assert numbers(drum, "end", "pitchKeyTrack") == [4999, 0]
    assert drum.get("tags") == drum.get("silencedByTags") is not None
    assert not gaps


def test_a_decent_samplers_envelope_makes_up_for_the_sweep_that_it_lacks(tmp_path):
    closing = Sweep(Envelope((Stage(0, 1), Stage(0.6, 0))), 2400)
    zone = Zone(SINE, keys=Span(57, 57), filter=Filter(FilterMode.LOW_PASS, 250, sweep=closing))
    path, _ = written(Instrument("A", (zone,)), "decent", tmp_path)
    [sample] = ElementTree.parse(path).iter("sample")
    # An octave above the cutoff, two poles let through a little more than a quarter.
    assert numbers(sample, "sustain") == [pytest.approx(0.25, abs=0.06)]


def members(path):
    with zipfile.ZipFile(path) as archive:
        assert {each.compress_type for each in archive.infolist()} == {zipfile.ZIP_STORED}
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_multisample(tmp_path):
    faded = replace(LOOPED, velocities=Span(64, 127, 10))
    path, gaps = written(Instrument("A <b>", (faded, DRUM)), "multisample", tmp_path)
    found = members(path)
    root = ElementTree.fromstring(found["multisample.xml"])
    looped, drum = root.findall("sample")
    assert root.get("name") == "A <b>"
    assert numbers(looped.find("key"), "root", "low", "high", "track", "tune") == [57, 36, 60, 1, -1.25]
    assert numbers(looped.find("velocity"), "low", "high", "low-fade") == [64, 127, 10]
    assert looped.find("loop").attrib == {"mode": "loop", "start": "3200", "stop": "6400"}
    assert numbers(drum, "sample-start", "sample-stop") == [10, 5000]
    assert numbers(drum, "gain")[0] - numbers(looped, "gain")[0] == pytest.approx(6.02, abs=0.3)
    assert np.array_equal(
        soundfile.read(io.BytesIO(found[looped.get("file")]), dtype="int16")[0], SINE.audio.read()
    )
    assert {Aspect.ENVELOPE, Aspect.RELEASE, Aspect.CHOKE} <= {gap.aspect for gap in gaps}


def test_a_multisamples_pan_is_in_its_audio(tmp_path):
    path, _ = written(Instrument("A", (Zone(SINE, pan=0.5),)), "multisample", tmp_path)
    [data] = (data for name, data in members(path).items() if name.endswith(".wav"))
    left, right = soundfile.read(io.BytesIO(data))[0].std(axis=0)
    assert right / left == pytest.approx(np.tan(3 * np.pi / 8), rel=0.01)


@pytest.mark.skipif(not shutil.which("xmllint"), reason="needs xmllint")
@pytest.mark.parametrize("name", ["s550-floppy.out", "s7xx-disk.img", "srjv80-plain.bin"])
def test_multisamples_of_real_images_keep_to_the_makers_schema(real_image, name, tmp_path):
    with Document.open(real_image(name)) as document:
        items = [item for item in document.medium.walk() if item.kind.is_instrument][:6]
        files = export(items, tmp_path / "out", format="multisample").files
    texts = [tmp_path / f"{index}.xml" for index in range(len(files))]
    for text, file in zip(texts, files, strict=True):
        text.write_bytes(members(file.path)["multisample.xml"])
    schema = Path(os.environ["WAVEBANK_REAL_IMAGES"], "multisample.xsd")
    assert texts
    subprocess.run(["xmllint", "--noout", "--nonet", "--schema", schema, *texts], check=True)


def exs_chunks(path):
    """The name and the body of each chunk, by its kind."""
    data, found = path.read_bytes(), {}
    while data:
        size, index = struct.unpack_from("<II", data, 4)
        assert (data[:3], data[16:20], index) == (b"\1\1\0", b"TBOS", len(found.setdefault(data[3], [])))
        found[data[3]].append((data[20:84].rstrip(b"\0").decode(), data[84 : 84 + size]))
        data = data[84 + size :]
    return found


def test_an_exs_instrument(tmp_path):
    zones = replace(LOOPED, pan=1, sample=replace(SINE, leaves_loop=True)), replace(DRUM, one_shot=True)
    path, _ = written(Instrument("Bell", zones), "exs", tmp_path)
    found = exs_chunks(path)
    assert [{len(body) for _, body in chunks} for chunks in found.values()] == [
        {40},
        {96},
        {92},
        {592},
        {1108},
    ]
    [(name, counts)], ((_, looped), (_, drum)) = found[0], found[1]
    assert (name, struct.unpack_from("<5I", counts)) == ("Bell", (0, 2, 2, 2, 1))
    assert struct.unpack_from("<BBbbbxBBxBB", looped) == (8, 57, -25, 50, -6, 36, 60, 64, 127)
    assert struct.unpack_from("<4I", looped, 12) == (10, 6500, 3200, 6400)
    assert (looped[33], struct.unpack_from("b", looped, 80)) == (5, (-1,))
    assert (drum[0], drum[33], struct.unpack_from("<II", drum, 88)) == (11, 0, (1, 1))
    assert [(body[4], body[6], body[32], body[38], body[80], body[89]) for _, body in found[2]] == [
        (exclusive, 127, 128, 80, 255, 127) for exclusive in (0, 1)
    ]
    _, sample = found[3][0]
    wav = (tmp_path / sample[336:].rstrip(b"\0").decode()).read_bytes()
    assert struct.unpack_from("<6I4x4sI", sample) == (
        wav.index(b"data") + 8,
        6500,
        32000,
        16,
        1,
        1,
        b"EVAW",
        len(wav),
    )
    [(_, table)] = found[4]
    parameters = dict(zip(table[4:104], struct.unpack_from("<100h", table, 104), strict=True))
    assert [parameters[number] for number in (0x52, 0x53, 0x54, 0x51, 0x55, 0x03)] == [40, 40, 68, 64, 64, 2]


@pytest.mark.parametrize("form", ["multisample", "exs"])
def test_a_layer_that_fades_as_the_others_rise_comes_in_steps(form, tmp_path):
    zones = Zone(SINE), Zone(replace(SINE, root_key=50), velocity=LINEAR[::-1])
    path, _ = written(Instrument("A", zones), form, tmp_path)
    if form == "exs":
        steps = [struct.unpack_from("<4xb4xBB", body) for _, body in exs_chunks(path)[1][1:]]
    else:
        samples = ElementTree.fromstring(members(path)["multisample.xml"]).findall("sample")[1:]
        steps = [(*numbers(each, "gain"), *numbers(each.find("velocity"), "low", "high")) for each in samples]
    for velocity in (40, 64, 90, 110):
        [decibels] = (gain for gain, low, high in steps if low <= velocity <= high)
        assert decibels == pytest.approx(20 * np.log10((127 - velocity) / velocity), abs=3)


@pytest.mark.parametrize("form", FORMATS)
def test_what_a_format_lacks_is_said(form, tmp_path):
    zone = replace(LOOPED, lfos=(Lfo(pitch=30),), filter=Filter(FilterMode.HIGH_PASS, 2000), bend_up=1700)
    words = " ".join(gap.words for gap in written(Instrument("A", (zone,)), form, tmp_path)[1])
    assert "the vibrato is missing" in words
    assert "the bender goes" in words
    assert ("the filter is missing" in words) == (form != "decent")


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("kind", FAMILIES)
def test_every_file_that_is_named_is_there_whatever_the_names(kind, form, tmp_path):
    document = imported(kind, tone(tmp_path / "Bell.wav", loop=(100, 999), stereo=kind == "s760-disk"))
    for item in document.medium.walk():
        if "name" in item.record:
            item.set({"name": '../<&"a'})
    files = export([top_instrument(document)], tmp_path / "out", format=form).files
    assert all(file.path.is_relative_to(tmp_path / "out") for file in files)
    path = files[0].path
    if form == "multisample":
        found = members(path)
        named = [
            each.get("file") for each in ElementTree.fromstring(found.pop("multisample.xml")).iter("sample")
        ]
        assert set(named) == set(found)
        assert all(Path(name).name == name for name in named)
    else:
        named = (
            [each.get("path") for each in ElementTree.parse(path).iter("sample")]
            if form == "decent"
            else [name for name, _ in exs_chunks(path)[3]]
        )
        assert {(path.parent / name).resolve() for name in named} == {
            file.path.resolve() for file in files[1:]
        }
    assert named
