import shutil
import subprocess

import numpy as np
import pytest

from app.formats.containers.base import Write
from app.formats.containers.cd_codes import seal
from app.formats.containers.views import overlaid
from app.formats.errors import NotWritableError, WavebankError
from tests import rips
from tests.formats.containers.probes import contents, opened, store

DATA = bytes(32_768) + rips.noise(40 * 2048) + bytes(4 * 2048)
AUDIO = rips.noise(75 * 2352, seed=2)
MIXED = (
    'FILE "d.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 MODE1/2352\nINDEX 00 00:01:00\n'
    "INDEX 01 00:01:02\nTRACK 03 AUDIO\nINDEX 00 00:01:62\nINDEX 01 00:01:70\n"
)


def headerless(data):
    return np.frombuffer(rips.raw(data, 2), np.uint8).reshape(-1, 2352)[:, 16:].tobytes()


def mixed(data):
    return AUDIO + rips.raw(bytes(2 * 2048) + data) + AUDIO


# The file to open comes first.
RIPS = {
    "mode 1": lambda d: {"d.bin": rips.raw(d)},
    "mode 2": lambda d: {"d.iso": rips.raw(d, 2)},
    "subchannels": lambda d: {"d": rips.raw(d, subchannel=96)},
    "pregap": lambda d: {"d.bin": rips.raw(bytes(150 * 2048) + d, first=0)},
    "cue": lambda d: {"d.cue": rips.cue("d.bin"), "d.bin": rips.raw(d)},
    "cue, cooked": lambda d: {"d.cue": rips.cue("d.iso", "MODE1/2048"), "d.iso": d},
    "cue that is wrong": lambda d: {"d.cue": rips.cue("d.bin"), "d.bin": d},
    "cue, 2336": lambda d: {"d.cue": rips.cue("d.bin", "MODE2/2336"), "d.bin": headerless(d)},
    "bin, 2336": lambda d: {"d.bin": headerless(d), "D.CUE": rips.cue("d.bin", "MODE2/2336")},
    "cue among audio": lambda d: {"d.cue": MIXED, "d.bin": mixed(d)},
    "bin among audio": lambda d: {"d.bin": mixed(d), "d.cue": MIXED},
    "nrg": lambda d: {"d.nrg": rips.nrg(d)},
    "nrg, raw": lambda d: {"d.nrg": rips.nrg(rips.raw(d), 2352)},
    "nrg, old": lambda d: {"d.nrg": rips.nrg(d, chunk=b"DAOI")},
    "nrg by track": lambda d: {"d.nrg": rips.nrg(rips.raw(d), 2352, b"ETN2")},
    "nrg by track, old": lambda d: {"d.nrg": rips.nrg(d, chunk=b"ETNF")},
    "mds": lambda d: {"d.mds": rips.mds(60, 2448), "D.MDF": rips.raw(d, subchannel=96)},
    "mds, cooked": lambda d: {"d.mds": rips.mds(60, 2048, name="other.mdf"), "other.mdf": d},
    "mds with no tracks": lambda d: {"d.mds": b"MEDIA DESCRIPTOR\1\3", "d.mdf": rips.raw(d)},
    "mdf after audio": lambda d: {"d.mdf": AUDIO + rips.raw(d), "d.mds": rips.mds(60, 2352, len(AUDIO))},
}
MDX = {
    "packed": rips.mdx(DATA),
    "stored": rips.mdx(DATA, packed=False),
    "subchannels": rips.mdx(rips.with_subchannels(DATA), 32_160),
    "raw": rips.mdx(rips.raw(DATA)),
}


