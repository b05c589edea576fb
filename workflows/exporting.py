"""A view of the archive as a Parquet, CSV or xlsx file."""

import json
from pathlib import Path

import pandas as pd

from .. import __version__
from ..config.outputs import OutputExistsError, holds_anything, is_same_file, write_output
from ..errors import InputError, NoResultError
from ..notes import Note
from ..pipeline.archive.connection import Database
from ..pipeline.archive.glossary import meaning, unit_of
from ..pipeline.archive.listing import copy_to_parquet, load_view, view_columns
from ..pipeline.archive.selection import Selection
from ..plain_values import plain, to_csv
from .earlier_exports import export_of, has_rows
from .results import Done
from .workbooks import add_table, new_workbook

_SUFFIXES = (".parquet", ".csv", ".xlsx")
_SHEET_ROWS = 2**20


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
    if (count := max(map(len, sheets.values()))) >= _SHEET_ROWS:
        raise InputError(f"{shown}: {count:,} rows do not fit a sheet. Export .parquet or .csv.")
    with new_workbook(draft) as book:
        for name, rows in sheets.items():
            add_table(book, name, rows, shown)
