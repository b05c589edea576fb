"""Real exports. The expected values are taken from the text of the files."""

import tomllib

import pandas as pd
import pytest

from hxlab.acquisition.drafting.draft import draft_rig
from hxlab.acquisition.tables.reader import open_table

# file: format, column, unit, first value, rows, first time, seconds to the last row
SAMPLES = {
    "benchlink_utf16_comma_floating_tc.csv":
        ("benchlink", "101", "C", 19.972, 271, "2023-03-06 12:07:15.285", 1079.984),
    "benchlink_utf16_comma_open_tc.csv":
        ("benchlink", "103", "C", 19.592, 22, "2023-03-06 12:03:09.378", 62.983),
    "benchlink_utf16_tab_named.csv":
        ("benchlink", "101", "C", 16.22, 275, "2024-04-19 14:37:37.233", 547.984),
    "hobo_rh.csv":
        ("hobo", "Temp", "°C", 26.256, 294, "2016-06-21 16:50:13Z", 12 * 86_400 + 5 * 3600),
    "lvm_multi_time_column.lvm":
        ("lvm", "Voltage", "Volts", -0.035229, 3, "2016-08-23 10:45:47.035255", 3.90625e-5),
    "lvm_short.lvm":
        ("lvm", "Response (Trigger)", "m/s^2", 1.204792, 10, "2013-02-19 09:51:40.727189",
         9 * 3.90625e-5),
    "lvm_with_comments.lvm":
        ("lvm", "Pressão ABS.", "MPa", 1.833787, 9, "2020-08-07 09:47:02.101084", 9.723275),
    "lvm_with_empty_fields.lvm":
        ("lvm", "Dev0/Ai2", None, 7.254639, 7, "2016-08-11 15:37:48.375", 0.006),
    "picolog_adc24.csv":
        ("picolog", "Single-ended 12 Ave.", "V", 0.029847, 299, None, 298),
    "toa5_cr1000_daily.dat":
        ("toa5", "Batt_Min", "Volts", 13.04, 57, "2014-04-11", 56 * 86_400),
}  # fmt: skip


@pytest.mark.parametrize("file", SAMPLES)
def test_times_units_and_values(shared, file):
    kind, column, unit, first, rows, start, span = SAMPLES[file]
    table = open_table(shared / "samples" / file)
    frame = pd.concat(table.blocks([column], time=table.time_column))
    assert (table.format, table.find(column).unit) == (kind, unit)
    assert (frame[column].iloc[0], frame[column].count(), len(frame)) == (first, rows, rows)
    assert frame["time_s"].iloc[-1] == pytest.approx(span)
    assert (frame["time"].iloc[0] if "time" in frame else None) == (start and pd.Timestamp(start))
    assert {problem.code for problem in table.problems} <= {"assumed"}
    channels = tomllib.loads(draft_rig(shared / "samples" / file).text)["channels"]
    assert channels["time"]["from"] == table.time_column


@pytest.mark.parametrize(
    ("file", "columns", "missing"),
    [
        ("benchlink_utf16_comma_floating_tc.csv", ["102", "104", "120"], 3 * 271),
        ("benchlink_utf16_comma_open_tc.csv", ["104"], 22),
        ("toa5_cr1000_daily.dat", ["WaterLvl_Min"], 1),
    ],
)
def test_faults_and_the_garbage_between_them_are_missing(shared, file, columns, missing):
    table = open_table(shared / "samples" / file)
    assert pd.concat(table.blocks(columns))[columns].isna().sum().sum() == missing
    assert [problem.code for problem in table.problems] == ["fault_value"] * missing


@pytest.mark.parametrize(
    ("case", "file", "differing"),
    [("double-pipe", "readings.csv", set()), ("wind-tunnel", "log.csv", {"cold_flow"})],
)
def test_a_draft_finds_the_columns_that_the_case_uses(shared, case, file, differing):
    folder = shared / "cases" / case
    draft = draft_rig(folder / file)
    drafted = tomllib.loads(draft.text)["channels"]
    written = tomllib.loads((folder / "rig.toml").read_text())["channels"]
    same = {name for name in written if drafted.get(name, {}).get("from") == written[name]["from"]}
    assert (set(written) - same, draft.missing) == (differing, ())
