"""A table in which each column of readings, or each group of them, has its own column of times."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ..tables.columns import Column
from ..tables.reader import Table
from ..tables.settings import TableSettings
from ..tables.time_columns import counts_time, is_named_for_time, seconds_in
from .own_clocks import AlignedTable
from .tracks import RestartingClockError, Track
from .wide_table import Named

_DAY_S = 86_400
_FEWEST_STEPS = 9


def clock_of_each(table: Table) -> dict[int, Column]:
    """Return the clock of each column, by its index, or nothing unless there are several clocks.

    They must be of one kind. Only two must also be named alike or tick at different rates, which
    neither a test's `Start` and `End` do, nor local time and UTC.
    """
    columns = [column for column in table.columns if any(table.first_cells(column))]
    clocks = [column for column in columns if _is_clock(table, column)]
    if len(clocks) < 2 or len({table.time_kind(clock) for clock in clocks}) > 1:
        return {}
    # Times follow their readings only where the table ends with one.
    ordered = columns[::-1] if clocks[-1] is columns[-1] else columns
    places = [at for at, column in enumerate(ordered) if column in clocks]
    groups = {ordered[at]: ordered[at + 1 : end] for at, end in pairwise([*places, len(ordered)])}
    if not all(groups.values()):
        return {}
    names = (
        {_words(clock) for clock in groups},
        {_words(clock) - _words(group[0]) for clock, group in groups.items()},
        {_words(group[0]) for group in groups.values()},
    )
    if (
        len(clocks) == 2
        and all(len(found) > 1 for found in names)
        and not _rates_differ(table, clocks)
    ):
        return {}
    own = {column.index: clock for clock, group in groups.items() for column in (clock, *group)}
    return {column.index: own.get(column.index, clocks[0]) for column in table.columns}


def _is_clock(table: Table, column: Column) -> bool:
    cells = table.first_cells(column)
    if table.time_kind(column) == "number":
        return counts_time(column, cells)
    return len(set(cells)) > 1


def _rates_differ(table: Table, clocks: list[Column]) -> bool:
    rates = []
    for clock in clocks:
        try:
            steps = np.abs(np.diff(next(table.blocks(time=clock.name))["time_s"].dropna()))
        except InputError:
            return False
        if len(steps) < _FEWEST_STEPS or np.isclose(steps, np.median(steps), rtol=0.1).mean() < 0.8:
            return False
        rates.append(np.median(steps) * (seconds_in(clock) or 1))
    return not np.isclose(*rates, rtol=1e-3)


def name_by_clocks(table: Table, clocks: dict[int, Column]) -> None:
    """Move each name from a clock to its readings, if these have none but "Value" or the like."""
    readings = [c for c in table.columns if clocks[c.index] != c and any(table.first_cells(c))]
    if len({_words(column) for column in readings}) > 1 or len(readings) != len(
        set(clocks.values())
    ):
        return
    if not any(map(is_named_for_time, clocks.values())):
        for number, column in enumerate(readings, 1):
            clock = clocks[column.index]
            table.replace_column(replace(clock, index=column.index, unit=column.unit or clock.unit))
            table.replace_column(Column(clock.index, f"Time #{number}", "Time"))


def _words(column: Column) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d_]+", column.stem.casefold()))


class ManyClocks(AlignedTable):
    """The rig file names any of the clocks. The file is read once for each that is in use."""

    def __init__(self, written: Table, settings: TableSettings, clocks: dict[int, Column]) -> None:
        super().__init__(written, settings, clocks[0].name)
        self._clocks = clocks
        written.allow_short_rows()

    def blocks(
        self, numbers: Named, texts: Named, time: str | None, *, lost: float = math.nan
    ) -> Iterator[pd.DataFrame]:
        times = {tuple(self.first_cells(clock)) for clock in self._clocks.values()}
        start_alike = len(times) == 1
        try:
            if time is not None or not start_alike:
                yield from super().blocks(numbers, texts, time, lost=lost)
                return
        except RestartingClockError:
            if not start_alike:
                raise
        # They are copies of one clock, so its rows are the table's.
        yield from self.written.blocks(numbers, texts, time, lost=lost)
        self._problems = self.written.problems

    def _tracks(
        self, folder: Path, numbers: Named, texts: Named, time: str, lost: float
    ) -> list[Track]:
        named = {
            key: self._clocks[self.find(name).index] for key, name in {**numbers, **texts}.items()
        }
        tracks, first_origin = [], None
        for clock in dict.fromkeys(named.values()):
            own = [
                {k: n for k, n in part.items() if named[k] is clock} for part in (numbers, texts)
            ]
            track = Track(folder / str(clock.index), *map(list, own))
            scale = (seconds_in(clock) or 1) / (seconds_in(self.find(time)) or 1)
            for frame in self.written.blocks(own[0], own[1], clock.name, lost=lost):
                origin = self.written.origin_s
                first_origin = origin if first_origin is None else first_origin
                if "time" not in frame and self.time_kind(clock) == "clock":
                    # Two times of day may start on either side of midnight.
                    origin -= np.round((origin - first_origin) / _DAY_S) * _DAY_S
                track.add(frame, origin_s=origin - first_origin, scale=scale)
            self._problems += self.written.problems
            tracks.append(track)
        return tracks
