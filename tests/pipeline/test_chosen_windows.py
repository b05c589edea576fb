"""Windows that are moved or added by hand, in a file and in the archive."""

from pathlib import Path

import pandas as pd
import pytest
from stepped_log import FLOWS, RIG, stepped_log, ua

from hxlab.acquisition import parse_rig
from hxlab.errors import InputError
from hxlab.pipeline import exclude, ingest, load_points, query, reduce_file, reprocess
from hxlab.workflows.runs import choose_window, open_run, return_to

DB = Path("lab.duckdb")


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stepped_log().to_csv("log.csv", index=False)
    Path("rig.toml").write_text(RIG, "utf-8")


def reduced(windows, log="log.csv"):
    return reduce_file(log, parse_rig(f"{RIG}[windows]\n{windows}", "rig.toml"))


def windows():
    return load_points(DB, excluded=True).set_index("point")[["start_s", "end_s"]]


def test_one_window_is_moved_and_one_added_and_the_others_stay_as_found(log):
    readings = stepped_log()
    readings.loc[2400:, "cold in [degC]"] += (readings["t [s]"] - 2400) / 100
    readings.to_csv("log.csv", index=False)
    found = reduced("").points.set_index("point")
    points = reduced('2 = ["700 s", "730 s"]\n6 = ["0 s", "50 s"]').points.set_index("point")

    assert list(points.index) == ["6", "1", "2", "3", "4", "5"]
    assert found.loc["5", "status"] == "rejected"
    pd.testing.assert_frame_equal(points.drop(["2", "6"]), found.drop("2"))
    moved, added = points.loc["2"], points.loc["6"]
    assert moved[["start_s", "end_s", "readings", "status"]].tolist() == [700, 730, 31, "ok"]
    assert moved["ua_w_k"] == pytest.approx(ua(*FLOWS[1]), rel=1e-3)
    assert moved["flags"] == ["window_chosen"]
    # The user's call, and so a warning where the search would reject.
    assert (added["status"], added["flags"]) == ("warning", ["not_steady", "window_chosen"])


def test_a_window_at_other_flows_says_which_set_point_is_lost(log):
    notes = reduced('2 = ["0 s", "50 s"]').notes
    assert any(note.code == "window_elsewhere" and 'point "2"' in note for note in notes)


@pytest.mark.parametrize(
    ("window", "cause"),
    [
        ('6 = ["60 s", "599 s"]', 'shares readings with point "1"'),
        ('6 = ["0 s", "30 s"]\n7 = ["30 s", "50 s"]', 'shares readings with point "7"'),
        ('6 = ["9000 s", "9100 s"]', "fewer than two rows"),
        ('3 = ["1250 s", "1500 s"]', "spans a gap"),
    ],
)
def test_a_window_that_cannot_be_is_refused_at_its_line(log, window, cause):
    stepped_log().drop(range(1300, 1400)).to_csv("gap.csv", index=False)
    with pytest.raises(InputError, match=rf"rig\.toml, line \d+.*{cause}"):
        reduced(window, "gap.csv")


def test_chosen_windows_outlast_an_ingest_and_a_corrected_rig_file_and_can_be_undone(log):
    Path("rig.toml").write_text(f'{RIG}\n[test]\noperator = "day shift"\n', "utf-8")
    ingest(DB, "log.csv", "rig.toml", operator="night shift")
    found = windows()
    exclude(DB, "log.csv", ["2"], reason="pump hunted")
    first = open_run(DB, "plate", "log.csv")
    choose_window(DB, first, "2", (700.0, 730.0))
    chosen = found.copy()
    chosen.loc["2"] = [700, 730]
    assert windows().equals(chosen)
    assert query(DB, "SELECT point FROM points WHERE excluded")["point"].tolist() == ["2"]
    assert query(DB, "FROM runs")["operator"].tolist() == ["night shift"]

    with pytest.raises(InputError, match="changed meanwhile"):
        choose_window(DB, first, "3", (1300.0, 1330.0))
    assert ingest(DB, "log.csv", "rig.toml")["outcome"].tolist() == ["unchanged"]

    Path("rig.toml").write_text(RIG.replace("2 m2", "4 m2"), "utf-8")
    assert ingest(DB, "log.csv", "rig.toml")["outcome"].tolist() == ["superseded"]
    assert windows().equals(chosen)
    reprocess(DB, parse_rig(RIG.replace("2 m2", "1 m2")))
    assert windows().equals(chosen)
    assert load_points(DB)["k_w_m2k"].iat[0] == pytest.approx(ua(*FLOWS[0]), rel=1e-3)

    return_to(DB, open_run(DB, "plate", "log.csv"), 1)
    assert windows().equals(found)
    assert load_points(DB)["k_w_m2k"].iat[0] == pytest.approx(ua(*FLOWS[0]) / 2, rel=1e-3)
    assert len(query(DB, "FROM run_history")) == 5
