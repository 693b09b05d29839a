import json
import shlex

import pytest

from emsp_core.cli import main
from tests.samples import towns


@pytest.fixture
def emsp(tmp_path, monkeypatch, capfd):
    """Runs a command line in a folder with towns.csv, checks its exit code, and gives its output and errors."""
    monkeypatch.chdir(tmp_path)
    towns().table.to_csv("towns.csv", index=False)

    def run(line, code=0):
        actual = main(shlex.split(line))
        out, errors = capfd.readouterr()
        assert actual == code, errors
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line and out else out, errors

    return run
