import shutil
from pathlib import Path

import pytest

from hxlab.data import example_folder
from hxlab.pipeline import ingest
from hxlab.reports import certify

EXAMPLE = example_folder("certificate")


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """A folder with the example stored, and its first certificate issued."""
    folder = tmp_path_factory.mktemp("archive")
    ingest(folder / "hxlab.duckdb", EXAMPLE / "readings.csv", EXAMPLE / "rig.toml")
    certify(folder / "hxlab.duckdb", EXAMPLE / "claim.toml", out=folder)
    return folder


@pytest.fixture
def lab(hxlab, archive):
    """The command, in a copy of that folder with the example's files."""
    for folder in (archive, EXAMPLE):
        shutil.copytree(folder, Path(), dirs_exist_ok=True)
    return hxlab
