"""`log`, `probe` and `simulate` as an operator runs them, against the example rig."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.rig import load_rig
from hxlab.acquisition.simulator import simulate
from hxlab.data import example_folder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals and pseudo-terminals")

EXAMPLE = example_folder("live") / "rig.toml"
LOG = ("log", "--rig", "rig.toml", "--interval", "0.02")


@pytest.fixture
def served(hxlab):
    """The example's instruments on pseudo-terminals, with their rig file in the test's folder."""
    with simulate(load_rig(EXAMPLE), Clock(1e-6)) as simulation:
        Path("rig.toml").write_text(simulation.rig.text)
        yield simulation


@contextmanager
def running(*arguments, before="", after="", **streams):
    script = f"import sys\nfrom hxlab.cli import main\n{before}\ncode = main()\n{after}\nexit(code)"
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, text=True, **pipes | streams) as process:
        try:
            yield process
        finally:
            process.kill()


def journal_rows(name="journal.csv"):
    lines = Path(name).read_text().splitlines()
    return [line.split(",") for line in lines if line[:1].isdigit()]


def test_from_simulated_instruments_to_the_planted_law(hxlab):
    # A loose max_gap lets a window span the scans that a busy computer skips.
    Path("rig.toml").write_text(EXAMPLE.read_text().replace('"1 min"', '"5 min"'))
    pace = ("--speed", 600, "--interval", 5)
    logged = hxlab("log", "--rig", "rig.toml", "--simulate", *pace, "--db", "lab.duckdb")
    assert logged.code == 0
    assert "goes as Re^0.8 and a cold one as Re^0.6" in logged.out

    found = hxlab("fit", "--db", "lab.duckdb", "--model", "films", "--format", "json").json
    assert found["parameters"]["hot_m"]["value"] == pytest.approx(0.8, abs=0.1)
    assert found["parameters"]["cold_m"]["value"] == pytest.approx(0.6, abs=0.05)
    assert found["rms_pct"] < 0.3

    [journal] = Path().glob("simulated-*.csv")
    replayed = hxlab("log", "--replay", journal, "--rig", "rig.toml", "--speed", 1e6)
    assert replayed.code == 0
    assert "Answering: tc, dp, baro, water" in replayed.out


def test_a_second_run_repairs_the_journal_and_goes_on(hxlab, served):
    assert hxlab(*LOG, "--duration", 0.1).code == 0
    first = Path("journal.csv").read_text()
    Path("journal.csv").write_text(f"{first}2025-03-14T09:30:00.000Z,9.000,8")
    assert hxlab(*LOG, "--duration", "100 ms").code == 0
    assert Path("journal.csv").read_text().startswith(f"{first}# event")
    elapsed = [float(row[1]) for row in journal_rows()]
    assert elapsed == sorted(set(elapsed))
    assert {len(row) for row in journal_rows()} == {13}


def test_signals_end_it_cleanly_and_a_full_disk_loudly_with_no_analysis_library_loaded(served):
    # Three runs share one process, since starting it takes longer than all of them.
    two_runs_then_a_small_disk = """
