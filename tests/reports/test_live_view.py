"""The live view of journals written by hand. With cp fixed, the results have closed forms."""

import math
import os
import re
import sys
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from rich.console import Console

from hxlab.acquisition import journal_follower
from hxlab.acquisition.rig import parse_rig
from hxlab.acquisition.rig.unfinished import parse_rig_so_far
from hxlab.pipeline.live import Monitor
from hxlab.pipeline.live_feeds import JournalFeed, ReplayFeed
from hxlab.pipeline.readings_to_points import reduce_file
from hxlab.reports.live import status
from hxlab.reports.live.keys import Keys
from hxlab.reports.live.screen import Screen, sparkline

RIG = """
exchanger = { id = "[red]unit", area = "2 m2", arrangement = "counterflow" }
hot = { fluid = { cp = "4 kJ/(kg*K)" } }
cold = { fluid = { cp = "4 kJ/(kg*K)" } }
steady = { window = "60 s" }
instruments.a = { driver = "dcon", port = "COM1", channels = 6 }
[channels]
hot_in = { from = "a.0", unit = "degC" }
hot_out = { from = "a.1", unit = "degC" }
cold_in = { from = "a.2", unit = "degF" }
cold_out = { from = "a.3", unit = "degC" }
hot_flow = { from = "a.4", unit = "kg/min" }
cold_flow = { from = "a.5", unit = "kg/min" }
"""


def stamp(second):
    return (datetime(2025, 3, 14, tzinfo=UTC) + timedelta(seconds=second)).isoformat()


def rows(seconds, cold_out=lambda _: 40, flow=6):
    """0.1 kg/s each way, changing by 20 K across 40 K: 8 kW, and k = 100 W/(m²·K)."""
    return "".join(f"{stamp(s)},{s},80,60,68,{cold_out(s)},{flow},{flow}\n" for s in seconds)


def remark(kind, second, text):
    return f"# {kind} {stamp(second)} {second} {text}\n"


@pytest.fixture
def view(tmp_path):
    def show(body, rig=RIG, units="si", width=80):
        path = tmp_path / "journal.csv"
        path.write_text(f"# hxlab journal 1\ntime,elapsed_s,a.0,a.1,a.2,a.3,a.4,a.5\n{body}")
        feed = JournalFeed(path, parse_rig_so_far(rig, "rig.toml"))
        monitor, console = Monitor(feed.rig), Console(width=width, color_system=None)
        for readings in feed.take():
            monitor.add(readings)
        with console.capture() as capture:
            console.print(Screen(feed, path.name, units, has_keys=True).render(monitor.snapshot()))
        return monitor.snapshot(), capture.get()

    return show


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def test_a_steady_rig(view):
    _, text = view(rows(range(200)) + remark("note", 199, "[bold]fan[/bold]\x1b[2J"))
    assert "\n STEADY" in text
    assert re.search(r"k 100\.0+ W/\(m²·K\)   duty 8\.000 kW   balance 0\.0 %", text)
    assert line_of(text, "cold_in").split()[1:3] == ["68.00", "°F"]
    assert "[red]unit" in text
    assert "note: [bold]fan[/bold]" in text
    assert "\x1b" not in text
    assert len(text.splitlines()) <= 24


def test_it_names_the_channel_that_drifts_and_the_time_to_a_full_window(view):
    now, text = view(rows(range(40), cold_out=lambda second: 36 + second / 10))
    assert "NOT STEADY  0:00:20 to a full window; waiting for cold_out\n" in text
    assert line_of(text, "cold_out").endswith("+3.90  0.50 K  not yet")
    assert np.nanmin(np.diff(now.channels["cold_out"].trend)) > 0


def test_a_narrow_view_drops_the_trend_before_any_digit(view):
    body = rows(range(40), cold_out=lambda second: 36 + second / 10)
    wide = line_of(view(body)[1], "cold_out").split()
    assert wide[:3] == ["cold_out", "39.90", "°C"]
    assert line_of(view(body, width=64)[1], "cold_out").split() == [*wide[:3], *wide[4:]]
    for width in (56, 48, 40, 32, 26):
        cells = line_of(view(body, width=width)[1], "cold_out  ").split()
        assert cells[:3] == wide[:3]
        assert set(cells) < set(wide)


