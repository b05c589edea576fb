"""Both sides of each platform difference. Windows and macOS are stood in for by their manuals."""

import ctypes
import errno
import gc
import gzip
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.journal_writer import JournalWriter
from hxlab.acquisition.tables import data_file, delimited
from hxlab.acquisition.tables.reader import open_table
from hxlab.config import operating_system as system
from hxlab.errors import InputError
from hxlab.pipeline import reduce_file

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are built on Linux")

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run_on(monkeypatch):
    return lambda name: monkeypatch.setattr(system, "sys", SimpleNamespace(platform=name))


@pytest.fixture
def windows(run_on, monkeypatch):
    """Windows, whose msvcrt locks bytes from the file's position until their descriptor closes."""
    import fcntl

    def locking(fileno, mode, count):
        msvcrt.locked.append((os.lseek(fileno, 0, os.SEEK_CUR), count))
        try:
            fcntl.flock(fileno, fcntl.LOCK_EX | fcntl.LOCK_NB if mode else fcntl.LOCK_UN)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    msvcrt = SimpleNamespace(LK_UNLCK=0, LK_NBLCK=2, locking=locking, locked=[])
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    run_on("win32")
    return msvcrt


def test_only_one_module_asks_for_the_platform():
    packages = [file.parent for file in ROOT.glob("*/__init__.py")]
    sources = [*ROOT.glob("*.py"), *(file for top in packages for file in top.rglob("*.py"))]
    asks = r"sys\.platform|os\.name\b|platform\.system|import (fcntl|termios|tty|msvcrt|shlex)\b"
    asking = [file for file in sources if re.search(asks, file.read_text("utf-8"))]
    assert asking == [ROOT / "config" / "operating_system.py"]


@pytest.mark.parametrize(
    ("word", "posix", "on_windows"),
    [
        ("--rig", "--rig", "--rig"),
        ("my lab.duckdb", "'my lab.duckdb'", '"my lab.duckdb"'),
        (r"C:\lab\a.csv", r"'C:\lab\a.csv'", r"C:\lab\a.csv"),
        ("R&D(2).csv", "'R&D(2).csv'", '"R&D(2).csv"'),
        ("my lab\\", "'my lab\\'", '"my lab\\\\"'),
        ('6" coil', "'6\" coil'", '"6\\" coil"'),
        ("", "''", '""'),
    ],
)
def test_a_command_is_quoted_for_its_shell(run_on, word, posix, on_windows):
    assert system.command_line(["hxlab", word]) == f"hxlab {posix}"
    run_on("win32")
    assert system.command_line(["hxlab", word]) == f"hxlab {on_windows}"


def test_patterns_are_expanded_on_windows_only_and_only_where_they_name_files(
    run_on, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "[1] c.txt", "SELECT 1 FROM points"):
        Path(name).touch()
    assert system.expand_patterns(["ingest", "*.csv"]) == ["ingest", "*.csv"]
    run_on("win32")
    assert system.expand_patterns(["--db=x", "*.csv", "[1]*"])[1:] == [
        "a.csv",
        "b.csv",
        "[1] c.txt",
    ]
    assert system.expand_patterns(["--force", "?.csv"], ["--force"])[1:] == ["a.csv", "b.csv"]
    for kept in (["query", "SELECT * FROM points"], ["--tag", "*"], ["--tag=*"], ["*.xlsx"], []):
        assert system.expand_patterns(kept) == kept


@pytest.mark.parametrize(
    ("platform", "through_sleep"), [("linux", 7), ("darwin", 6), ("win32", "perf_counter")]
)
def test_elapsed_time_counts_an_hour_of_sleep(run_on, monkeypatch, platform, through_sleep):
    now = dict.fromkeys([1, 6, 7, "monotonic", "perf_counter"], 50.0)
    clocks = SimpleNamespace(
        CLOCK_BOOTTIME=7,
        CLOCK_MONOTONIC=6 if platform == "darwin" else 1,
        clock_gettime=now.__getitem__,
        monotonic=lambda: now["monotonic"],
        perf_counter=lambda: now["perf_counter"],
    )
    monkeypatch.setattr(system, "time", clocks)
    run_on(platform)
    clock = Clock()
    now[through_sleep] += 3600
    assert clock.elapsed() == 3600


def test_on_windows_a_journal_has_one_logger_and_its_bytes_stay_unlocked(windows, tmp_path):
    path = tmp_path / "journal.csv"
    with JournalWriter(path, ["a.0"]), pytest.raises(InputError, match="another hxlab log"):
        JournalWriter(path, ["a.0"])
    assert min(windows.locked) > (64 * 2**30, 1)
    with JournalWriter(path, ["a.0"]):
        assert path.read_text() == "# hxlab journal 2\ntime,elapsed_s,a.0\n"


