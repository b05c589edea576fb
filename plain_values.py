"""Results for programs, as JSON or CSV: full precision, null if missing, text kept as text."""

import json
import math
import re
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def is_missing(value: Any) -> bool:
    """Tell whether a scalar is any of the spellings of "no value"."""
    return value is None or (pd.api.types.is_scalar(value) and bool(pd.isna(value)))


def plain(value: Any) -> Any:
    """Return `value` in the types that JSON has; a frame becomes a list of objects."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_missing(value):
        return None
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, bytes | bytearray):
        return value.hex()
    return value if isinstance(value, str | int) else str(value)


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
