"""Guessing a file's layout with no rig file to say which names it must hold."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..layouts.long_table import find_long_columns
from ..layouts.points_in_columns import Transposed
from ..tables.data_file import DataFile
from ..tables.faults import COMMON_FAULT_VALUES
from ..tables.number_spelling import values_in
from ..tables.reader import Table, open_source, table_of
from ..tables.settings import TableSettings
from .names import meaning_of

_FEWEST_QUANTITIES = 3
_SHEETS_JUDGED = 6
_ONE_CONDITION = 0.1


def guess_layout(path: Path, settings: TableSettings) -> tuple[dict[str, Any], list[str]]:
    """Return the `[file]` keys that the layout needs, and the columns by which to know a sheet."""
    data = DataFile(path)
    source = open_source(data, settings)
    written = table_of(source, settings)
    if len(_quantities(written)) < _FEWEST_QUANTITIES and not written.is_time_series:
        if long := find_long_columns(written):
            return {"long": long}, []
        with suppress(InputError):
            if len(_quantities(table_of(Transposed(source), settings))) >= _FEWEST_QUANTITIES:
                return {"point_per": "column"}, []
    if settings.sheet is not None or len(source.sheets) < 2:
        return {}, []
    sheets = []
    for name in source.sheets[:_SHEETS_JUDGED]:
        with suppress(InputError):
            sheet = open_source(data, settings.model_copy(update={"sheet": name}))
            sheets.append(table_of(sheet, settings))
    headers = Counter(tuple(_quantities(sheet)) for sheet in sheets)
    names, count = headers.most_common(1)[0]
    alike = (sheet for sheet in sheets if tuple(_quantities(sheet)) == names)
    if count > 1 and names and all(_is_one_condition(sheet, names) for sheet in alike):
        return {"point_per": "sheet"}, list(names)
    return {}, []


def _quantities(table: Table) -> list[str]:
    """Return the columns whose names and units give a temperature or a flow."""
    meanings = {column: meaning_of(column) for column in table.columns}
    return [
        column.name
        for column, meaning in meanings.items()
        if meaning.quantity in ("temperature", "flow")
        and (column.unit or meaning.end or meaning.side or meaning.stream)
    ]


def _is_one_condition(sheet: Table, names: tuple[str, ...]) -> bool:
    """Judge the later rows of a log, since it may start with the change-over."""
    for name in names:
        values = values_in(sheet.first_cells(sheet.find(name)))
        values = [value for value in values if value not in COMMON_FAULT_VALUES]
        values = values[len(values) // 3 :] if len(values) > 10 else values
        if values and np.ptp(np.quantile(values, [0.1, 0.9])) > _ONE_CONDITION * abs(
            np.median(values)
        ):
            return False
    return True
