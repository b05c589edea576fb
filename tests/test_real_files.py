"""Files in the forms that real ones have, through the commands, against their known answers."""

import contextlib
import io
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from hxlab.acquisition import parse_rig
from hxlab.cli import main

LOGS = Path(__file__).parent / "fixtures" / "logs"
THREE = pytest.approx([640.6, 917.2, 812.1], rel=0.01)


def data_of(case):
    return next(file for file in sorted((LOGS / case).rglob("*.*")) if file.suffix != ".toml")


def rig_of(case, extra=""):
    Path("given.toml").write_text((LOGS / case / "rig.toml").read_text("utf-8") + extra, "utf-8")
    return "given.toml"


@pytest.fixture
def reduced(hxlab):
    def run(case, rig=None, data=None):
        done = hxlab(
            "reduce", data or data_of(case), "--rig", rig or rig_of(case), "--format", "json"
        )
        assert done.code == 0, done.err
        return pd.DataFrame(done.json), done.err

    return run


@pytest.fixture
def drafted(hxlab):
    """Draft `rig.toml`, and fill in the units of the flows where it asks for them."""

    def run(case, *options, units=("kg/s", "kg/s")):
        done = hxlab("init", data_of(case), *options)
        assert done.code == 0, done.err
        text = done.out
        for side, unit in zip(("hot", "cold"), units, strict=True):
            asked = rf'(# FILL IN: add unit.*\n{side}_flow = {{ from = "[^"]*") }}'
            text = re.sub(asked, rf'\1, unit = "{unit}" }}', text)
        Path("rig.toml").write_text(text, "utf-8")
        return tomllib.loads(text), done.err

    return run


def sources(rig):
    return {name: channel["from"] for name, channel in rig["channels"].items()}


@pytest.mark.parametrize(
    "case",
    [
        *("dst-drafted-as-table", "zone-name", "newest-first", "clock-per-column"),
        *("change-of-value", "points-in-columns", "units-in-cells", "serial-monitor"),
        *("xlsx-zip-dates", "supply-return", "t-and-T"),
    ],
)
def test_a_draft_needs_no_edit(drafted, reduced, case):
    _, said = drafted(case)
    assert re.search("3 points, (balance within 1 %|no balance check)\\.", said)
    points, _ = reduced(case, "rig.toml")
    assert (list(points["ua_w_k"]), set(points["status"])) == (THREE, {"ok"})


@pytest.mark.parametrize(
    "case", ["long-format", "points-in-columns", "clock-per-column", "two-row-header-cp932"]
)
def test_a_rig_file_need_not_state_the_layout(reduced, case):
    assert list(reduced(case)[0]["ua_w_k"]) == THREE


def test_a_long_log_is_drafted(drafted, reduced):
    assert drafted("long-format")[0]["file"] == {"long": {"tag": "entity_id", "value": "state"}}
    assert list(reduced("long-format", "rig.toml")[0]["ua_w_k"]) == THREE


@pytest.mark.parametrize("case", ["noisy-steady-flow", "value-plus-minus", "space-header-tab-data"])
def test_a_unit_of_800_w_per_k(reduced, case):
    points, _ = reduced(case)
    assert list(points["ua_w_k"]) == pytest.approx([800] * len(points), rel=0.01)
    assert set(points["status"]) == {"ok"}


@pytest.mark.parametrize("as_table", [False, True])
def test_idle_rows_stay_out_of_the_law(hxlab, drafted, as_table):
    assert "time" in drafted("idle-rows-in-fit")[0]["channels"]
    if as_table:
        Path("rig.toml").write_text(
            Path("rig.toml").read_text("utf-8").replace("\ntime =", "\ndate ="), "utf-8"
        )
    law = hxlab("fit", data_of("idle-rows-in-fit"), "--rig", "rig.toml", "--format", "json").json
    assert [p["value"] for p in law["parameters"].values()] == pytest.approx(
        [2000, 0.4, 0.4], rel=0.01
    )


def test_a_zone_name_dates_the_points_in_utc(reduced):
    assert reduced("zone-name")[0]["tested_at"][0].startswith("2025-02-18T15:0")


def test_a_log_with_no_clock_takes_a_step_and_says_so(drafted, reduced):
    assert "[steady] is not used" in reduced("no-clock")[1]
    assert "the time between rows" in drafted("no-clock")[1]
    assert "[steady] is not used" in reduced("no-clock", "rig.toml")[1]
    Path("rig.toml").unlink()
    drafted("no-clock", "--step", "30 s")
    assert list(reduced("no-clock", "rig.toml")[0]["ua_w_k"]) == THREE


