import shutil
import subprocess

import numpy as np
import pytest

from app.formats.containers import hfe, mfm
from app.formats.containers.base import Write
from app.formats.containers.views import overlaid
from app.formats.errors import NotWritableError, WavebankError
from tests import rips
from tests.formats.containers.probes import contents, opened, store

DD, HD = rips.noise(737_280), rips.noise(1_474_560)
WRITES = [Write(0, b"first"), Write(300_030, b"across two sectors"), Write(737_279, b"\1")]


def sector_orders(data):
    """Read straight from the file's blocks, and not through the container."""
    orders = []
    for block, length in np.frombuffer(data, "<u2", 160, 512).reshape(80, 2).tolist():
        halves = np.frombuffer(data, np.uint8, length + -length % 512, block * 512).reshape(-1, 2, 256)
        for side in (0, 1):
            cells = np.unpackbits(halves[:, side].reshape(-1), bitorder="little")
            orders.append([sector.number for sector in mfm.read_sectors(cells)])
    return orders


@pytest.mark.parametrize("version", [lambda v1: v1, rips.hfe_v3], ids=["v1", "v3"])
@pytest.mark.parametrize("plain", [DD, HD], ids=["dd", "hd"])
def test_an_edit_changes_its_own_cells_and_its_sectors_checksums(tmp_path, plain, version):
    path = rips.lay(tmp_path, {"disk": version(hfe.encode(plain))})
    assert contents(path) == plain
    changed = store(path, WRITES)
    # Two stored bytes a byte. Each run can move one clock cell after it, and so can each of four checksums.
    assert len(changed) <= sum(2 * len(data) + 1 for _, data in WRITES) + 4 * 5 + 2
    assert path.read_bytes() == version(hfe.encode(overlaid(plain, WRITES)))


@pytest.mark.skipif(not shutil.which("floptool"), reason="needs MAME's floptool")
@pytest.mark.parametrize("plain", [DD, HD], ids=["dd", "hd"])
def test_mame_reads_what_we_write(tmp_path, plain):
    path = rips.lay(tmp_path, {"disk.hfe": hfe.encode(plain)})
    store(path, WRITES)
    subprocess.run(["floptool", "flopconvert", "hfe", "pc", path, tmp_path / "out.img"], check=True)
    assert (tmp_path / "out.img").read_bytes() == overlaid(plain, WRITES)


def test_the_real_w30_disk_has_26_unreadable_sectors(real_image):
    with opened(real_image("w30-blank.hfe")) as disk:
        assert disk.size == 737_280 and disk.read(4, 4) == b"W-30"
        assert sum(gap.end - gap.start for gap in disk.gaps) == 26 * 512
        (warning,) = disk.warnings
        assert "26 of 1,440" in warning and "0/1, 36/0, 60/0, 76/0" in warning
        with pytest.raises(NotWritableError, match="cylinder 0, side 1"):
            disk.store([Write(disk.gaps[0].start, b"x")])


def test_an_edit_of_the_real_disk_and_its_reverse_give_the_first_file(real_image):
    path = real_image("w30-blank.hfe")
    original, plain = path.read_bytes(), contents(path)
    assert 0 < len(store(path, [Write(0x10000, b"edit")])) <= 14
    assert contents(path) == overlaid(plain, [Write(0x10000, b"edit")])
    store(path, [Write(0x10000, plain[0x10000:0x10004])])
    assert path.read_bytes() == original


def test_written_tracks_have_the_order_of_the_real_disk(real_image):
    real = sector_orders(real_image("w30-blank.hfe").read_bytes())
    pairs = [pair for pair in zip(real, sector_orders(hfe.encode(DD)), strict=True) if len(pair[0]) == 9]
    assert len(pairs) == 156 and all(theirs == ours for theirs, ours in pairs)


def test_the_interleave_of_the_system_tracks():
    orders = sector_orders(hfe.encode(DD))
    assert orders[0] == [5, 1, 6, 2, 7, 3, 8, 4, 9]
    assert orders[16] == [2, 3, 4, 5, 6, 7, 8, 9, 1]


def test_a_sector_with_a_wrong_checksum_is_a_gap(tmp_path):
    data = bytearray(hfe.encode(DD))
    data[1024 + 512 + 100] ^= 0x22  # in the first sector under the head, which is the fifth
    with opened(rips.lay(tmp_path, {"disk": data})) as disk:
        assert [(gap.start, gap.end) for gap in disk.gaps] == [(4 * 512, 5 * 512)]
        assert disk.head(disk.size) == overlaid(DD, [Write(4 * 512, bytes(512))])


def test_a_file_that_is_cut_short_opens_as_far_as_it_goes(tmp_path):
    with opened(rips.lay(tmp_path, {"disk": hfe.encode(DD)[: 1024 + 40 * 49 * 512]})) as disk:
        assert disk.head(disk.size) == DD[: len(DD) // 2].ljust(len(DD), b"\0")
        assert "720 of 1,440" in disk.warnings[0]


def test_an_unformatted_disk_says_so(tmp_path):
    data = hfe.encode(DD)
    with pytest.raises(WavebankError, match="unformatted"):
        contents(rips.lay(tmp_path, {"disk": data[:1024].ljust(len(data), b"\x55")}))
