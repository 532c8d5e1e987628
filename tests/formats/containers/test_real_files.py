"""Files that other programs wrote, in forms that hold a floppy's sounds."""

import numpy as np
import pytest

from app.cli.main import main
from app.formats.document import Document
from app.formats.sound.instrument import Instrument
from app.librarian.adding import add_fitted
from tests.builders import sine


@pytest.mark.parametrize(
    ("name", "plain"), [("s550-floppy", "s550-floppy.out"), ("s760-floppy", "s760-floppy.img")]
)
def test_hfe_v3_files_of_other_programs_hold_their_floppy_byte_for_byte(real_image, tmp_path, name, plain):
    path = real_image(f"{name}-v3.hfe")
    with Document.open(path) as document:
        assert "HFE v3" in document.description and not document.image.container.gaps
        document.write_copy(tmp_path / "out.img", "plain")
        assert (tmp_path / "out.img").read_bytes() == real_image(plain).read_bytes()
        before = path.read_bytes()
        item = next(item for item in document.medium.items() if item.kind.has_audio)
        for new_name in ("Other", item.name):
            item.set({"name": new_name})
            document.save()
            assert (path.read_bytes() == before) is (new_name != "Other")


def test_an_area_in_a_file_of_its_own_takes_new_sounds(real_image):
    with Document.open(real_image("s5xx-area.s5xx")) as area:
        with area.editing():
            area.medium.remove(area.medium.items())
            add_fitted(area.medium, [Instrument.of_sample(sine(440, 0.2, 30000, name="New"))], "New")
        assert [tone.name for tone in area.medium.items("tone")] == ["New"]


def test_a_real_area_gives_its_known_values_and_becomes_a_floppy(real_image, tmp_path):
    path = real_image("s5xx-area.s5xx")
    assert main(["convert", str(path), str(tmp_path / "area.hfe")]) == 0
    with Document.open(path) as area, Document.open(tmp_path / "area.hfe") as floppy:
        for medium in (area.medium, floppy.medium):
            assert (len(medium.items("patch")), len(medium.items("tone"))) == (4, 14)
            record = medium.find("tone:0").record
            known = {"root_key": 45, "start": 557, "loop_start": 22304, "loop_end": 32672}
            assert {key: record[key] for key in known} == known
        for tone, twin in zip(area.medium.items("tone"), floppy.medium.items("tone"), strict=True):
            # Noise was put in the place of this area's audio, and it also fills the four unused bits.
            assert np.array_equal(tone.sample().audio.read() >> 4, twin.sample().audio.read() >> 4)