def test_day_numbers_are_dates_under_any_name_for_time(reduced):
    # Day 45355 of a spreadsheet is 4 March 2024.
    assert all(at.startswith("2024-03-04T1") for at in reduced("day-numbers")[0]["tested_at"])


def test_dates_that_a_spreadsheet_swapped_are_changed_back(reduced):
    points, said = reduced("half-swapped-dates")
    expected = pd.date_range("2025-03-05 12:00", periods=16, freq="2D")
    assert list(pd.to_datetime(points["tested_at"])) == list(expected)
    assert "mixes date cells with dates as text" in said


def test_two_arrangements_in_one_table_are_never_averaged(hxlab, drafted, reduced):
    case = "mixed-arrangements"
    refused = hxlab("reduce", data_of(case), "--rig", rig_of(case))
    assert (refused.code, '[exchangers] with from = "Mode"' in refused.err) == (2, True)
    drafted(case)
    by_exchanger = reduced(case, "rig.toml")[0].groupby("exchanger")["ua_w_k"].agg(list)
    assert by_exchanger.to_dict() == {"runs-counterflow": THREE, "runs-parallel": THREE}
    assert "\nruns-parallel\n" in hxlab("reduce", data_of(case), "--rig", "rig.toml").out
    picked, _ = reduced(case, rig_of(case, '\n[file]\nrows = { Mode = "counter" }'))
    assert list(picked["ua_w_k"]) == THREE
    assert (
        "says parallel, but"
        in reduced(case, rig_of(case, '\n[file]\nrows = { Mode = "Parallel" }'))[1]
    )


def test_a_column_names_the_exchanger(hxlab, reduced):
    case = "several-exchangers-one-table"
    pooled, said = reduced(case)
    assert all(flags == ["dp_falls"] for flags in pooled["flags"])
    assert 'although "design" names several' in said

    several = '\n[exchangers]\nfrom = "design"\neach.B = {{ id = "big", area = "{} m2" }}'
    assert hxlab("ingest", data_of(case), "--rig", rig_of(case, several.format(2))).code == 0
    sql = (
        "SELECT exchanger, avg(ua_w_k), avg(k_w_m2k), max(status) FROM points GROUP BY 1 ORDER BY 1"
    )
    rows = [list(row.values()) for row in hxlab("query", sql, "--format", "json").json]
    a, big, big_k = (pytest.approx(value, rel=0.01) for value in (400, 700, 350))
    assert rows == [["A", a, None, "ok"], ["big", big, big_k, "ok"]]
    assert "2 unchanged" in hxlab("ingest", data_of(case), "--rig", "given.toml").out

    rig = rig_of(case, several.format(7))
    (changed, *_) = hxlab("reprocess", "--rig", rig, "--exchanger", "big", "--format", "json").json[
        "changes"
    ]
    assert changed["k_w_m2k"] == pytest.approx(100, rel=0.01)
    assert "2 exchangers: A, big" in hxlab("fit", data_of(case), "--rig", rig).err
    fitted = hxlab(
        "fit",
        data_of(case),
        "--rig",
        rig,
        "--exchanger",
        "A",
        "--target",
        "hot_dp",
        "--format",
        "json",
    )
    assert fitted.json["parameters"]["hot_exponent"]["value"] == pytest.approx(2, abs=0.01)


def test_a_file_for_each_point(hxlab, drafted):
    runs = LOGS / "one-file-per-point" / "runs"
    assert "window" in drafted("one-file-per-point")[0]["steady"]
    for rig, status in ((rig_of("one-file-per-point"), "warning"), ("rig.toml", "ok")):
        assert hxlab("ingest", runs, "--rig", rig, "--db", status).code == 0
        points = hxlab("query", "FROM points", "--db", status, "--format", "json").json
        assert [(p["ua_w_k"], p["status"]) for p in points] == [
            (pytest.approx(800, rel=0.01), status)
        ] * 3


def test_a_unit_after_a_slash(reduced):
    assert reduced("unit-after-slash")[0]["hot_dp_pa"][0] == 2500


