"""Results on the terminal: a table for people, or JSON and CSV for programs."""

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..notes import Note
from ..plain_values import is_missing, to_csv, to_json
from .summaries.parts import FactList, Part
from .units import DisplayUnit, UnitSystem, decimals_for, display_unit, format_number

if TYPE_CHECKING:
    from ..pipeline.archive.reprocessing import Reprocessing
    from ..workflows.results import TableResult

OutputFormat = Literal["table", "json", "csv"]

_STATUS_STYLES = {"warning": "yellow", "rejected": "red"}
_WRAPPED_TEXT_WIDTH = 24
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class ShownColumn:
    """A column made ready for people: converted, rounded and titled."""

    title: str
    unit: str
    cells: list[str]
    numeric: bool

    @property
    def least_width(self) -> int:
        widest = max(map(cell_len, self.cells), default=0)
        heading = max(map(cell_len, f"{self.title} {self.unit}".split()), default=0)
        return max(heading, widest if self.numeric else min(widest, _WRAPPED_TEXT_WIDTH))


def show_columns(
    frame: pd.DataFrame, columns: Mapping[str, str] | None = None, units: UnitSystem = "si"
) -> list[ShownColumn]:
    """Format `columns` (name to title) in `units`; with none named, all columns as they are."""
    if columns is None:
        return [_show(column, str(name), DisplayUnit("")) for name, column in frame.items()]
    return [
        _show(frame.loc[:, name], title, _column_unit(frame, name, units))
        for name, title in columns.items()
    ]


def _column_unit(frame: pd.DataFrame, name: str, units: UnitSystem) -> DisplayUnit:
    """Round an uncertainty to the last digit of its value, or to two figures if it is smaller."""
    unit, base = display_unit(name, units), name.removesuffix("_u95")
    if base == name or base not in frame or unit.decimals is not None:
        return unit
    values, spreads = (unit(frame[key].to_numpy(float, na_value=np.nan)) for key in (base, name))
    largest = np.max(spreads, where=np.isfinite(spreads), initial=0)
    return replace(unit, decimals=max(_shared_decimals(values) or 0, decimals_for(largest, 2)))


def _show(column: pd.Series, title: str, unit: DisplayUnit) -> ShownColumn:
    whole = pd.api.types.is_integer_dtype(column)
    if not (pd.api.types.is_float_dtype(column) or (whole and unit.label)):
        return ShownColumn(title, "", [_cell_text(cell) for cell in column], numeric=whole)
    values = unit(column.to_numpy(dtype=float, na_value=np.nan))
    decimals = _shared_decimals(values) if unit.decimals is None else unit.decimals
    return ShownColumn(title, unit.label, [format_number(v, decimals) for v in values], True)


def _shared_decimals(values: np.ndarray) -> int | None:
    """Line a column's decimal points up, unless its values span too many decades for that."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if sizes.size == 0:
        return 0
    if sizes.max() > 1e3 * sizes.min():
        return None
    return max(decimals_for(sizes.max()), decimals_for(sizes.min(), digits=3))


def _cell_text(cell: Any) -> str:
    if isinstance(cell, list | tuple | np.ndarray):
        return ", ".join(map(_cell_text, cell))
    if is_missing(cell):
        return "–"
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, pd.Timestamp):
        return cell.strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00")
    return format_number(cell) if isinstance(cell, float) else str(cell)


def plain_text(text: str, style: str = "") -> Text:
    """Return users' text with no markup, and with terminal control codes disarmed."""
    return Text(_CONTROL_CHARACTERS.sub("\ufffd", text), style=style)


def print_frame(
    frame: pd.DataFrame,
    output: OutputFormat = "table",
    *,
    columns: Mapping[str, str] | None = None,
    units: UnitSystem = "si",
    title: str | None = None,
) -> None:
    """Print a frame. JSON and CSV hold all of it in SI; a table shows `columns` in `units`.

    A table too wide for the terminal goes on below, repeating its first column.
    """
    if output == "json":
        print(to_json(frame))
    elif output == "csv":
        sys.stdout.write(to_csv(frame))
    else:
        console = Console(highlight=False)
        if title:
            console.print(plain_text(title, "bold"))
        for part in _split_to_width(show_columns(frame, columns, units), console.width):
            console.print(_rich_table(part))
            console.print()


def _split_to_width(columns: list[ShownColumn], width: int) -> list[list[ShownColumn]]:
    parts = [columns[:1]]
    for column in columns[1:]:
        needed = sum(shown.least_width + 2 for shown in parts[-1]) + column.least_width
        if needed > width and len(parts[-1]) > 1:
            parts.append(columns[:1])
        parts[-1].append(column)
    return parts


def _rich_table(columns: list[ShownColumn]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    with_units = any(column.unit for column in columns)
    for column in columns:
        short = column.numeric or all(cell_len(c) <= _WRAPPED_TEXT_WIDTH for c in column.cells)
        table.add_column(
            plain_text(f"{column.title}\n{column.unit}" if with_units else column.title),
            justify="right" if column.numeric else "left",
            width=column.least_width if short else None,
            overflow="fold",
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*(plain_text(cell, _STATUS_STYLES.get(cell, "")) for cell in row))
    return table


def print_facts(facts: Iterable[tuple[str, str]], *, title: str | None = None) -> None:
    """Print labelled lines, such as `("Area", "53.97 m²")`, with the values lined up."""
    console = Console(highlight=False)
    if title:
        console.print(plain_text(title, "bold"))
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(plain_text(label), plain_text(value))
    console.print(grid)
    console.print()


def print_parts(parts: Iterable[Part], units: UnitSystem) -> None:
    """Print a summary."""
    for part in parts:
        if isinstance(part, FactList):
            print_facts(part.lines, title=part.title)
        else:
            print_frame(part.frame, columns=part.columns, units=units, title=part.title)


class Printable(Protocol):
    """What every workflow's result has."""

    @property
    def notes(self) -> Iterable[Note]: ...

    def to_dict(self) -> Any: ...


def print_as(
    result: Printable, rows: pd.DataFrame, output: OutputFormat, for_people: Callable[[], None]
) -> None:
    """Print a result as JSON, its `rows` as CSV, or else call `for_people`; then its notes."""
    if output == "json":
        print(to_json(result.to_dict()))
    elif output == "csv":
        print_frame(rows, output)
    else:
        for_people()
    tell(result.notes)


def print_result(
    result: "TableResult | Reprocessing", output: OutputFormat, for_people: Callable[[], None]
) -> None:
    """Do `print_as` with the result's own table, and then raise any failure."""
    print_as(result, result.table, output, for_people)
    if result.failure:
        raise result.failure


def inform(message: str) -> None:
    """Tell the user something on stderr, which keeps stdout for results."""
    Console(stderr=True, soft_wrap=True).print(plain_text(message))


def tell(notes: Iterable[Note]) -> None:
    """Give the user a result's notes, each as a warning or as plain information."""
    for note in notes:
        (warn if note.level == "warning" else inform)(note)


def warn(message: str) -> None:
    """Warn the user on stderr."""
    Console(stderr=True, soft_wrap=True).print(Text("warning:", "yellow"), plain_text(message))
