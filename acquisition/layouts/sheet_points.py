"""A workbook with a sheet for each point."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from ...errors import InputError
from ..tables.problems import Problem
from .wide_table import Named, WideTable


class SheetPoints(WideTable):
    """The sheets in turn, with each one's name as the `mark` of its rows.

    The first sheet stands for them all in what is asked of the columns.
    """

    def __init__(
        self, name: str, first: WideTable, sheets: list[str], open_sheet: Callable[[str], WideTable]
    ) -> None:
        super().__init__(first.written)
        self._first, self._sheets, self._open_sheet = first, sheets, open_sheet
        self._problems: list[Problem] = []
        self.name, self.columns = name, first.columns
        self.is_time_series, self.time_column = first.is_time_series, first.time_column
        self.first_cells, self.time_kind = first.first_cells, first.time_kind

    @property
    def problems(self) -> list[Problem]:
        return self._problems

    def blocks(
        self, numbers: Named, texts: Named, time: str | None, *, lost: float = math.nan
    ) -> Iterator[pd.DataFrame]:
        self._problems = []
        for sheet in self._sheets:
            table = self._first if sheet == self._sheets[0] else self._open_sheet(sheet)
            self._check_units(table, numbers)
            for frame in table.blocks(numbers, texts, time, lost=lost):
                yield frame.assign(mark=pd.Series(sheet, frame.index, dtype="str"))
            self._problems += [
                replace(problem, message=f'on sheet "{sheet}", {problem.message}', point=sheet)
                for problem in table.problems
            ]

    def _check_units(self, table: WideTable, numbers: Named) -> None:
        for name in numbers.values():
            if (unit := table.find(name).unit) != (first := self.find(name).unit):
                raise InputError(
                    f'{table.name}: the unit of "{name}" is {unit or "not given"}, and on the '
                    f"first sheet {first or 'not given'}. Use one unit on every sheet."
                )
