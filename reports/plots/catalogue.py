"""Selection charts: duty and pressure drop against the flow that a customer chooses by."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...sizing.catalogue.ratings import Catalogue, CatalogueEntry, RatingTable
from ...thermal.arrangements import SIDES, Side
from ..summaries.catalogue import flow_column, regime_title, shown_name, stream_name, table_title
from ..summaries.fit import interval_names
from ..units import UnitSystem, display_unit, stated
from .figures import MARKERS, PALETTE, labelled, legend_above, literal, new_figure

CAPTION = (
    "Marks are the rows of the tables, and bands their 95 % intervals. A hollow mark on a dotted "
    "line lies outside what the tests support."
)


@dataclass(frozen=True, eq=False)
class _Line:
    """Rows to draw. Lines of one `colour` are one thing, clean and fouled."""

    label: str
    rows: pd.DataFrame
    colour: int
    is_dashed: bool = False


def duty_figures(entry: CatalogueEntry, units: UnitSystem) -> Iterator[Figure]:
    """Plot the duty in every regime at once, or in each by itself where both flows are chosen."""
    together: dict[str, list[_Line]] = {}
    for table in entry.tables:
        if not (varied := _varied(entry, table)):
            continue
        along = flow_column(table, varied[0])
        if len(varied) == 1:
            is_dashed = bool(table.fouling) and not all(each.fouling for each in entry.tables)
            states = len({each.fouling for each in entry.tables})
            label = (table_title if states > 2 else regime_title)(table, units)
            label += ", fouled" * (is_dashed and states == 2)
            together.setdefault(along, []).append(
                _Line(label, table.rows, table.position, is_dashed)
            )
            continue
        other = flow_column(table, varied[1])
        unit, name = display_unit(shown_name(entry, other), units), stream_name(entry, varied[1])
        groups = enumerate(table.rows.groupby(other))
        lines = [
            _Line(f"{name} {unit.text(rows[other].iat[0])}", rows, n) for n, (_, rows) in groups
        ]
        yield _figure(entry, lines, along, "q_w", units, table_title(table, units))
    for along, lines in together.items():
        yield _figure(entry, lines, along, "q_w", units)


def drop_figures(entry: CatalogueEntry, units: UnitSystem) -> Iterator[Figure]:
    """Plot each side's pressure drop against its own flow, over all regimes."""
    rows = pd.concat([table.rows for table in entry.tables], ignore_index=True)
    for side in SIDES:
        name, flow = f"{side}_dp_pa", f"{side}_flow_kg_s"
        if name not in rows or len(set((known := rows.dropna(subset=name))[flow])) < 2:
            continue
        known = known.assign(is_supported=known[f"{side}_dp_is_tested"])
        # Of the rows at one mass flow, the one with the widest interval speaks for all.
        known = known.sort_values([flow, interval_names(name)[0]]).drop_duplicates(flow)
        if all(side in table.by_volume for table in entry.tables):
            inlets = enumerate(each for _, each in known.groupby(f"{side}_in_c"))
            lines = [
                _Line(f"entering at {stated(each[f'{side}_in_c'].iat[0], '_c', units)}", each, n)
                for n, each in inlets
            ]
            yield _figure(entry, lines, f"{side}_flow_m3_s", name, units)
        else:
            yield _figure(entry, [_Line("", known, 0)], flow, name, units)


def range_figures(catalogue: Catalogue, units: UnitSystem) -> Iterator[Figure]:
    """Plot a range's exchangers beside each other, in each regime with one flow to choose."""
    first = catalogue.entries[0]
    for tables in zip(*(entry.tables for entry in catalogue.entries), strict=True):
        pairs = list(zip(catalogue.entries, tables, strict=True))
        varied = {tuple(_varied(*pair)) for pair in pairs}
        if len(pairs) < 2 or len(varied) > 1 or len(sides := varied.pop()) != 1:
            continue
        columns = {flow_column(table, sides[0]) for table in tables}
        along = columns.pop() if len(columns) == 1 else f"{sides[0]}_flow_kg_s"
        lines = [_Line(entry.name, table.rows, n) for n, (entry, table) in enumerate(pairs)]
        yield _figure(first, lines, along, "q_w", units, table_title(tables[0], units))


def _varied(entry: CatalogueEntry, table: RatingTable) -> Sequence[Side]:
    """Return the sides that have several given flows, with a gas's first."""
    if table.rows["q_w"].isna().to_numpy().all():
        return []
    given: list[Side] = [side for side in entry.unit.law.flow_sides if side not in table.found]
    varied: list[Side] = [s for s in given if len(set(table.rows[f"{s}_flow_kg_s"])) > 1]
    return sorted(varied, key=lambda side: (not entry.unit.fluids[side].is_gas, side))


def _figure(
    entry: CatalogueEntry,
    lines: Iterable[_Line],
    along: str,
    value: str,
    units: UnitSystem,
    title: str = "",
) -> Figure:
    figure, (axes,) = new_figure()
    flow_unit, unit = (display_unit(shown_name(entry, name), units) for name in (along, value))
    for line in lines:
        rows, number = line.rows, line.colour % len(PALETTE)
        x, y = flow_unit(rows[along].to_numpy()), unit(rows[value].to_numpy())
        low, high = (unit(rows[name].to_numpy()) for name in interval_names(value))
        style = {"color": PALETTE[number], "marker": MARKERS[number], "markersize": 4}
        axes.fill_between(x, low, high, color=PALETTE[number], alpha=0.12, linewidth=0)
        is_loose = np.convolve(~rows["is_supported"].to_numpy(bool), [1, 1, 1])[1:-1] > 0
        loose = np.where(is_loose, y, np.nan)
        axes.plot(x, loose, ":", linewidth=1, markerfacecolor="white", **style)
        tested, dashes = np.where(rows["is_supported"], y, np.nan), "--" if line.is_dashed else "-"
        axes.plot(x, tested, dashes, linewidth=1.3, label=literal(line.label), **style)
    name = stream_name(entry, "hot" if along.startswith("hot") else "cold")
    axes.set(
        xlabel=flow_unit.titled(f"{name} flow"),
        ylabel=unit.titled("duty" if value == "q_w" else f"{name} pressure drop"),
    )
    axes.set_ylim(bottom=0)
    if entries := labelled(axes):
        legend_above(axes, entries, literal(title), columns=2)
    return figure
