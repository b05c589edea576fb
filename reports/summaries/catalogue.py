"""A catalogue's ratings as the tables that the terminal, the app, the PDF and the workbook show."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...sizing.catalogue.ratings import Catalogue, CatalogueEntry, RatingTable
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import BoolArray
from ...thermal.fluids import Air, Water
from ..points import present, wet_rating_columns
from ..units import UnitSystem, display_unit, stated
from .fit import interval_names
from .parts import FactList, Listing, Part

UNSUPPORTED, UNTESTED_DROP = "†", "‡"


def catalogue_summary(catalogue: Catalogue, units: UnitSystem) -> Iterator[Part]:
    """Give every table, under its exchanger's name."""
    for entry in catalogue.entries:
        for table in entry.tables:
            title = f"{entry.name}, {table_title(table, units)}"
            yield Listing(*rating_listing(entry, table), title=title)
    if legend := list(mark_legend(catalogue)):
        yield FactList(legend)


def mark_legend(catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    """Yield each mark that the tables use, with its meaning."""
    rows, is_empty = catalogue.table, catalogue.case.sheet.outside == "empty"
    if not rows["is_supported"].to_numpy().all():
        what = "is left empty" if is_empty else "may be wrong by more than its ±"
        yield UNSUPPORTED, f"The row lies outside what the tests support, and {what}."
    if has_untested_drop(rows).any():
        what = "left empty" if is_empty else "extrapolated"
        yield UNTESTED_DROP, f"A flow lies beyond those tested, so its pressure drop is {what}."


def stream_name(entry: CatalogueEntry, side: Side) -> str:
    """Return "air" or "water" where that tells the streams apart, and else "hot" or "cold"."""
    names = {s: {Air: "air", Water: "water"}.get(type(f)) for s, f in entry.unit.fluids.items()}
    return (names["hot"] != names["cold"] and names[side]) or side


def regime_title(table: RatingTable, units: UnitSystem) -> str:
    """Return a regime's own name, or its temperatures in the reader's units."""
    if table.is_named:
        return table.name
    degrees = display_unit("_c", units)
    return f"{'/'.join(f'{degrees(t):z.4g}' for t in table.temperatures.values())} {degrees.label}"


def table_title(table: RatingTable, units: UnitSystem) -> str:
    state = f"fouled by {stated(table.fouling, '_m2k_w', units)}" if table.fouling else "clean"
    return f"{regime_title(table, units)}, {state}"


def conditions(entry: CatalogueEntry, table: RatingTable, units: UnitSystem) -> str:
    """Say in a sentence what a regime holds fixed."""
    parts = []
    for side in SIDES:
        inlet, outlet = (table.temperatures.get(f"{side}_{end}_c") for end in ("in", "out"))
        assert inlet is not None
        name, fluid = stream_name(entry, side), entry.unit.fluids[side]
        subject = f"the {name} stream" if name == side else f"the {name}"
        text = f"{fluid.action} at" if fluid.changes_phase else f"{subject} enters at"
        text += f" {stated(inlet, '_c', units)}"
        if side == "hot" and (humidity := float(table.hot_fluid.moisture[0])):
            text += f" and {display_unit('_pa', units).text(float(table.hot_fluid.moisture[1]))}"
            text += f" with {display_unit('_kg_kg', units).text(humidity)} of vapour"
        parts.append(
            text if outlet is None else f"{text} and leaves at {stated(outlet, '_c', units)}"
        )
    sentence = "; ".join(parts)
    return f"{sentence[0].upper()}{sentence[1:]}."


def shown_name(entry: CatalogueEntry, name: str) -> str:
    """Rename a gas's pressure drop or volume flow, so that it is shown in a gas's units."""
    side: Side = "hot" if name.startswith("hot") else "cold"
    if not entry.unit.fluids[side].is_gas:
        return name
    return name.replace("_dp_pa", "_dp_gas_pa").replace("_m3_s", "_gas_m3_s")


def flow_column(table: RatingTable, side: Side) -> str:
    return f"{side}_flow_{'m3_s' if side in table.by_volume else 'kg_s'}"


def has_untested_drop(rows: pd.DataFrame) -> BoolArray:
    """Tell which supported rows have a pressure drop at a flow beyond those tested."""
    is_beyond = rows.filter(like="_dp_is_tested").eq(False).to_numpy().any(axis=1)
    return is_beyond & rows["is_supported"].to_numpy()


def rating_listing(
    entry: CatalogueEntry, table: RatingTable
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return a table's rows and the titles of its columns, each result followed by its ±."""
    rows, names = table.rows, {side: stream_name(entry, side) for side in SIDES}
    flow_sides = entry.unit.law.flow_sides
    given: list[Side] = [side for side in flow_sides if side not in table.found]
    columns = {flow_column(table, side): f"{names[side]} flow" for side in given}
    results = {"q_w": "duty"}
    results |= {f"{side}_flow_kg_s": f"{names[side]} flow" for side in table.found}
    results |= {f"{side}_out_c": f"{names[side]} out" for side in given}
    results |= present(rows, {f"{side}_dp_pa": f"{names[side]} Δp" for side in SIDES})
    widths = {}
    for name, title in results.items():
        low, high = interval_names(name)
        widths[f"{name}_u95"] = (rows[high] - rows[low]) / 2
        columns |= {name: title, f"{name}_u95": "±"}
    latent = {f"{s}_flow_kg_s": f"{names[s]} flow" for s in SIDES if s not in flow_sides}
    columns |= present(rows, latent)
    wet = wet_rating_columns(rows)
    columns |= {name: wet[name] for name in ("q_sensible_w", "condensate_kg_s") if name in wet}
    marks = np.where(has_untested_drop(rows), UNTESTED_DROP, "")
    if any(marks := np.where(rows["is_supported"], marks, UNSUPPORTED)):
        widths["mark"], columns["mark"] = marks, ""
    shown = rows.assign(**widths).rename(columns=lambda name: shown_name(entry, name))
    return shown, {shown_name(entry, name): title for name, title in columns.items()}
