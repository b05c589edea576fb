"""A DataFrame seen as a table, so that a notebook's data takes the same path as a file's."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype, is_numeric_dtype, is_timedelta64_dtype

from ...errors import InputError, concerning
from ...thermal.arrays import FloatArray
from . import limits
from .columns import Column, find_column, make_column, number_repeats
from .problems import Problem, ProblemLog, quoted


class FrameTable:
    """The part of `Table` that reduction needs. A row's `line` is its position, from 1."""

    name = "the DataFrame"
    format = "DataFrame"
    is_time_series = False
    time_column = None
    started_at = None
    is_change_of_value: bool | None = None

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame.reset_index(drop=True)
        self._log = ProblemLog()
        self.columns = number_repeats([make_column(at, str(name)) for at, name in enumerate(frame)])

    @property
    def problems(self) -> list[Problem]:
        return self._log.listed()

    def find(self, name: str) -> Column:
        with concerning(self.name):
            return find_column(self.columns, name)

    def first_cells(self, column: Column) -> list[str]:
        cells = self._frame.iloc[: limits.HEAD_LINES, column.index]
        return cells.astype("str").fillna("").tolist()

    def is_numeric(self, name: str) -> bool:
        return is_numeric_dtype(self._cells(name))

    def blocks(
        self,
        numbers: Mapping[str, str],
        texts: Mapping[str, str],
        time: str | None,
        *,
        lost: float = np.nan,
    ) -> Iterator[pd.DataFrame]:
        """Yield the whole frame as one block, as `Table.blocks` would."""
        if self._frame.empty:
            raise InputError(f"{self.name} has no rows of readings.")
        columns = {
            "line": self._frame.index + 1,
            **{key: self._numbers(name, lost) for key, name in numbers.items()},
            **{key: self._labels(name) for key, name in texts.items()},
        }
        yield pd.DataFrame(columns | (self._times(time) if time else {}))

    def _cells(self, name: str) -> pd.Series:
        return self._frame.iloc[:, self.find(name).index]

    def _numbers(self, name: str, lost: float = np.nan) -> FloatArray:
        cells = self._cells(name)
        values = pd.Series(pd.to_numeric(cells, errors="coerce")).to_numpy(float, na_value=np.nan)
        bad = np.flatnonzero(~np.isfinite(values) & cells.notna())
        held = (quoted(str(cells[row])) for row in bad)
        messages = (f'"{name}" holds {cell}, which is not a number.' for cell in held)
        self._log.add_each(bad + 1, "bad_cell", messages, self.find(name).name)
        return np.where(np.isfinite(values), values, np.where(cells.notna(), lost, np.nan))

    def _labels(self, name: str) -> pd.Series:
        # One empty cell makes pandas turn whole numbers into floats; point 3 must not become "3.0".
        labels = self._cells(name).convert_dtypes().astype("str").str.strip()
        return labels.where(labels != "")

    def _times(self, name: str) -> dict[str, pd.Series | FloatArray]:
        cells = self._cells(name)
        if is_datetime64_any_dtype(cells):
            return {"time_s": (cells - cells.min()).dt.total_seconds(), "time": cells}
        if is_timedelta64_dtype(cells):
            return {"time_s": cells.dt.total_seconds()}
        if not is_numeric_dtype(cells):
            raise InputError(f'{self.name}: "{name}" is text. Convert it with pandas.to_datetime.')
        return {"time_s": self._numbers(name)}