@pytest.mark.parametrize("on_windows", [False, True])
def test_one_who_only_asks_keeps_nobody_from_a_lock(request, tmp_path, monkeypatch, on_windows):
    import fcntl

    if on_windows:
        request.getfixturevalue("windows")
    with (tmp_path / "a").open("w") as asker, (tmp_path / "a").open() as taker:
        fcntl.flock(asker, fcntl.LOCK_EX if on_windows else fcntl.LOCK_SH)

        def sleep(seconds):
            if seconds:
                fcntl.flock(asker, fcntl.LOCK_UN)

        monkeypatch.setattr(system, "time", SimpleNamespace(monotonic=time.monotonic, sleep=sleep))
        assert system.take_lock(taker.fileno())
        assert system.is_locked(asker.fileno())


def test_a_detached_process_has_its_own_session_and_appends_both_streams(tmp_path):
    (output := tmp_path / "out").write_text("before\n")
    script = 'pwd; cut -d" " -f6 /proc/$$/stat >&2'
    process = system.start_detached(["sh", "-c", script], cwd=tmp_path, output=output)
    assert process.wait() == 0
    assert output.read_text().splitlines() == ["before", str(tmp_path), str(process.pid)]


def test_on_windows_a_detached_process_leaves_its_job_if_it_may(windows, tmp_path, monkeypatch):
    flags = {"NO_WINDOW": 0x08000000, "NEW_PROCESS_GROUP": 0x200, "BREAKAWAY_FROM_JOB": 0x01000000}
    tried = []

    class Process(subprocess.Popen):
        def __init__(self, _command, *, creationflags, **_):
            tried.append(creationflags)
            if creationflags & 0x01000000:
                raise PermissionError(errno.EACCES, "Access is denied")

    for name, value in flags.items():
        monkeypatch.setattr(subprocess, f"CREATE_{name}", value, raising=False)
    monkeypatch.setattr(subprocess, "Popen", Process)
    system.start_detached(["hxlab"], cwd=tmp_path, output=tmp_path / "out")
    assert tried == [0x09000200, 0x08000200]


def test_on_windows_a_closing_console_is_heard_and_ctrl_c_is_left_alone(windows, monkeypatch):
    handlers, acts = {}, []
    kernel = SimpleNamespace(SetConsoleCtrlHandler=handlers.__setitem__)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", lambda *_: lambda function: function, raising=False)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(signal, "SIGBREAK", 21, raising=False)
    with system.before_console_ends(lambda: acts.append("last")):
        [handler] = handlers
        assert (handler(0), acts) == (False, [])
        assert (handler(2), acts) == (True, ["last"])
    assert handlers == {handler: False}
    assert (system.hang_up_signals(), system.interrupt_signals()[-1]) == ([], 21)


def test_on_windows_keys_are_read_and_arrows_are_not(windows):
    pressed = list("\xe0Mn")
    windows.kbhit, windows.getwch = lambda: bool(pressed), lambda: pressed.pop(0)
    with system.keyboard() as typed:
        assert [typed(0) for _ in range(3)] == ["", "n", ""]


def test_ports(run_on):
    far, near, name = system.open_pseudo_terminal()
    assert system.port_identity(f"/proc/self/fd/{near}") == name
    assert [system.terminal_speed_is(near, speed) for speed in (38400, 9600)] == [True, False]
    os.close(far)
    os.close(near)
    run_on("win32")
    assert system.port_identity(r"\\.\com12") == system.port_identity("COM12")
    assert system.port_identity("socket://gateway:4001") == "socket://gateway:4001"
    assert not system.has_pseudo_terminals()
    system.hold_port_exclusively(lambda: pytest.fail("a port has no descriptor on Windows"))


def open_in(folder):
    targets = (os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())
    return [target for target in targets if target.startswith(str(folder))]


def test_a_file_is_closed_by_the_time_that_its_read_error_is_heard(
    tmp_path, water_rig, monkeypatch
):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2000)
    header, rows = "hot_flow,cold_flow,hot_in,hot_out,cold_in,cold_out\n", "1,2,80,60,20,30\n" * 300
    (copy := tmp_path / "copy.csv").write_text(header + rows + f"cold_out,{header}" + rows)
    with pytest.raises(InputError, match="second header") as _kept_as_a_caller_does:
        reduce_file(copy, water_rig())
    assert open_in(tmp_path) == []


def test_an_unpacked_copy_is_closed_before_it_is_deleted(tmp_path, monkeypatch):
    left_open = []

    def remove(folder, **options):
        left_open.append(open_in(folder))
        shutil.rmtree(folder, **options)

    (packed := tmp_path / "log.gz").write_bytes(gzip.compress(b"a,b\n" + b"1,2\n" * 2000))
    gc.collect()
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(data_file, "rmtree", remove)
    circle = [open_table(packed).blocks(["a"])]
    circle.append(circle)
    next(circle[0])
    del circle
    gc.collect()
    assert left_open == [[]]
