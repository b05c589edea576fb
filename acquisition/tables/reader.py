"""One reader for every table: it finds the container, the format and the header."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...errors import InputError, concerning
from ..journal import RigRecord, parse_rig_records
from . import limits, workbook
from .columns import Column, find_column
from .data_file import DataFile
from .delimited import DelimitedText
from .frames import ColumnChoice, FrameMaker
from .header import find_layout
from .layout import Block, Layout, RowSource
from .loggers import logger_layout
from .number_spelling import split_reading
from .numbers import NumberReader
from .problems import Problem, ProblemLog
from .settings import TableSettings
from .time_columns import TimeColumns
from .timeline import TimeKind, TimeSettings
from .typed_columns import TypedColumns

Names = Sequence[str] | Mapping[str, str]
"""Names of columns, or a mapping from what the frames should call them to those names."""

_CELLS_JUDGED = 50


def open_table(path: str | Path, settings: TableSettings | None = None) -> "Table":
    """Open a data file as it is written, and find its format and columns from its first rows."""
    settings = settings or TableSettings()
    return table_of(open_source(DataFile(Path(path)), settings), settings)


def open_source(data: DataFile, settings: TableSettings) -> RowSource:
    """Return the rows of a file, by the container that its first bytes show."""
    if data.start.startswith(b"PAR1"):
        from .parquet import ParquetColumns

        source = ParquetColumns(data)
    elif data.start.startswith(b"TDSm"):
        from .tdms import TdmsChannels

        source = TdmsChannels(data, settings.sheet)
    else:
        container = workbook.Sheet if data.start.startswith(workbook.SIGNATURES) else DelimitedText
        source = container(data, settings)
    if not any(row.filled for row in source.head):
        raise InputError(f"{source.name} is empty. Export the data again.")
    if (width := max(len(row.cells) for row in source.head)) > limits.COLUMNS:
        raise InputError(
            f"{source.name} has {width:,} columns, and the limit is {limits.COLUMNS:,}. "
            "Export only the channels in use, with one reading a row."
        )
    return source


def table_of(source: RowSource, settings: TableSettings, *, time_has_unit: bool = False) -> "Table":
    """Return the table among a container's rows. The rig file may have given its time a unit."""
    with concerning(source.name):
        layout = source.layout if isinstance(source, TypedColumns) else logger_layout(source.head)
    if layout is None or settings.header_line not in (None, layout.header and layout.header.line):
        layout = find_layout(source.name, source.head, settings.header_line)
    return Table(source, source.completed(layout), settings, time_has_unit=time_has_unit)


class Table:
    """An open data file, with its rows and columns as they are written."""

    def __init__(
        self, source: RowSource, layout: Layout, settings: TableSettings, *, time_has_unit: bool
    ) -> None:
        self._source, self._layout, self._settings = source, layout, settings
        self._rows = [r for r in source.head if r.line >= layout.first_line and r.filled]
        self._log = ProblemLog()
        self._rig_lines: list[tuple[int, str]] = []
        self._times = TimeColumns(source, layout, settings, self._rows, has_unit=time_has_unit)
        self.name = source.name
        self.format = source.kind if layout.format == "table" else layout.format
        self.columns = tuple(map(self._completed, layout.columns))
        self.is_time_series = layout.is_time_series
        self.time_column = layout.time_column and layout.time_column.name
        self.origin_s = 0.0
        """What the clock of the latest pass read, where its `time_s` is 0."""

    def _completed(self, column: Column) -> Column:
        """Add the column's other spellings, and the unit that most of its cells carry."""
        column = replace(column, aliases=(*column.aliases, *self._source.aliases(column.name)))
        cells = [cell for cell in self.first_cells(column)[:_CELLS_JUDGED] if cell]
        units = Counter(filter(None, (split_reading(cell).unit for cell in cells)))
        if 2 * units.total() <= len(cells):
            return column
        unit = units.most_common(1)[0][0]
        return (
            column
            if column.unit not in (None, unit)
            else replace(column, unit=unit, unit_in_cells=unit)
        )

    def replace_column(self, column: Column) -> None:
        """Put a column in the place of the one that has its index."""
        self.columns = tuple(column if c.index == column.index else c for c in self.columns)

    @property
    def titles(self) -> list[str]:
        """The cells that stand alone in one of the first rows."""
        return ["".join(row.cells) for row in self._source.head if row.filled == 1]

    def allow_short_rows(self) -> None:
        """Take rows that end early, as they do once the columns of a slower clock have run out."""
        self._layout = replace(self._layout, optional_cells=len(self.columns) - 2)

    @property
    def problems(self) -> list[Problem]:
        """What the latest pass through the file has left out or assumed so far."""
        return [*self._source.assumed, *self._layout.assumed, *self._log.listed()]

    @property
    def rig_records(self) -> list[tuple[int, RigRecord]]:
        """The rig files of a journal that the latest pass has come to, each with its line."""
        return parse_rig_records(self._rig_lines)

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
        self,
        numbers: Names = (),
        texts: Names = (),
        time: str | None = None,
        *,
        lost: float = math.nan,
        only: Mapping[str, Collection[str]] | None = None,
    ) -> Iterator[pd.DataFrame]:
        """Yield the named columns in frames of bounded size.

        A frame has `line`, then `numbers` as floats (NaN for an empty cell, `lost` for a bad or a
        fault cell) and `texts`. With `time` it has `time_s`, and `time` where the file has dates. A
        journal adds `mark`. Rows with nothing in any of these columns are left out, and so are
        those without the labels that `only` lists by column.
        """
        self._log = log = ProblemLog()
        chosen = {self.find(name): labels for name, labels in (only or {}).items()}
        selection = replace(self._select(numbers, texts, time), only=chosen)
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
        if self.format == "journal":
            blocks = self._noting_rig_lines(blocks)
        rows = 0
        for frame in maker.frames(blocks, lost):
            self.origin_s = maker.origin_s
            rows += len(frame)
            yield frame
        if not rows:
            faults = [problem for problem in log.listed() if problem.code == "bad_row"]
            cause = f"Line {faults[0].line}: {faults[0].message}" if faults else "Is it complete?"
            raise InputError(f"{self.name} has no rows of readings. {cause}")

    def _noting_rig_lines(self, blocks: Iterable[Block]) -> Iterator[Block]:
        self._rig_lines = []
        for block in blocks:
            self._rig_lines += [each for each in block.remarks if each[1].startswith("# rig ")]
            yield block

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
