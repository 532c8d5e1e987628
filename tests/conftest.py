import lzma
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Settings, recovery files and the index never touch those of whoever runs the tests."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("WAVEBANK_HOME", str(home))
    return home


@pytest.fixture
def real_image(tmp_path):
    """A private, unpacked copy of an image made by someone else, by its name without ".xz"."""

    def copy(name):
        folder = os.environ.get("WAVEBANK_REAL_IMAGES")
        if not folder:
            pytest.skip("WAVEBANK_REAL_IMAGES is not set")
        plain, packed = Path(folder, name), Path(folder, f"{name}.xz")
        path = tmp_path / name
        path.write_bytes(plain.read_bytes() if plain.exists() else lzma.decompress(packed.read_bytes()))
        return path

    return copy


@pytest.fixture(autouse=True)
def no_exception_in_a_qt_override(monkeypatch):
    """pytest-qt fails a test for one, unless the test has put the window's own catcher in its place."""
    caught = []
    if faults := sys.modules.get("app.ui.faults"):
        catch = faults.FaultCatcher.catch

        def recording(self, kind, error, trace):
            caught.append(error)
            catch(self, kind, error, trace)

        monkeypatch.setattr(faults.FaultCatcher, "catch", recording)
    yield
    assert [error for error in caught if "Error calling Python override" in str(error)] == []
