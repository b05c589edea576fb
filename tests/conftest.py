import gc
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from hxlab.acquisition.rig import parse_rig
from hxlab.cli import main

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
# As the command does: the libraries keep a million objects that are no use searching again.
gc.set_threshold(200_000, 50, 100)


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


@pytest.fixture
def water_rig():
    """Build a counterflow rig of constant properties; a channel given as None is left out."""

    def build(
        extra="", *, hot=None, cold=None, exchanger='arrangement = "counterflow"', **channels
    ):
        usual = {
            **dict.fromkeys(["hot_flow", "cold_flow"], 'unit = "kg/s"'),
            **dict.fromkeys(["hot_in", "hot_out", "cold_in", "cold_out"], 'unit = "degC"'),
        }
        lines = []
        for name, keys in (usual | channels).items():
            if keys is not None:
                source = "" if keys.startswith(("from", "value")) else f'from = "{name}"'
                lines.append(f"{name} = {{ {', '.join(filter(None, [source, keys]))} }}")
        constant = 'fluid = { cp = "4000 J/(kg*K)", density = "1000 kg/m3" }'
        text = (
            f'[exchanger]\nid = "unit"\narea = "2 m2"\n{exchanger}\n[hot]\n{hot or constant}\n'
            f"[cold]\n{cold or constant}\n{extra}\n[channels]\n" + "\n".join(lines)
        )
        return parse_rig(text, "rig.toml")

    return build


@pytest.fixture
def table():
    """Build readings of one balanced 80 kW point, with some columns changed or added."""

    def build(**columns):
        usual = {"hot_flow": 1, "cold_flow": 2, "hot_in": 80, "hot_out": 60}
        usual |= {"cold_in": 20, "cold_out": 30}
        rows = max((len(c) for c in columns.values() if np.ndim(c)), default=1)
        return pd.DataFrame(usual | columns, index=range(rows))

    return build
