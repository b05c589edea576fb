"""However a run of `log --db` ends, its journal is stored, or the operator is told how to."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from hxlab.acquisition.logger_link import ask_logger, is_being_logged
from hxlab.config import operating_system
from hxlab.data import example_folder
from hxlab.reports.live import display
from hxlab.workflows import ingesting, live

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals and pseudo-terminals")

JOURNAL = Path("my run.csv")
LOG = ("log", "--simulate", "--journal", str(JOURNAL), "--interval", "0.5")
STORE = (*LOG, "--db", "lab.duckdb")


def wait_until(condition):
    give_up_at = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up_at
        time.sleep(0.02)


def scans():
    lines = JOURNAL.read_text().splitlines() if JOURNAL.exists() else []
    return sum(line[:1].isdigit() for line in lines)


def stored_bytes(hxlab):
    sql = "SELECT size_bytes FROM runs"
    return hxlab("query", sql, "--db", "lab.duckdb", "--format", "json").json[0]["size_bytes"]


@contextmanager
def once_scanning(act):
    """Act on a thread while the command runs on this one."""
    thread = threading.Thread(target=lambda: (wait_until(lambda: scans() > 5), act()))
    thread.start()
    yield
    thread.join()


def test_a_closed_terminal_stores_the_journal_and_leaves_the_messages_in_a_file(hxlab):
    far, near = os.openpty()
    script = "import os, sys; os.login_tty(0); from hxlab.cli import main; sys.exit(main())"
    terminal = dict.fromkeys(("stdin", "stdout", "stderr"), near)
    with subprocess.Popen([sys.executable, "-c", script, *STORE, "--plain"], **terminal) as logger:
        try:
            os.close(near)
            wait_until(lambda: scans() > 5)
            os.close(far)
            told = Path("my run.csv.out")
            wait_until(lambda: told.exists() and "Storing" in told.read_text())
            logger.send_signal(signal.SIGHUP)  # the shell passes its own on
            assert logger.wait(240) in (0, 1)
        finally:
            logger.kill()
    assert stored_bytes(hxlab) == JOURNAL.stat().st_size
    assert told.read_text().count(f"{scans()} scans written.") == 1
    assert "Stored 1 point" in told.read_text()


@pytest.mark.parametrize("presses", [2, 3])
def test_more_ctrl_cs_wait_for_the_ingest_or_say_how_to_do_it_later(hxlab, monkeypatch, presses):
    def interrupted(*arguments, ingest=ingesting.ingest_files, **options):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        return ingest(*arguments, **options)

    monkeypatch.setattr(ingesting, "ingest_files", interrupted)
    with once_scanning(lambda: ask_logger(JOURNAL, "stop")):
        outcome = hxlab(*STORE, "--quiet")
    assert "Press Ctrl-C once more to give it up" in outcome.err
    if presses == 2:
        assert stored_bytes(hxlab) == JOURNAL.stat().st_size
    else:
        assert (outcome.code, Path("lab.duckdb").exists()) == (130, False)
        assert "To ingest it later: hxlab ingest 'my run.csv' --rig " in outcome.err


def test_the_ingest_is_handed_over_before_windows_ends_the_console(hxlab, monkeypatch):
    acts, started = [], []

    @contextmanager
    def console(last_act):
        acts.append(last_act)
        yield

    monkeypatch.setattr(display, "before_console_ends", console)
    monkeypatch.setattr(display, "_LAST_WRITE_S", 120)
    monkeypatch.setattr(live, "start_detached", lambda words, **_: started.append((words, scans())))
    with once_scanning(lambda: (wait_until(lambda: acts), acts[0]())):
        hxlab(*STORE)
    rig = str(example_folder("live") / "rig.toml")
    [(words, scans_then)] = started
    assert words[-6:] == ["ingest", "my run.csv", "--rig", rig, "--db", "lab.duckdb"]
    assert scans_then == scans()


def test_a_deleted_working_folder_loses_neither_scans_nor_the_ingest(hxlab, tmp_path):
    (folder := tmp_path / "lab").mkdir()
    os.chdir(folder)

    def delete_then_stop():
        shutil.rmtree(folder, ignore_errors=True)
        wait_until(lambda: is_being_logged(folder / JOURNAL))
        ask_logger(folder / JOURNAL, "stop")

    with once_scanning(delete_then_stop):
        outcome = hxlab(*STORE)
    assert "warning: my run.csv was moved or deleted" in outcome.err
    assert f"my run.csv: {scans()} scans written" in outcome.out
    assert stored_bytes(hxlab) == JOURNAL.stat().st_size


def test_the_next_command_is_quoted_for_windows(hxlab, monkeypatch):
    def ends_on_windows(*arguments, log_test=live.log_test, **options):
        logged = log_test(*arguments, **options)
        monkeypatch.setattr(operating_system, "sys", SimpleNamespace(platform="win32"))
        return logged

    monkeypatch.setattr(live, "log_test", ends_on_windows)
    printed = hxlab(*LOG, "--duration", 1).out
    assert printed.endswith('example live\nThen: hxlab ingest "my run.csv" --rig rig.toml\n')