def test_a_warning_about_the_journal_stays_whole_at_the_top(view):
    warning = remark(
        "event", 1, "logger: WARNING: j.csv was deleted. " + "It is back. " * 8 + "End"
    )
    text = view(warning + "".join(remark("note", 2, n) for n in range(5)) + rows([3]))[1]
    assert text.index("j.csv was deleted") < text.index("End") < text.index("NOT STEADY")


def test_a_mark_starts_a_new_window(view):
    now, text = view(rows(range(100)) + remark("mark", 99, "2") + rows(range(100, 110)))
    assert (now.point, now.window.seconds_to_full) == ("2", pytest.approx(50))
    assert "point 2" in text


def test_a_dead_sensor_shows_no_stale_value(view):
    dead = remark("event", 60, "a.3: open sensor") + rows(range(60, 90), cold_out=lambda _: "")
    now, text = view(rows(range(60)) + dead)
    assert math.isnan(now.channels["cold_out"].value)
    assert line_of(text, "cold_out").endswith("no reading")
    assert "a: a.3 open sensor" in text
    assert not now.window.steady


@pytest.mark.parametrize("body", [rows([0], flow=""), rows(range(9), flow=0), rows([0], flow=-6)])
def test_no_k_without_forward_flow(view, body):
    assert "k –   duty –" in view(body)[1]


def test_before_the_first_reading(view):
    assert "Waiting for the first reading" in view(rows([0])[:-2])[1]


def test_a_flow_from_the_balance_is_not_shown_as_a_perfect_balance(view):
    rig = RIG.replace('cold_flow = { from = "a.5", unit = "kg/min" }', "")
    assert "no balance check" in view(rows(range(9)), rig)[1]


def test_the_view_and_the_stored_point_agree(view, tmp_path):
    noise = np.random.default_rng(1).normal(40, 0.05, 60)
    now, _ = view(rows(range(60), cold_out=lambda second: 400 if second == 30 else noise[second]))
    [k] = reduce_file(tmp_path / "journal.csv", parse_rig(RIG)).points["k_w_m2k"]
    assert now.results["k_w_m2k"] == pytest.approx(k, rel=1e-12)
    assert k == pytest.approx(100, rel=1e-3)


def test_an_unfinished_rig_file_shows_what_is_steady_and_no_k(view):
    _, text = view(rows(range(200)), RIG[RIG.index("steady") : RIG.index("cold_in")])
    assert "\n STEADY \nNo k or balance" in text
    assert line_of(text, "hot_out").split()[1:3] == ["60.00", "°C"]


def test_a_journal_with_a_byte_order_mark_replays_with_its_events(view, tmp_path):
    view(remark("event", 0, "a.3: open sensor") + rows([0]))
    path = tmp_path / "journal.csv"
    path.write_text(path.read_text(), "utf-8-sig")
    feed = ReplayFeed(path, parse_rig(RIG), speed=1)
    assert sum(map(len, feed.take())) == 1
    assert (feed.instruments, feed.health.troubles) == (["a"], {"a.3": "open sensor"})


@pytest.mark.skipif(sys.platform == "win32", reason="there is no job control")
@pytest.mark.parametrize("in_front", [True, False])
def test_a_background_job_leaves_its_terminal_alone(monkeypatch, in_front):
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr(status, "sys", SimpleNamespace(platform=sys.platform, **streams))
    monkeypatch.setattr(os, "tcgetpgrp", lambda _: os.getpgrp() + (not in_front))
    assert status.has_terminal() == in_front


def test_sparkline():
    assert sparkline(np.array([0, np.nan, 10.0]), 1) == "▁ █"
    assert sparkline(np.array([5.0, 5.01]), 1) == "▄▄"


def test_keys():
    typed = "x\x1b[Am" + "nmore fann\x7f\r" + "ndropped\x1b" + "n \r"
    assert list(Keys().press(typed)) == [("mark", ""), ("note", "more fan")]


def test_a_feed_catches_up_though_the_logger_is_faster_and_a_backlog_comes_whole(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(journal_follower, "_MOST_BYTES_A_READ", 1000)
    path, taken = tmp_path / "journal.csv", []
    header = "# hxlab journal 1\ntime,elapsed_s,a.0,a.1,a.2,a.3,a.4,a.5\n"
    path.write_text(header + rows(range(100)))
    for second, readings in zip(
        range(100, 200), JournalFeed(path, parse_rig(RIG)).take(), strict=False
    ):
        taken += list(readings["time_s"])
        with path.open("a") as journal:
            journal.write(rows([second]))
    assert taken == list(range(len(taken)))
    assert 100 <= len(taken) < 110
