import csv
import hashlib
import json
import re
from pathlib import Path

import duckdb
import openpyxl
import pytest

from hxlab import __version__
from hxlab.data import stock_queries
from hxlab.pipeline.archive import add_cleaning, exclude, query
from hxlab.pipeline.archive.glossary import VIEWS, meaning
from hxlab.pipeline.archive.listing import load_view

DOCS = Path(__file__).parents[3] / "docs"
FORMULA = '=HYPERLINK("x")'


def test_list_filters_by_date_operator_and_tag(lab, hxlab):
    rig = lab.write_rig("b.toml", more='[test]\ndate = 2024-03-01T15:00:00\ntags = ["old"]\n')
    flags = ("--operator", "Shift B", "--tag", "clean", "--tag", "new")
    hxlab("ingest", lab.table("b.csv", [0.5]), "--rig", rig, *flags)

    def listed(*filters):
        return [row["run"] for row in hxlab("list", *filters, "--format", "json").json]

    assert listed() == ["b.csv", "a.csv"]
    assert listed("--until", "2024-03-01") == listed("--operator", "shift b") == ["b.csv"]
    assert listed("--tag", "clean", "--tag", "new", "--exchanger", "plate") == ["b.csv"]
    assert listed("--since", "2024-03-02") == listed("--tag", "old") == []
    assert "not a date" in hxlab("list", "--since", "03/04/2024").err


def test_every_listing_fits_the_terminal(lab, hxlab):
    lab.fit(), lab.certify(), add_cleaning(lab.db, None, "2024-01-01")
    exclude(lab.db, "a.csv", ["1"], reason="[bold]a long story " * 9)
    for what in ("runs", "exchangers", "fits", "certificates", "exclusions", "cleanings"):
        lines = hxlab("list", what, "--run", "a.csv").out.splitlines()
        assert any("plate" in line for line in lines)
        assert max(map(len, lines)) <= 80


def test_every_view_can_be_filtered(lab):
    for view in VIEWS:
        assert len(load_view(view, lab.db, exchanger="plate")) == len(query(lab.db, f"FROM {view}"))


def test_trace_leads_to_the_raw_row_the_files_and_the_version(lab, hxlab):
    original = (lab.folder / "a.csv").read_bytes()
    (lab.folder / "a.csv").unlink()
    traced = hxlab("trace", "a.csv", "3", "--format", "json", "--out", "back").json
    assert traced["rows"] == [
        {"line": 4, "flow": "0.3", "t1": "80", "t2": "60", "t3": "20", "t4": "40"}
    ]
    assert traced["source_sha256"] == hashlib.sha256(original).hexdigest()
    assert (traced["hxlab_version"], traced["rig_text"]) == (__version__, lab.rig.read_text())
    assert (lab.folder / "back/a.csv").read_bytes() == original
    assert "left alone" in hxlab("trace", "a.csv", "3", "--out", ".").err
    assert "k 300.0 W/(m²·K)" in hxlab("trace", "a.csv", "3").out


def test_exports_hold_the_numbers_the_units_and_text_as_text(lab, hxlab):
    exclude(lab.db, "a.csv", ["1"], reason=FORMULA)
    expected = pytest.approx([lab.k_of(flow) for flow in lab.flows])
    for suffix in ("csv", "xlsx", "parquet"):
        assert hxlab("export", f"out.{suffix}").code == 0

    rows = list(csv.DictReader((lab.folder / "out.csv").read_text("utf-8").splitlines()))
    assert [float(row["k_w_m2k"]) for row in rows] == expected
    assert rows[0]["exclusion_reason"] == f"'{FORMULA}"

    book = openpyxl.load_workbook(lab.folder / "out.xlsx")
    cells = {column[0].value: column[1:] for column in book["points"].columns}
    assert [cell.value for cell in cells["k_w_m2k"]] == expected
    assert (cells["exclusion_reason"][0].value, cells["exclusion_reason"][0].data_type) == (
        FORMULA,
        "s",
    )
    assert cells["point"][0].value == "1"
    units = {row[0]: row[1] for row in book["columns"].values}
    assert (units["q_w"], units["ua_w_k_u95"], units["dt_mean_k"]) == ("W", "W/K", "K")

    assert duckdb.read_parquet("out.parquet").df()["k_w_m2k"].tolist() == expected
    metadata = dict(
        duckdb.sql("SELECT key, value FROM parquet_kv_metadata('out.parquet')").fetchall()
    )
    legend = {entry["column"]: entry["unit"] for entry in json.loads(metadata[b"hxlab_columns"])}
    assert legend["k_w_m2k"] == "W/(m²·K)"


def test_export_refuses_what_it_cannot_or_must_not_write(lab, hxlab):
    lab.ingest(lab.table("b.csv", [0.5]))
    before = {path: path.read_bytes() for path in lab.folder.iterdir()}
    assert "holds your measurements" in hxlab("export", "b.csv").err
    assert ".parquet, .csv or .xlsx" in hxlab("export", "out.json").err
    assert 'Did you mean "runs"?' in hxlab("export", "out.csv", "--view", "run").err
    assert 'no run "c.csv"' in hxlab("export", "out.parquet", "--run", "c.csv").err
    assert {path: path.read_bytes() for path in lab.folder.iterdir()} == before


def test_the_manuals_ten_queries_run(lab):
    queries = re.findall(r"```sql\n(.*?)```", (DOCS / "archive.md").read_text("utf-8"), re.S)
    values = {"exchanger": "plate", "hot_flow": "0.2", "cold_flow": "0.2", "since": "2024-01-01"}
    answers = [
        query(lab.db, sql, {name: values[name] for name in re.findall(r"\$(\w+)", sql)})
        for sql in queries
    ]
    assert len(answers) == 10
    assert list(stock_queries().values()) == [sql.strip().rstrip(";") for sql in queries]
    assert answers[0]["points"].tolist() == [4]
    assert answers[1]["k_w_m2k"].tolist() == pytest.approx([lab.k_of(0.2)])


def test_the_schema_page_tells_what_the_database_does(lab):
    page = (DOCS / "schema.md").read_text("utf-8")
    columns = query(lab.db, "FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal")
    for view, purpose in VIEWS.items():
        assert f"| `{view}` | {purpose} |" in page
    for name in set(columns["column_name"].str.removesuffix("_u95")):
        assert f"| `{name}` | {meaning('points', name)} |" in page
