import json

import pytest

from app.cli.main import main
from tests.builders import saved


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        try:
            assert main([str(word) for word in words]) == status
        except SystemExit as exit:
            assert exit.code == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return call


@pytest.fixture
def disk(tmp_path):
    return saved("s760-disk", tmp_path)