@pytest.mark.parametrize("name", ["padded.csv", "quoted.csv", "semicolons.csv"])
def test_a_journal_that_a_spreadsheet_saved_keeps_its_marks(reduced, name):
    folder = LOGS / "resaved-journal"
    original, saved = (
        reduced(folder.name, data=folder / file)[0] for file in ("original.csv", name)
    )
    assert list(saved["point"]) == ["A", "B", "C"]
    assert list(saved["ua_w_k"]) == list(original["ua_w_k"])


def test_glycol_by_volume():
    rig = parse_rig((LOGS / "volume-fraction" / "rig.toml").read_text("utf-8"))
    assert rig.hot.make_fluid().mass_fraction == pytest.approx(0.527, abs=5e-4)


def test_merged_plateaus_are_reported_and_a_draft_parts_them(drafted, reduced):
    case = "load-steps-merged"
    (setting,) = re.findall(r"steady at 4 levels.*set (inlet_step = .*) in", reduced(case)[1])
    drafted(case)
    for rig in ("rig.toml", rig_of(case, f"\n[steady]\n{setting}")):
        assert list(reduced(case, rig)[0]["ua_w_k"]) == pytest.approx([900] * 4, rel=0.01)


@pytest.mark.parametrize(
    ("limits", "cause"), [("", "counts as off"), ("idle_flow = 0", "meter dead")]
)
def test_a_dead_meters_points_stay_out_of_the_law(hxlab, limits, cause):
    case = "impossible-points-in-fit"
    stored = hxlab("ingest", LOGS / case / "runs", "--rig", rig_of(case, f"\n[limits]\n{limits}"))
    assert stored.err.count(cause) == 3
    law = hxlab("fit", "--format", "json").json
    assert [p["value"] for p in law["parameters"].values()] == pytest.approx(
        [500, 0.3, 0.2], rel=0.01
    )


def test_a_negative_pressure_drop_is_flagged_and_named_by_fit(hxlab, reduced):
    assert list(reduced("negative-dp-ok")[0]["flags"]) == [["negative_dp"], *[[]] * 5]
    assert (
        "negative_dp (point 1)"
        in hxlab("fit", data_of("negative-dp-ok"), "--rig", "given.toml").err
    )


def test_inlets_that_have_changed_places_are_named(reduced):
    points, said = reduced("summer-recovery")
    assert points["ua_w_k"][0] == pytest.approx(241, rel=0.01)
    assert (points["flags"][1], "swapped" in said) == (["inlets_reversed"], False)


def test_the_size_of_a_rig_does_not_decide_whether_c_is_pinned(hxlab):
    folder = LOGS / "small-rig-not-pinned"
    fits = (
        hxlab("fit", folder / "points.csv", "--rig", folder / rig, "--format", "json")
        for rig in ("rig.toml", "times100.toml")
    )
    assert [fit.json["parameters"]["c"]["status"] for fit in fits] == ["fitted", "fitted"]


def test_a_condenser_beside_another_cooler(drafted, reduced):
    rig, _ = drafted("init-condenser", units=("kg/h", "m3/h"))
    assert (rig["hot"]["fluid"], sources(rig)["hot_in"]) == ("steam", "Tv")
    assert list(reduced("init-condenser", "rig.toml")[0]["ua_w_k"]) == pytest.approx(
        [13400, 12300, 11700], rel=0.01
    )


def test_steam_is_known_by_its_pressure(drafted):
    rig, _ = drafted("init-steam-heater")
    assert (rig["hot"]["fluid"], rig["cold"]["fluid"]) == ("steam", "water")
    assert sources(rig) == sources(
        tomllib.loads((LOGS / "init-steam-heater" / "rig.toml").read_text())
    )


def test_gauges_are_no_thermometers_and_the_balance_places_the_flows(drafted, reduced):
    case = "init-averages-non-temperatures"
    assert sources(drafted(case)[0])["hot_in"] == "Thot_in"
    assert list(reduced(case, "rig.toml")[0]["ua_w_k"]) == pytest.approx([500] * 3, rel=0.01)


def test_a_status_column_is_not_the_nozzle(drafted):
    drafted("init-companion-column")
    assert '# cold_flow = { from = "dP_nozzle", meter' in Path("rig.toml").read_text("utf-8")


def test_init_prints_to_a_stream_of_text(tmp_path):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["init", "--out", str(tmp_path / "rig.toml")]) == 0
    assert printed.getvalue() == (tmp_path / "rig.toml").read_text("utf-8")
