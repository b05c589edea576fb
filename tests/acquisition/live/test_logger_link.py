"""Finding a running logger from outside, and asking things of it."""

import subprocess
import sys
import time

import pytest

from hxlab.acquisition.journal import recorded_rig
from hxlab.acquisition.logger_link import LoggerLink, ask_logger, is_being_logged
from hxlab.acquisition.recording import LogPlan, record
from hxlab.errors import InputError


@pytest.fixture
def rig(peer, rig_of):
    return rig_of(a={"driver": "lines", "port": peer(lambda *_: b"1\n").port, "command": "R"})


def wait_until(condition):
    give_up_at = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up_at
        time.sleep(0.01)


def test_marks_notes_and_a_stop_reach_the_logger_by_any_name_of_its_journal(rig, tmp_path):
    (folder := tmp_path / "lab").mkdir()
    path, alias = folder / "j.csv", tmp_path / "latest.csv"
    alias.symlink_to(path)
    assert (is_being_logged(path), recorded_rig(path)) == (False, None)
    with record(rig, LogPlan(path, 0.05)) as recording:
        assert is_being_logged(alias)
        assert recorded_rig(path) == ("rig.toml", rig.text)
        for request in (["mark"], ["note", "fan\nat 40 °C"], ["mark", "idle"], ["stop"]):
            ask_logger(alias, *request)
        assert recording.has_ended(within=60)
    lines = path.read_text("utf-8").splitlines()
    remarks = [line.split(" ", 4)[1::3] for line in lines if line.startswith(("# mark", "# note"))]
    assert remarks == [["mark", "1"], ["note", "fan at 40 °C"], ["mark", "idle"]]
    assert list(folder.iterdir()) == [path]
    with pytest.raises(InputError, match="No logger is writing"):
        ask_logger(path, "stop")


def test_the_logger_is_found_again_after_its_folder_is_taken_away(rig, tmp_path):
    path = tmp_path / "lab" / "j.csv"
    with record(rig, LogPlan(path, 0.05)) as recording:
        path.parent.rename(tmp_path / "bin")
        wait_until(lambda: is_being_logged(path))
        ask_logger(path, "stop")
        assert recording.has_ended(within=60)


def test_a_killed_logger_is_gone_and_its_requests_with_it(tmp_path):
    path = tmp_path / "j.csv"
    script = (
        "import pathlib, sys, types\n"
        # A bare package in the place of hxlab.acquisition spares loading the rig file's libraries.
        "import hxlab; package = sys.modules['hxlab.acquisition'] = types.ModuleType('package')\n"
        "package.__path__ = [f'{hxlab.__path__[0]}/acquisition']\n"
        "from hxlab.acquisition.logger_link import LoggerLink\n"
        "link = LoggerLink(pathlib.Path(sys.argv[1])); print(link.requests(), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as logger:
        logger.stdout.readline()
        ask_logger(path, "stop")
        logger.kill()
    assert not is_being_logged(path)
    with pytest.raises(InputError, match="No logger"):
        ask_logger(path, "mark")
    link = LoggerLink(path)
    assert link.requests() + link.requests() == []
    with (tmp_path / ".j.csv.logger").open("ab") as file:
        file.write(b'["quit", ""]\n7\n\xff["sto')
    ask_logger(path, "note", "new")
    assert link.requests() == [("note", "new")]
    link.close()
