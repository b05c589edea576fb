import csv
import io
import subprocess
import sys

import pytest

from hxlab.data import example_folder

CONTRACT = """
exchanger run tested_at point status flags notes hot_in_c hot_out_c cold_in_c cold_out_c
hot_flow_kg_s cold_flow_kg_s q_hot_w q_cold_w q_w balance_pct dt_mean_k ua_w_k k_w_m2k effectiveness
ntu hot_dp_pa cold_dp_pa eta cold_out_std_c cold_flow_std_kg_s q_std_w k_std_w_m2k q_w_u95"""


@pytest.fixture
def reduce(hxlab, coil, tmp_path):
    """Reduce the coil's table with one piece of its text replaced."""

    def run(old="", new="", *options):
        (tmp_path / "t.csv").write_text((coil / "points.csv").read_text().replace(old, new, 1))
        return hxlab("reduce", "t.csv", "--rig", coil / "rig.toml", *options)

    return run


def test_json_has_the_promised_names(reduce):
    points = reduce("", "", "--format", "json").json
    assert len(points) == 9
    assert set(CONTRACT.split()) <= set(points[0])
    assert (points[0]["point"], points[0]["balance_pct"], points[0]["flags"]) == ("3", None, [])


@pytest.mark.parametrize(("units", "duty"), [("si", "4.47"), ("kcal", "384"), ("us", "1526")])
def test_tables_fit_the_terminal_in_any_units(reduce, units, duty):
    result = reduce("", "", "--units", units)
    assert max(map(len, result.out.splitlines())) <= 80
    assert duty in result.out
    assert "no balance check" in result.err


def test_text_in_a_cell_costs_its_row_and_is_told_once(reduce):
    result = reduce("88.95", "oops", "--format", "json")
    assert result.code == 0
    assert [point["status"] for point in result.json].count("ok") == 8
    [told] = [line for line in result.err.splitlines() if "oops" in line]
    assert "t.csv, line 3" in told


def test_a_formula_in_a_label_stays_text(reduce):
    rows = csv.DictReader(io.StringIO(reduce("\n3,", "\n=1+1,", "--format", "csv").out))
    assert next(rows)["point"] == "'=1+1"


def test_a_missing_column_is_bad_input(reduce):
    result = reduce("tw_in", "tw_inn")
    assert (result.code, result.out) == (2, "")
    assert 't.csv, line 1: there is no column "tw_in". Did you mean "tw_inn"?' in result.err


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (None, 2, "no such file"),
        ("", 2, "is empty"),
        ("run,Gw,tw_in,tw_out,tL_in,tL_out,p\n", 2, "no rows"),
        ("run,Gw,tw_in,tw_out,tL_in,tL_out,p\n1,0,90,70,20,30,760\n", 1, "no usable point"),
    ],
)
def test_files_that_give_nothing(hxlab, coil, tmp_path, content, code, words):
    if content is not None:
        (tmp_path / "t.csv").write_text(content)
    result = hxlab("reduce", "t.csv", "--rig", coil / "rig.toml")
    assert result.code == code
    assert words in result.err


def test_the_demo_stores_points_and_a_law_and_writes_the_report(hxlab, tmp_path):
    assert [hxlab("demo", "--out", "new/place").code for _ in range(2)] == [0, 0]
    db = tmp_path / "new/place/hxlab.duckdb"
    count = hxlab("query", "select count(*) n from points", "--db", db, "--format", "json")
    assert count.json == [{"n": 9}]
    assert "volokhov-2x6" in db.with_name("report.html").read_text("utf-8")


def test_the_demo_keeps_out_of_a_real_archive(hxlab):
    folder = example_folder("certificate")
    hxlab("ingest", folder / "readings.csv", "--rig", folder / "rig.toml")
    result = hxlab("demo")
    assert result.code == 2
    assert "--out" in result.err


def test_an_example_never_overwrites(hxlab, tmp_path):
    (tmp_path / "rig.toml").write_text("mine")
    assert hxlab("example", "coil").code == 2
    assert [file.name for file in tmp_path.iterdir()] == ["rig.toml"]


def test_a_stored_budget_is_the_files_budget(hxlab):
    hxlab("example", "certificate")
    hxlab("ingest", "readings.csv", "--rig", "rig.toml")
    options = ("--point", "2", "--monte-carlo", "--draws", "20000", "--format", "json")
    [stored] = hxlab("budget", *options).json
    assert [stored] == hxlab("budget", "readings.csv", "--rig", "rig.toml", *options).json
    assert sum(source["share_pct"] for source in stored["sources"]) == pytest.approx(100)
    assert stored["agrees"] is True
    assert "Shares of the variance of k" in hxlab("budget").out


def test_a_budget_names_what_is_not_stated(hxlab, coil):
    result = hxlab("budget", coil / "points.csv", "--rig", coil / "rig.toml", "--monte-carlo")
    assert result.code == 0
    assert "k has no interval, since no uncertainty is stated for hot_flow" in result.err


def test_help_imports_nothing_heavy():
    script = "import sys, hxlab.cli; hxlab.cli.main(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "demo" in printed
    assert not {"numpy", "pandas", "pint", "pydantic", "duckdb"} & set(printed.split())
