import os
import sys

import pytest

from hxlab.pipeline.validation import sideline


@pytest.fixture
def start(monkeypatch, tmp_path):
    monkeypatch.setattr(sideline, "_process", None)

    def for_a_file_of(size):
        with (tmp_path / "log.csv").open("wb") as file:
            file.truncate(size)
        with monkeypatch.context() as patch:
            patch.delitem(sys.modules, "great_expectations", raising=False)
            sideline.start_for(tmp_path / "log.csv")

    return for_a_file_of


def test_a_short_file_starts_no_process(start):
    start(1000)
    assert sideline.call(os.getpid) == os.getpid()


def test_calls_run_elsewhere_until_one_fails_and_its_error_is_raised_here(start):
    start(10**8)
    assert sideline.call(print, "noise on stdout") is None
    assert sideline.call(os.getpid) != os.getpid()
    with pytest.raises(ValueError, match="invalid literal"):
        sideline.call(int, "x")
    assert sideline.call(os.getpid) == os.getpid()
