import pytest

from tests.formats.saving.scenes import state
from tests.fuzzing import targets


@pytest.mark.parametrize("name", targets.BUILDERS)
def test_a_spoilt_file_opens_or_is_refused(tmp_path, name):
    target = targets.target(name, tmp_path / "files")
    before = state(target.path.parent)
    for number in range(100 if isinstance(target, targets.Sounds) else 5):
        target.run(number)
    assert state(target.path.parent) == before


def test_the_fuzzer_finds_a_parser_that_trusts_a_count(tmp_path):
    class Trusting(targets.Files):
        def use(self, path, chance):
            data = path.read_bytes()
            return data[data[0]]

    def build(folder):
        (folder / "a").write_bytes(bytes([3, 0, 0, 0]))
        return folder / "a"

    with pytest.raises(IndexError):
        for number in range(50):
            Trusting("trusting", build, tmp_path / str(number)).run(number)