@pytest.mark.parametrize("name", RIPS)
def test_an_edited_rip_is_the_rip_of_the_edited_disc(tmp_path, name):
    path = rips.lay(tmp_path, RIPS[name](DATA))
    assert contents(path) == DATA
    writes = [Write(40_958, b"edit")]
    changed = store(path, writes)
    assert changed[-1] - changed[0] < 2 * 2448
    for file, data in RIPS[name](overlaid(DATA, writes)).items():
        assert (tmp_path / file).read_bytes() == (data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize("name", MDX)
def test_mdx_is_read_and_never_written(tmp_path, name):
    with opened(rips.lay(tmp_path, {"d.mdx": MDX[name]})) as disc:
        assert disc.head(disc.size) == DATA
        assert disc.read(32_000, 40_001) == DATA[32_000:72_001]
        with pytest.raises(NotWritableError, match="plain image"):
            disc.store([])


@pytest.mark.parametrize("name", ["mode 1", "nrg", "nrg, raw", "nrg, old", "packed", "stored", "subchannels"])
def test_samplerdisc_reads_the_same_sectors(tmp_path, name):
    detect = pytest.importorskip("samplerdisc.container.detect")
    path = rips.lay(tmp_path, {"d.mdx": MDX[name]} if name in MDX else RIPS[name](DATA))
    if name in RIPS and name not in MDX:
        store(path, [Write(5000, b"edit")])
    with detect.open_image(path) as theirs:
        assert theirs.read(0, theirs.size) == contents(path)


def times_alpha(value, power):
    for _ in range(power):
        value = value << 1 ^ (0x11D if value & 0x80 else 0)
    return value


def test_mode_1_codes_meet_the_equations_of_the_standard():
    sector = rips.raw(rips.noise(2048))
    remainder = 0
    for byte in sector[:2068]:
        remainder ^= byte
        for _ in range(8):
            remainder = remainder >> 1 ^ (0xD8018001 if remainder & 1 else 0)
    assert remainder == 0 and sector[2068:2076] == bytes(8)
    p_words = [[43 * m + n for m in range(26)] for n in range(43)]
    q_words = [[*((44 * m + 43 * n) % 1118 for m in range(43)), 1118 + n, 1144 + n] for n in range(26)]
    for words in p_words + q_words:
        for plane in (12, 13):
            plain = weighted = 0
            for power, word in enumerate(reversed(words)):
                plain ^= sector[plane + 2 * word]
                weighted ^= times_alpha(sector[plane + 2 * word], power)
            assert (plain, weighted) == (0, 0)


@pytest.mark.skipif(not shutil.which("vcdimager"), reason="needs VCDImager")
def test_mode_2_codes_are_those_that_vcdimager_writes(tmp_path):
    padding = bytes.fromhex("000001ba2100010001801b91000001be09020f").ljust(2324, b"\xff")  # an empty film
    rips.lay(tmp_path, {"data": DATA, "film.mpg": padding * 200})
    command = ["vcdimager", "--add-file=data,DATA.BIN", "film.mpg"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    theirs = np.fromfile(tmp_path / "videocd.bin", np.uint8).reshape(-1, 2352)
    theirs = theirs[theirs[:, 18] & 0x20 == 0]  # form 1
    ours = theirs.copy()
    ours[:, 2072:] = 0
    seal(ours, 2)
    assert len(ours) >= 60 and np.array_equal(ours, theirs)
    assert DATA in contents(tmp_path / "videocd.cue")


@pytest.mark.parametrize(
    ("sheet", "name"),
    [
        (rips.cue("C:\\My Rips\\L-CDX 01.BIN").encode(), "l-cdx 01.bin"),
        (rips.cue("/home/someone/Flûte.bin").encode("cp1252"), "Flûte.bin"),
        (rips.cue("Flûte.bin").encode("utf-8-sig"), "Flu\u0302te.bin"),
        (rips.cue("ピアノ.bin").encode("cp932"), "ピアノ.bin"),
        (rips.cue("Рояль.bin").encode("utf-16"), "Рояль.bin"),
        (rips.cue("a.bin").encode("utf-16-le"), "a.bin"),
        (rips.cue("name before it was renamed.bin").encode(), "sheet.bin"),
        (
            b'REM FILE "no"\rfile two words.bin binary\r\ttrack 1 mode1/2352\r\tindex 1 0:0:0\x1a',
            "two words.bin",
        ),
    ],
)
def test_cue_sheets_as_people_have_them(tmp_path, sheet, name):
    assert contents(rips.lay(tmp_path, {"sheet.cue": sheet, name: rips.raw(DATA)})) == DATA


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"d.cue": rips.cue("gone.bin")}, "'gone.bin', which is not beside it"),
        ({"d.cue": rips.cue("d.bin", "AUDIO"), "d.bin": AUDIO}, "audio CD"),
        ({"d.cue": MIXED, "d.bin": AUDIO}, "cut short"),
        ({"d.mds": rips.mds(60, 2048)}, "d.mdf"),
        ({"d.nrg": DATA + b"NER5" + b"\xff" * 8}, "damaged"),
    ],
)
def test_a_rip_that_cannot_be_used_says_why(tmp_path, files, cause):
    with pytest.raises(WavebankError, match=cause):
        contents(rips.lay(tmp_path, files))


def test_a_cue_sheet_reaches_nothing_outside_its_folder(tmp_path):
    (tmp_path / "inner").mkdir()
    rips.lay(tmp_path, {"secret.bin": DATA})
    with pytest.raises(WavebankError, match="not beside it"):
        contents(rips.lay(tmp_path / "inner", {"d.cue": rips.cue("../secret.bin")}))
