import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from hxlab.cli import main

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def hxlab(tmp_path, monkeypatch, capsys):
    """Run the command in this process, in an empty folder, on an 80-column terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def coil():
    """The folder of Volokhov's nine published runs."""
    return ROOT / "data" / "coil"


@pytest.fixture(scope="session")
def shared():
    """Third-party files that may not be shipped, kept in a folder beside the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the third-party data files are not here")
    return folder
