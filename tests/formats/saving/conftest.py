import pytest


@pytest.fixture
def large_begins_early(monkeypatch):
    """Images of 3 MB are saved as large ones are, for tests that copy and compare them many times."""
    for module in ("containers.file", "saving.fingerprint", "saving.transaction"):
        monkeypatch.setattr(f"app.formats.{module}.SMALL", 2 << 20)
