import os
import subprocess
import sys

import pytest

from hxlab.pipeline.validation import suite_process


@pytest.fixture
def start(monkeypatch, tmp_path):
    monkeypatch.setattr(suite_process, "_process", None)

    def for_a_file_of(size):
        with (tmp_path / "log.csv").open("wb") as file:
            file.truncate(size)
        with monkeypatch.context() as patch:
            patch.delitem(sys.modules, "great_expectations", raising=False)
            suite_process.start_for(tmp_path / "log.csv")

    return for_a_file_of


def test_a_short_file_starts_no_process(start):
    start(1000)
    assert suite_process.call(os.getpid) == os.getpid()


def test_calls_run_elsewhere_until_one_fails_and_its_error_is_raised_here(start):
    start(10**8)
    assert suite_process.call(print, "noise on stdout") is None
    assert suite_process.call(os.getpid) != os.getpid()
    with pytest.raises(ValueError, match="invalid literal"):
        suite_process.call(int, "x")
    assert suite_process.call(os.getpid) == os.getpid()


def test_a_script_still_sees_warnings_once_the_suite_has_run(coil):
    script = f"""
import pandas, hxlab.acquisition, hxlab.pipeline
readings = pandas.read_csv({str(coil / "points.csv")!r})
readings.loc[0, "Gw"] = -1
hxlab.pipeline.reduce_readings(readings, hxlab.acquisition.load_rig({str(coil / "rig.toml")!r}))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "HxlabWarning" in done.stderr