import resource
for name in ("SIGINT", "SIGTERM"):
    code = main([*sys.argv[1:], "--journal", name])
    print("exit", code, file=sys.stderr, flush=True)
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (700, 700))"""
    heavy = "print(set(sys.modules) & {'pandas', 'scipy.linalg', 'great_expectations', 'duckdb'})"
    stops = (signal.SIGINT, signal.SIGTERM)
    with running(*LOG, before=two_runs_then_a_small_disk, after=heavy) as logger:
        for stop in stops:
            next(line for line in logger.stderr if "written" in line)
            logger.send_signal(stop)
            ending = (line for line in logger.stderr if line.startswith(("exit", "Traceback")))
            assert next(ending) == "exit 0\n"
        err, out = logger.stderr.read(), logger.stdout.read()
        assert logger.wait() == 2
    for stop in stops:
        assert f"{stop.name}: {len(journal_rows(stop.name))} scan" in out
        assert Path(stop.name).read_text().endswith("logger: stopped\n")
    assert "THE DISK IS FULL" in err
    assert Path("journal.csv").read_text().endswith("\n")
    assert out.endswith("set()\n")


def test_a_locked_database_leaves_the_journal_and_the_command(hxlab, served, monkeypatch):
    monkeypatch.setattr("hxlab.pipeline.archive.connection._LOCK_WAIT_S", 0.0)
    holder = "import duckdb; held = duckdb.connect('my lab.duckdb'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder], **pipes) as viewer:
        viewer.stdout.readline()
        outcome = hxlab(*LOG, "--duration", 0.1, "--db", "my lab.duckdb")
        viewer.communicate(b"\n")
    assert outcome.code == 2
    assert f"process {viewer.pid}" in outcome.err
    assert "hxlab ingest journal.csv --rig rig.toml --db 'my lab.duckdb'" in outcome.err
    assert journal_rows()


@pytest.mark.parametrize("channels", ["", 'hot_in = { from = "tc.0", unit = "degC" }'])
def test_instruments_can_be_read_before_the_exchanger_is_described(hxlab, served, channels):
    port = served.rig.instruments["tc"].port
    text = f'[instruments.tc]\ndriver = "dcon"\nport = "{port}"\n[channels]\n{channels}'
    Path("rig.toml").write_text(text)
    found = hxlab("probe", "--rig", "rig.toml")
    assert (found.code, "°C" in found.out) == (0, bool(channels))
    assert 'warning: rig.toml: "exchanger" is missing' in found.err
    assert hxlab(*LOG, "--db", "lab.duckdb").code == 2
    Path("rig.toml").write_text(f'{text}\n[hot]\nfluid = "watr"')
    assert 'Did you mean "water"' in hxlab(*LOG).err
    assert not Path("journal.csv").exists()
    Path("rig.toml").write_text(text)
    assert hxlab(*LOG, "--duration", 0.1).code == 0
    assert float(journal_rows()[0][2]) == pytest.approx(80, abs=0.2)


def test_keys_in_a_terminal_reach_the_journal_and_the_terminal_is_given_back(served):
    import termios

    far, near = os.openpty()
    before, shown = termios.tcgetattr(near), b""

    def wait_until(condition):
        nonlocal shown
        give_up_at = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < give_up_at, shown[-2000:]
            if select.select([far], [], [], 0.05)[0]:
                shown += os.read(far, 65536)

    terminal = dict.fromkeys(("stdin", "stdout", "stderr"), near)
    with running(*LOG, env=os.environ | {"TERM": "xterm"}, **terminal) as logger:
        wait_until(lambda: b"NOT STEADY" in shown)
        os.write(far, b"mnvalve open\r")
        wait_until(lambda: b"note: valve open" in shown)
        logger.send_signal(signal.SIGINT)
        wait_until(lambda: logger.poll() is not None)
    lines = Path("journal.csv").read_text().splitlines()
    remarks = [line.split(" ", 4)[1::3] for line in lines if line.startswith(("# mark", "# note"))]
    assert remarks == [["mark", "1"], ["note", "valve open"]]
    assert (logger.returncode, termios.tcgetattr(near)) == (0, before)
    os.close(far)
    os.close(near)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--rig", "rig.toml"], "absent/ttyUSB0: no such port"),
        ([], "--rig"),
        (["--rig", "rig.toml", "--interval", "0"], "--interval must be"),
        (["--rig", "rig.toml", "--duration", "nan"], "--duration must be"),
        (["--rig", "rig.toml", "--speed", "5"], "--speed needs --simulate"),
        (["--simulate", "--fault", "lat"], 'Did you mean "late"'),
        (["--rig", "rig.toml", "--replay", "a.csv", "--db", "b"], "--db does not go with"),
        (["--rig", example_folder("coil") / "rig.toml"], "names no instruments"),
    ],
)
def test_a_bad_start_writes_nothing(hxlab, tmp_path, arguments, message):
    Path("rig.toml").write_text(EXAMPLE.read_text().replace("/dev/", "absent/"))
    outcome = hxlab("log", *arguments)
    assert (outcome.code, message in outcome.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["rig.toml"]


def test_a_silent_instrument_stops_the_start_unless_allowed(hxlab, served, monkeypatch):
    monkeypatch.setattr("hxlab.acquisition.instruments.bus._START_UP_S", 0.0)
    Path("rig.toml").write_text(
        served.rig.text.replace("address = 1", 'address = 9\ntimeout = "20 ms"')
    )
    refused = hxlab(*LOG)
    assert (refused.code, "no answer" in refused.err) == (2, True)
    assert not Path("journal.csv").exists()
    assert hxlab(*LOG, "--duration", 0.2, "--allow-missing").code == 0
    assert {row[2] for row in journal_rows()} == {""}


def test_simulate_serves_what_probe_reads(hxlab):
    with running("simulate", "--speed", "0.001") as simulator:
        next(line for line in simulator.stdout if "another terminal" in line)
        found = hxlab("probe", "--rig", "simulated-rig.toml", "--format", "json")
        table = hxlab("probe", "--rig", "simulated-rig.toml")
        hxlab("log", "--rig", "simulated-rig.toml", "--duration", 0.01)
        simulator.terminate()
        assert simulator.wait() == 0
    values = {row["channel"]: row["value"] for row in found.json}
    assert values["hot_in"] == pytest.approx(80, abs=0.2)
    assert values["barometer"] == pytest.approx(99_200, abs=30)
    assert " Pa = 0.26" in table.out
    assert Path("journal.csv").read_text().splitlines()[2].startswith("# simulated")


def test_replay_refuses_a_table_of_points(hxlab, coil):
    outcome = hxlab("log", "--replay", coil / "points.csv", "--rig", coil / "rig.toml")
    assert (outcome.code, "table of points" in outcome.err) == (2, True)
