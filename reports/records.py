"""JSON and CSV for programs: full precision, null for what is missing, and text kept as text."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from ..plain_values import plain

_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def to_json(value: Any) -> str:
    """Return a frame, or any nest of dicts, lists and numbers, as strict JSON."""
    return json.dumps(plain(value), indent=2, ensure_ascii=False, allow_nan=False)


def to_csv(frame: pd.DataFrame) -> str:
    """Return a frame as CSV. Lists are joined with ";", and no text can act as a formula."""
    cells = frame.copy()
    for position, (_, column) in enumerate(frame.items()):
        if not pd.api.types.is_numeric_dtype(column):
            cells.isetitem(position, np.array([_csv_cell(cell) for cell in column], dtype=object))
    header = [_csv_cell(name) for name in frame.columns]
    return cells.to_csv(index=False, header=header, lineterminator="\n")


def _csv_cell(value: Any) -> Any:
    cell = plain(value)
    if isinstance(cell, list):
        cell = ";".join(map(str, cell))
    if isinstance(cell, str) and _FORMULA_START.match(cell) and not _PLAIN_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
