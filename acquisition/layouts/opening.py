"""Which layout a file has: the one that `[file]` states, or the one that holds the wanted names."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import InputError
from ..tables.columns import Column, find_column
from ..tables.data_file import DataFile
from ..tables.layout import RowSource
from ..tables.reader import Table, open_source, table_of
from ..tables.settings import TableSettings
from .long_table import LongTable, find_long_columns
from .many_clocks import ManyClocks, clock_of_each, name_by_clocks
from .points_in_columns import Transposed
from .sheet_points import SheetPoints
from .wide_table import WideTable


def open_layout(
    path: str | Path,
    settings: TableSettings,
    wanted: Sequence[str] = (),
    *,
    time_has_unit: bool = False,
) -> WideTable:
    """Open a data file as one table, in which the `wanted` columns are to be found."""
    data = DataFile(Path(path))
    opener = _Opener(open_source(data, settings), settings, wanted, time_has_unit)
    if settings.point_per != "sheet":
        return opener.best()
    if not opener.source.sheets:
        raise InputError(f'{data} has no sheets to go through. Set point_per = "file" in [file].')

    def open_sheet(name: str) -> WideTable:
        source = open_source(data, settings.model_copy(update={"sheet": name}))
        return replace(opener, source=source).best()

    # A cover sheet or a summary has none of the columns. One that lacks only some is an error.
    sheets = list(opener.source.sheets)
    sheets = [name for name in sheets if _may_hold(wanted, open_sheet, name)] or sheets
    return SheetPoints(str(data), open_sheet(sheets[0]), sheets, open_sheet)


def _may_hold(wanted: Sequence[str], open_sheet: Callable[[str], WideTable], name: str) -> bool:
    return not wanted or _count_found(open_sheet(name).columns, wanted) > 1


@dataclass(frozen=True)
class _Opener:
    source: RowSource
    settings: TableSettings
    wanted: Sequence[str]
    time_has_unit: bool

    def best(self) -> WideTable:
        """Return the table as it is written, unless another layout has more of the wanted names."""
        if self.settings.point_per == "column":
            return WideTable(self._table(Transposed(self.source)))
        if self.settings.long:
            return LongTable(self._table(self.source), self.settings, self.settings.long)
        written = self._table(self.source)
        clocks = clock_of_each(written)
        if clocks and (not self.wanted or _count_found([*set(clocks.values())], self.wanted)):
            name_by_clocks(written, clocks)
            clocks = clock_of_each(written)
        best = ManyClocks(written, self.settings, clocks) if clocks else WideTable(written)
        if _count_found(best.columns, self.wanted) == len(self.wanted):
            return best
        return max(
            [best, *self._others()], key=lambda table: _count_found(table.columns, self.wanted)
        )

    def _table(self, source: RowSource) -> Table:
        return table_of(source, self.settings, time_has_unit=self.time_has_unit)

    def _others(self) -> Iterator[WideTable]:
        written = self._table(self.source)
        if long := find_long_columns(written):
            yield LongTable(written, self.settings, long)
        with suppress(InputError):
            yield WideTable(self._table(Transposed(self.source)))


def _count_found(columns: Sequence[Column], names: Sequence[str]) -> int:
    count = 0
    for name in names:
        with suppress(InputError):
            count += bool(find_column(columns, name))
    return count
