"""One reader for every table: it finds the container, the format and the header."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from stat import S_ISDIR, S_ISREG

import pandas as pd

from ...config.files import unreadable
from ...errors import InputError, concerning
from . import limits, workbook
from .columns import Column, find_column
from .delimited import DelimitedText
from .frames import ColumnChoice, FrameMaker
from .header import find_layout
from .layout import Layout, RowSource
from .loggers import logger_layout
from .numbers import NumberReader
from .problems import Problem, ProblemLog
from .settings import TableSettings
from .time_columns import TimeColumns
from .timeline import TimeKind, TimeSettings

Names = Sequence[str] | Mapping[str, str]
"""Names of columns, or a mapping from what the frames should call them to those names."""

_START_BYTES = 2**18


def open_table(path: str | Path, settings: TableSettings | None = None) -> "Table":
    """Open delimited text or a workbook, and find its format and columns from its first rows."""
    path, settings = Path(path), settings or TableSettings()
    start = _read_start(path)
    container = workbook.Sheet if start.startswith(workbook.SIGNATURES) else DelimitedText
    source = container(path, start, settings)
    if not any(row.filled for row in source.head):
        raise InputError(f"{source.name} is empty. Export the data again.")
    if (width := max(len(row.cells) for row in source.head)) > limits.COLUMNS:
        raise InputError(
            f"{source.name} has {width:,} columns, and the limit is {limits.COLUMNS:,}. "
            "Export only the channels in use, with one reading a row."
        )
    with concerning(source.name):
        layout = logger_layout(source.head)
    if layout is None or settings.header_line not in (None, layout.header and layout.header.line):
        layout = find_layout(source.name, source.head, settings.header_line)
    return Table(source, layout, settings)


def _read_start(path: Path) -> bytes:
    try:
        status = path.stat()
        if not (S_ISREG(status.st_mode) or S_ISDIR(status.st_mode)):
            raise InputError(f"{path} is a pipe or a device. Save the data to a file first.")
        if status.st_size > limits.FILE_BYTES:
            raise InputError(
                f"{path} is {limits.size_text(status.st_size)}, and the limit is "
                f"{limits.size_text(limits.FILE_BYTES)}. Split it into several files."
            )
        with path.open("rb") as file:
            return file.read(_START_BYTES)
    except OSError as error:
        raise unreadable(path, error) from None


class Table:
    """An open data file. Get one from `open_table`."""

    def __init__(self, source: RowSource, layout: Layout, settings: TableSettings) -> None:
        self._source, self._layout, self._settings = source, layout, settings
        self._rows = [r for r in source.head if r.line >= layout.first_line and r.filled]
        self._log = ProblemLog()
        self._times = TimeColumns(source, layout, settings, self._rows)
        self.name = source.name
        self.format = source.kind if layout.format == "table" else layout.format
        self.columns = tuple(
            replace(c, aliases=(*c.aliases, *source.aliases(c.name))) for c in layout.columns
        )
        self.is_time_series = layout.is_time_series
        self.time_column = layout.time_column and layout.time_column.name

    @property
    def problems(self) -> list[Problem]:
        """What the latest pass through the file has left out or assumed so far."""
        return [*self._source.assumed, *self._layout.assumed, *self._log.listed()]

    def find(self, name: str) -> Column:
        """Return the column called `name`, forgiving case, padding and a unit."""
        header = self._layout.header
        with concerning(f"{self.name}, line {header.line}" if header else self.name):
            return find_column(self.columns, name)

    def first_cells(self, column: Column) -> list[str]:
        """Return a column's cells in the first few hundred rows, as they are written."""
        return [row.cell(column.index) for row in self._rows]

    def time_kind(self, column: Column) -> TimeKind:
        """Say how a column would give the time."""
        return self._times.kind(column)

    def is_numeric(self, name: str) -> bool:
        """Say whether a time column holds plain numbers, which need a unit, or dates or clocks."""
        return self.time_kind(self.find(name)) == "number"

    @cached_property
    def started_at(self) -> datetime | None:
        """When the first row was read, if the header or a column of dates says so beyond doubt."""
        return self._layout.started_at or self._times.first_date()

    def blocks(
        self, numbers: Names = (), texts: Names = (), time: str | None = None
    ) -> Iterator[pd.DataFrame]:
        """Yield the named columns in frames of bounded size.

        A frame has `line`, then `numbers` as floats (NaN for empty, bad and fault cells) and
        `texts`. With `time` it has `time_s`, and `time` where the file has dates. A journal adds
        `mark`. Rows with nothing in any of these columns are left out.
        """
        self._log = log = ProblemLog()
        selection = self._select(numbers, texts, time)
        settings = self._settings
        decimal = settings.decimal or self._layout.decimal or self._source.decimal(self._rows)
        reader = NumberReader(
            self.name,
            decimal,
            stated=settings.decimal is not None,
            points_likely=self._source.points_likely,
        )
        first_cells = self.first_cells(selection.first)
        maker = FrameMaker(self._layout, selection, reader, settings.fault_values, first_cells, log)
        blocks = self._source.blocks(self._layout, selection.request(decimal), log)
        rows = 0
        for frame in maker.frames(blocks):
            rows += len(frame)
            yield frame
        if not rows:
            faults = [problem for problem in log.listed() if problem.code == "bad_row"]
            cause = f"Line {faults[0].line}: {faults[0].message}" if faults else "Is it complete?"
            raise InputError(f"{self.name} has no rows of readings. {cause}")

    def _select(self, numbers: Names, texts: Names, time: str | None) -> ColumnChoice:
        def found(names: Names) -> dict[str, Column]:
            pairs = names.items() if isinstance(names, Mapping) else zip(names, names, strict=True)
            return {key: self.find(name) for key, name in pairs}

        first = next((c for c in self.columns if any(self.first_cells(c))), self.columns[0])
        selection = ColumnChoice(found(numbers), found(texts), first)
        if time is None:
            return selection
        column, stamps = self.find(time), self._layout.stamp_column
        if stamps and self._layout.time_column and column.index == stamps.index:
            # The wall clock may step, and the elapsed time cannot.
            column = self._layout.time_column
        kind = self.time_kind(column)
        is_own = self._layout.time_column and column.index == self._layout.time_column.index
        if kind in ("date", "clock"):
            return replace(selection, kind=kind, clock=self._times.settings(column, self._log))
        clock = TimeSettings(stamps) if stamps and is_own else None
        return replace(selection, kind=kind, counted=column, clock=clock)
