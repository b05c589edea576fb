"""Writing xlsx workbooks, in which users' text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..plain_values import is_missing, plain

XLSXWRITER = 'lastEdited="4" lowestEdited="4" rupBuild="4505"'
"""What `xl/workbook.xml` holds until another program saves the workbook again."""

_CELL_CHARACTERS = 2**15 - 1
_WIDEST_COLUMN = 60


@contextmanager
def new_workbook(draft: Path) -> Iterator[Any]:
    """Yield a workbook whose sheets are written row by row."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    try:
        with Workbook(draft, options) as book:
            yield book
    except FileCreateError as error:
        raise error.args[0] from None


def add_table(book: Any, title: str, rows: pd.DataFrame, shown: Path) -> None:
    """Add a sheet that holds a frame. `shown` names the file in messages."""
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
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
