import csv
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt

from hxlab.acquisition.tables import limits
from hxlab.acquisition.tables.settings import AmbiguityError
from hxlab.errors import InputError


def save(path, **sheets):
    if path.suffix == ".ods":
        with pd.ExcelWriter(path, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame([pd.Series(row, dtype=object) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        book.save(path)
    else:
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for cells in rows:
                sheet.append(cells)
        book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "csv"])
def test_the_coil_table_as_a_workbook(read, coil, tmp_path, suffix):
    header, *rows = csv.reader((coil / "points.csv").read_text().splitlines())
    numbers = [list(map(float, row)) for row in rows]
    cells = [[None, None, *row] for row in [[], [], ["Coil test"], [], header, *numbers]]
    path = save(tmp_path / f"coil.{suffix}", Notes=[["Read me"]], Data=cells)
    result = read(path, header[1:], ["run"])
    assert result.frame[header[1:]].to_numpy().tolist() == [row[1:] for row in numbers]
    assert result["run"] == [row[0] for row in rows]
    assert (result["line"], result.problems) == (list(range(6, 15)), [])


def test_choosing_a_sheet(read, tmp_path):
    path = save(tmp_path / "a.xlsx", May=[["a", "b"], [1, 2]], June=[["a", "b"], [3, 4]])
    first = read(path, "a")
    assert first["a"] == [1]
    assert 'set sheet = "June"' in first.messages
    named = read(path, "a", sheet="june")
    assert (named["a"], named.problems) == ([3], [])
    with pytest.raises(InputError, match=r'no sheet "Jun". Did you mean "June"'):
        read(path, "a", sheet="Jun")


def test_numbers_typed_as_text(read, tmp_path):
    rows = [["a", "b"], [1.234, 1], ["2,5", 2], ["3,552", 3], ["x", 4], [True, 5], ["a", "b"]]
    result = read(save(tmp_path / "a.xlsx", Data=[*rows, [7, 6], ["Average", 3]]), "ab")
    assert result["a"] == [1.234, 2.5, 3.552, None, None, 7]
    assert result.problems == [(5, "bad_cell"), (6, "bad_cell"), (7, "bad_row"), (9, "bad_row")]
    with pytest.raises(AmbiguityError):
        read(save(tmp_path / "a.xlsx", Data=[["a", "b"], [1.5, 1], ["3,552", 3]]), "a")


def test_dates_clocks_and_durations(read, tmp_path):
    rows = [
        ["when", "clock", "elapsed", "a"],
        [datetime(2024, 3, 4), time(9, 0), timedelta(hours=23), 1],
        [datetime(2024, 3, 4, 0, 1, 30), time(9, 1, 30), timedelta(hours=23, seconds=90), 2],
    ]
    path = save(tmp_path / "a.xlsx", Data=rows)
    assert [read(path, "a", time=name)["time_s"] for name in rows[0][:3]] == [[0, 90]] * 3


def test_a_workbook_past_the_limits_is_refused_unopened(read, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="spans 16,384,000,000 cells"):
        read(tmp_path / "a.xlsx", "a")
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read(tmp_path / "a.xlsx", "a")


def test_results_below_the_readings_are_not_readings(read, tmp_path):
    path = tmp_path / "book.xlsx"
    save(path, Test=[["a", "b"], [1.5, 2], [3.5, 4], [], ["Results"], ["duty", "UA"], [80, 9]])
    assert read(path, "ab")["b"] == [2, 4, None]
