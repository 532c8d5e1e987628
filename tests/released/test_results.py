"""Results of release 0.1.0 that scripts and checksums may rest on. Its own code gave the values here."""

import hashlib
import zipfile

import pytest

from app.cli.main import main
from tests.audio_files import sixteen, write_wav
from tests.builders import sine
from tools.freeze_release import RELEASES, printed

# The SHA-1 of all the exported files, in the order of their names.
EXPORTS = {
    "s550-floppy.img": "37e5436b88f7",
    "s550-disk.img": "37e5436b88f7",
    "s760-floppy.img": "3a70dc8ae8f5",
    "srx.img": "fe2a84b58520",
}


@pytest.mark.parametrize(("name", "digest"), EXPORTS.items())
def test_exported_wavs_are_the_same_byte_for_byte(tmp_path, name, digest):
    with zipfile.ZipFile(RELEASES / "0.1.0.zip") as archive:
        image = archive.extract(f"card/{name}", tmp_path)
    paths = sorted(
        (tmp_path / row["path"] for row in printed("export", image, "-o", tmp_path / "out")), key=str
    )
    assert hashlib.sha1(b"".join(path.read_bytes() for path in paths)).hexdigest().startswith(digest)


def test_an_import_into_a_new_srx_rom_still_lists_its_waves_first(tmp_path):
    write_wav(wav := tmp_path / "a.wav", sixteen(sine().audio.read()))
    rom = tmp_path / "rom.bin"
    assert main(["new", "srx", str(rom)]) == main(["import", str(rom), str(wav)]) == 0
    assert [item["id"] for item in printed("list", rom)["items"]] == ["multisample:0", "sample:0", "patch:0"]
