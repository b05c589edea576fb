"""Data sheets: their figures against the true units, their marks, files and refusals."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from documents import edit, pages

from hxlab.benchmarks.physical.designs import FinnedCoil, tube_bank
from hxlab.benchmarks.physical.substances import WATER
from hxlab.data import example_folder
from hxlab.errors import InputError
from hxlab.pipeline import ingest
from hxlab.sizing import rate_catalogue

HEATER, CASE = example_folder("heater"), "catalogue.toml"


@pytest.fixture(scope="module")
def heaters(tmp_path_factory):
    db = tmp_path_factory.mktemp("heaters") / "hxlab.duckdb"
    for rows in (2, 4):
        ingest(db, HEATER / f"{rows}-rows.csv", HEATER / f"rig-{rows}-rows.toml")
    return db


@pytest.fixture
def shop(hxlab, heaters):
    for file in (heaters, HEATER / CASE):
        shutil.copy(file, ".")
    return hxlab


def test_a_range_is_rated_as_the_true_heaters_run(shop):
    rows = pd.DataFrame(shop("catalogue", CASE, "--format", "json").json)
    assert len(rows) == 2 * 3 * 5
    assert list(3600 * rows["cold_flow_m3_s"][:5]) == pytest.approx([1500, 2500, 3500, 4500, 5500])
    for (name, own), depth in zip(rows[rows["is_supported"]].groupby("name"), (2, 4), strict=True):
        bank = tube_bank(depth, 3, 4.0, 0.016, 0.036, (9e-3, 3e-4, 2.5e-3))
        unit = FinnedCoil("Briggs-Young", bank).unit(WATER, (0, 9), (0, 9))
        rest = own["cold_flow_kg_s"], own["hot_in_c"], own["cold_in_c"]
        slow, fast = (
            unit.run(own[f"hot_flow_{end}_kg_s"], *rest).hot_out for end in ("low", "high")
        )
        assert ((slow < own["hot_out_c"]) & (own["hot_out_c"] < fast)).all(), name
    first = rows.iloc[0]
    text = " ".join(pages("data-sheet.pdf"))
    for said in (
        f"{first['q_w'] / 1e3:.2f}",
        "conformity to no standard",
        "4-rows.csv, 12 points",
        "†",
    ):
        assert said in text
    book = openpyxl.load_workbook("data-sheet.xlsx")
    [cells, *_] = (row for row in book["H2"].values if row[0] == pytest.approx(1500))
    assert cells[1:3] == pytest.approx((first["q_w"] / 1e3, first["q_w_u95"] / 1e3))


def test_rows_outside_the_tests_may_be_left_empty(shop):
    marked = rate_catalogue(CASE).table
    edit(CASE, "steps = 5", 'outside = "empty"')
    emptied, outside = rate_catalogue(CASE).table, ~marked["is_supported"]
    assert 0 < outside.sum() < len(marked)
    assert set(marked["flags"][outside].sum()) == {"outside_tested_region"}
    assert emptied[outside].filter(regex="^q_|_dp_.*pa|^hot_flow|^cold_out").isna().all(axis=None)
    assert list(emptied["q_w"][~outside]) == list(marked["q_w"][~outside])
    assert emptied["cold_dp_pa"][~emptied["cold_dp_is_tested"]].isna().all()


def test_a_fouled_sheet_cites_its_certificate_and_keeps_text_as_text(lab):
    name = '=1+1 #read(\\"x\\") $a$ [b]/c'
    edit(CASE, 'name = "P-16"', f'name = "{name}"')
    edit(CASE, 'hot_out = "60 degC"', 'hot_flow = "1.5 kg/s"\ncold_flow = "1.8 kg/s"')
    rows = lab("catalogue", CASE, "--units", "us", "--out", "p.xlsx", "--format", "json").json
    # The true plate pack gives 110.9 kW when it is fouled so.
    assert rows[1]["q_low_w"] < 110.9e3 < rows[1]["q_high_w"] < rows[0]["q_low_w"]
    text = " ".join(pages("p.pdf"))
    for said in (rows[0]["name"], "EX-0001", "131/113/104 °F", "Btu/h"):
        assert said in text
    book = openpyxl.load_workbook("p.xlsx")
    assert book.worksheets[0]["A1"].value == rows[0]["name"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert lab("catalogue", CASE, "--out", "p.pdf").code == 0
    book.save("p.xlsx")
    for taken in ("p.pdf", "certificate-0001.pdf"):
        assert lab("catalogue", CASE, "--out", taken).code == 2


def test_a_sheet_with_no_duty_is_not_written(lab):
    edit(CASE, '"60 degC"', '"49 degC"')
    edit(CASE, '"45 degC"', '"39 degC"')
    done = lab("catalogue", CASE)
    assert (done.code, "at or past the cold inlet" in done.err) == (1, True)
    assert not list(Path().glob("data-sheet*"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"65 degC"', '"85 degC"', r"regime\[1\].*swapped"),
        ('"0 degC"', '"90 degC"', r"regime\[2\].hot_in.*swapped"),
        ('hot_out = "65 degC"', 'hot_out = "65 degC"\nhot_flow = "1 kg/s"', "Keep one of the two"),
        ('"heater-2"', '"heater-3"', r"line \d+ \(exchanger\[1\].fit\)"),
        ('"H4"', '"H2"', '"H2" is taken'),
        ('"1500..5500 m3/h"', '"1500..5500"', "catalogue.cold_flow"),
    ],
)
def test_bad_cases_name_their_place(shop, old, new, said):
    edit(CASE, old, new)
    with pytest.raises(InputError, match=said):
        rate_catalogue(CASE)


def test_the_files_are_written_even_if_nobody_reads_the_tables(shop, monkeypatch):
    def refuse(*_):
        raise BrokenPipeError

    monkeypatch.setattr("hxlab.reports.tables.print_parts", refuse)
    Path(CASE).write_text(
        'exchanger = { fit = { exchanger = "heater-2" } }\n'
        'regime = { hot_in = "75 degC", hot_out = "65 degC", cold_in = "20 degC" }\n'
    )
    assert shop("catalogue", CASE).code == 1
    assert "75/65/20" in " ".join(pages("data-sheet.pdf"))
