"""A season's temperatures and loads against the outdoor temperature, inline or from a file."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np

from ...config.settings import NonNegative, Section, Share, Temperature, quantity
from ...config.units import Kind, conversion
from ...errors import InputError, concerning
from ...notes import Note
from ...thermal.arrays import FloatArray, floats

if TYPE_CHECKING:
    from ...acquisition.tables.columns import Column
    from ...acquisition.tables.reader import Table

_KINDS = {
    **dict.fromkeys(["outdoor", "hot_in", "hot_out", "cold_in", "cold_out"], Kind.TEMPERATURE),
    "duty": Kind.POWER,
    "load": Kind.FRACTION,
}
# No season asks for this many times the design duty: it is per cent with no sign.
_MOST_BARE_LOAD = 2.0


class SeasonPoint(Section):
    """One row. `load` is the duty as a share of the first regime's."""

    outdoor: Temperature
    hot_in: Temperature | None = None
    hot_out: Temperature | None = None
    cold_in: Temperature | None = None
    cold_out: Temperature | None = None
    duty: Annotated[float, NonNegative, quantity(Kind.POWER)] | None = None
    load: Share | None = None


@dataclass(frozen=True, eq=False)
class SeasonTable:
    """Columns in SI by rising outdoor temperature. A NaN is a value that a row leaves out."""

    outdoor: FloatArray
    columns: dict[str, FloatArray]
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, columns: dict[str, FloatArray], notes: Sequence[Note] = ()) -> "SeasonTable":
        outdoor = columns["outdoor"]
        if outdoor.size < 2:
            raise InputError("a season needs two or more rows. Add them.")
        distinct, counts = np.unique(outdoor, return_counts=True)
        if (counts > 1).any():
            raise InputError(f"two rows are at {distinct[counts > 1][0]:g} °C outdoors. Keep one.")
        order = np.argsort(outdoor)
        stated = {
            name: values[order]
            for name, values in columns.items()
            if name != "outdoor" and not np.isnan(values).all()
        }
        if {"duty", "load"} <= stated.keys():
            raise InputError("the rows give both a duty and a load. Keep one of them.")
        return cls(outdoor[order], stated, tuple(notes))

    def at(self, name: str, outdoor: FloatArray) -> FloatArray:
        """Return a column along straight lines between the rows that state it."""
        stated = ~np.isnan(self.columns[name])
        known = self.outdoor[stated]
        if outdoor[0] < known[0] - 1e-9 or outdoor[-1] > known[-1] + 1e-9:
            raise InputError(
                f"{name} is given from {known[0]:g} to {known[-1]:g} °C outdoors, but the season "
                f'runs from {outdoor[0]:g} to {outdoor[-1]:g} °C. Add it, or set "from" and "to".'
            )
        return np.interp(outdoor, known, self.columns[name][stated])


def table_of_points(points: Sequence[SeasonPoint]) -> SeasonTable:
    """Return the rows written in a case file."""
    return SeasonTable.of(
        {name: floats([getattr(point, name) for point in points]) for name in _KINDS}
    )


def read_season_table(path: Path) -> SeasonTable:
    """Read a CSV file or workbook whose headers are a point's keys, each with its unit."""
    import pandas as pd

    from ...acquisition.tables.reader import open_table

    table = open_table(path)
    found = _known_columns(table)
    blocks = list(table.blocks(numbers=[column.name for column in found.values()]))
    for problem in table.problems:
        if problem.code != "assumed":
            raise InputError(f"{path}, line {problem.line}: {problem.message}")
    if not blocks:
        raise InputError(f"{path} has no rows. Add two or more.")
    rows = pd.concat(blocks)
    lines = floats(rows["line"])
    columns = {
        name: _in_si(path, name, column, floats(rows[column.name]), lines)
        for name, column in found.items()
    }
    notes = [Note("assumed", f"{path}: {problem.message}") for problem in table.problems]
    if unused := [f'"{column.name}"' for column in table.columns if column not in found.values()]:
        message = f"{path}: not used: {', '.join(unused)}. A season has {', '.join(_KINDS)}."
        notes.append(Note("unused_columns", message))
    return SeasonTable.of(columns, notes)


def _known_columns(table: "Table") -> dict[str, "Column"]:
    from ...acquisition.tables.columns import find_column

    found = {"outdoor": table.find("outdoor")}
    for name in _KINDS:
        with suppress(InputError):
            found[name] = find_column(table.columns, name)
    return found


def _in_si(
    path: Path, name: str, column: "Column", values: FloatArray, lines: FloatArray
) -> FloatArray:
    kind = _KINDS[name]
    if column.unit is None and (kind is not Kind.FRACTION or (values > _MOST_BARE_LOAD).any()):
        raise InputError(
            f'{path}: "{column.name}" has no unit. Write the header as "{name} [{kind.usual[0]}]".'
        )
    with concerning(f'{path}, "{column.name}"'):
        values = conversion(column.unit or "", kind)(values)
    if name == "outdoor" and (empty := np.isnan(values)).any():
        raise InputError(f'{path}, line {lines[empty][0]:.0f}: "{column.name}" is empty. Fill it.')
    if kind is not Kind.TEMPERATURE and (negative := values < 0).any():
        raise InputError(
            f'{path}, line {lines[negative][0]:.0f}: "{column.name}" is negative. Correct it.'
        )
    return values
