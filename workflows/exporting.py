"""A view of the archive as a Parquet, CSV or xlsx file."""

import json
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from ..config.outputs import OutputExistsError, holds_anything, is_same_file, write_output
from ..errors import InputError, NoResultError
from ..notes import Note
from ..pipeline.archive.connection import Database
from ..pipeline.archive.glossary import meaning, unit_of
from ..pipeline.archive.listing import copy_to_parquet, load_view, view_columns
from ..pipeline.archive.selection import Selection
from ..plain_values import is_missing, plain, to_csv
from .earlier_exports import export_of, has_rows
from .results import Done

_SUFFIXES = (".parquet", ".csv", ".xlsx")
_SHEET_ROWS = 2**20
_CELL_CHARACTERS = 2**15 - 1
_WIDEST_COLUMN = 60


def export_view(
    db: Database,
    path: Path,
    view: str,
    exchanger: str | None,
    select: Selection,
    *,
    force: bool = False,
) -> Done:
    """Write a view in the format that the file's suffix names, and count its `rows`."""
    _check_target(path, db, force)
    with write_output(path, export_of(db), force=force) as draft:
        count = _write(db, draft, path, view, exchanger, select)
        if not count and holds_anything(path) and has_rows(path, db) is not False:
            raise NoResultError(
                f"No row of {view} matches, so {path} was left as it was. "
                "Check the filters, or name a new file."
            )
    wrote = f"Wrote {count} row{'s' * (count != 1)} of {view} to {path}."
    notes = [Note("file_written", wrote, "info")]
    if view == "points":
        text = 'Rejected and excluded points are exported too; "usable" marks those that count.'
        notes.append(Note("unusable_points_exported", text, "info"))
    return Done({"file": str(path), "view": view, "rows": count}, tuple(notes))


def _write(
    db: Database, draft: Path, path: Path, view: str, exchanger: str | None, select: Selection
) -> int:
    legend = pd.DataFrame(
        [(name, unit_of(name), meaning(view, name)) for name in view_columns(view, db)],
        columns=["column", "unit", "meaning"],
    )
    if path.suffix.lower() == ".parquet":
        described = json.dumps(plain(legend), ensure_ascii=False)
        metadata = {"hxlab_version": __version__, "hxlab_columns": described}
        return copy_to_parquet(
            view, db, draft, exchanger=exchanger, select=select, metadata=metadata
        )
    rows = load_view(view, db, exchanger=exchanger, select=select)
    if path.suffix.lower() == ".csv":
        draft.write_text(to_csv(rows), encoding="utf-8")
    else:
        _write_workbook(draft, {view: rows, "columns": legend}, path)
    return len(rows)


def _check_target(path: Path, db: Database, force: bool) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the name must end in .parquet, .csv or .xlsx.")
    if force or not holds_anything(path):
        return
    # An export that was ingested in its turn is a source, however it looks.
    if any(is_same_file(path, source) for source in set(load_view("run_history", db)["path"])):
        raise OutputExistsError(
            f"{path} holds your measurements, so it was left alone. "
            "Export under another name, or add --force to replace it."
        )


def _write_workbook(draft: Path, sheets: dict[str, pd.DataFrame], shown: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    if (count := max(map(len, sheets.values()))) >= _SHEET_ROWS:
        raise InputError(f"{shown}: {count:,} rows do not fit a sheet. Export .parquet or .csv.")
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    try:
        with Workbook(draft, options) as book:
            bold = book.add_format({"bold": True})
            for name, rows in sheets.items():
                _fill(book.add_worksheet(name), rows, bold, shown)
    except FileCreateError as error:
        raise error.args[0] from None


def _fill(sheet: Any, rows: pd.DataFrame, bold: Any, shown: Path) -> None:
    for at, (name, cells) in enumerate(rows.items()):
        numeric = pd.api.types.is_numeric_dtype(cells)
        longest = 10 if numeric else max((len(str(cell)) for cell in cells.head(100)), default=0)
        sheet.set_column(at, at, min(max(len(str(name)) + 2, longest) + 2, _WIDEST_COLUMN))
        sheet.write_string(0, at, name, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    for line, row in enumerate(rows.itertuples(index=False), 1):
        for at, cell in enumerate(row):
            _write_cell(sheet, line, at, cell, shown)


def _write_cell(sheet: Any, line: int, at: int, cell: Any, shown: Path) -> None:
    """Write a cell by its type, so that no text is ever taken for a formula, a link or a number."""
    if is_missing(cell):
        return
    if isinstance(cell, datetime):
        sheet.write_datetime(line, at, cell)
    elif isinstance(value := plain(cell), bool):
        sheet.write_boolean(line, at, value)
    elif isinstance(value, int | float):
        sheet.write_number(line, at, value)
    elif text := ";".join(value) if isinstance(value, list) else str(cell):
        if len(text) > _CELL_CHARACTERS:
            raise InputError(
                f"{shown}, row {line + 1}: a text is too long for a cell. Export .parquet or .csv."
            )
        sheet.write_string(line, at, text)
