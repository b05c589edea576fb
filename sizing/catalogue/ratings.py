"""Each exchanger of a catalogue case, rated in each of its regimes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...config.files import DEFAULT_DB
from ...config.ranges import spread
from ...config.settings import SettingError, blame, load_settings
from ...fitting.departure import counted_notes
from ...fitting.prediction import Prediction, predict_regimes
from ...fitting.tested_exchanger import TestedExchanger
from ...notes import Note
from ...plain_values import plain
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import Fluid
from ...thermal.medium import Medium
from ...thermal.refusals import cautions_kept
from ..case_keys import inlet_temperature
from ..fit_source import fluids_for
from ..regimes import require_moisture_stated
from .citations import Citations
from .settings import CatalogueFile, CatalogueRegime, ListedExchanger

_MOST_ROWS = 500
_RESULTS = r"^(k_|ua_|q_|wet_|condensate|humidity_out|(hot|cold)_dp_.*pa)"


@dataclass(frozen=True, eq=False)
class RatingTable:
    """One exchanger in one regime, with one `fouling`, in m²·K/W.

    Attributes:
        position: the regime's place in the case, from zero.
        is_named: whether the `name` is the user's. Otherwise it is the temperatures in °C.
        temperatures: those that the regime states, °C, by their columns.
        rows: the columns of `predict`, and the volume flows at the inlets. `is_supported` is false
            where the tests do not speak for a row, and `flags` has the codes of the causes.
            A pressure drop has its own range, and `hot_dp_is_tested` tells whether it is in that.
        found: the sides whose flow follows from their outlet.
        by_volume: the sides whose flows were stated as volumes.
        doubts: why rows are not supported, or have no result.
    """

    position: int
    name: str
    is_named: bool
    fouling: float
    temperatures: Mapping[str, float]
    hot_fluid: Medium
    rows: pd.DataFrame
    found: tuple[Side, ...]
    by_volume: tuple[Side, ...]
    doubts: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class CatalogueEntry:
    """An exchanger under the `name` that it is sold by. `notes` bear on all of its `tables`."""

    name: str
    unit: TestedExchanger
    tables: tuple[RatingTable, ...]
    citations: Citations
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The ratings of a catalogue `case`, as one of the `entries` for each exchanger."""

    case: CatalogueFile
    entries: tuple[CatalogueEntry, ...]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every row, in SI, under the exchanger's `name`, the `regime` and `fouling_m2k_w`."""
        parts = [
            pd.DataFrame(
                {"name": entry.name, "regime": table.name, "fouling_m2k_w": table.fouling},
                index=table.rows.index,
            ).join(table.rows)
            for entry in self.entries
            for table in entry.tables
        ]
        return pd.concat(parts, ignore_index=True)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the reader must know of each exchanger, and of each of its regimes."""
        notes = []
        for entry in self.entries:
            notes += (
                note.after(f"{entry.name}: " * bool(self.entries[1:])) for note in entry.notes
            )
            for table in entry.tables:
                state = ", fouled" * bool(table.fouling)
                notes += (
                    note.after(f"{entry.name} at {table.name}{state}: ") for note in table.doubts
                )
        return tuple(dict.fromkeys(notes))

    def to_dict(self) -> list[dict[str, Any]]:
        """Return what `hxlab catalogue --format json` prints."""
        return plain(self.table)


def rate_catalogue(case: str | Path, db: str | Path = DEFAULT_DB) -> Catalogue:
    """Rate the exchangers of a catalogue case in each of its regimes, and write nothing.

    Args:
        case: the TOML file. A saved fit that it names is looked for beside it.
        db: the database of the stored exchangers that it names.
    """
    return catalogue_of(load_settings(case, CatalogueFile), Path(case).parent, db)


def catalogue_of(case: CatalogueFile, folder: Path, db: str | Path) -> Catalogue:
    """Do `rate_catalogue` for a case that need not be saved."""
    try:
        entries: list[CatalogueEntry] = []
        for position in range(len(case.exchangers)):
            entry = _entry(case, position, folder, db)
            if any(other.name == entry.name for other in entries):
                message = f'the name "{entry.name}" is taken. Give this one a name of its own.'
                raise SettingError(message, "exchanger", position)
            entries.append(entry)
    except SettingError as error:
        raise case.fault(str(error), *error.key) from None
    return Catalogue(case, tuple(entries))


def _entry(case: CatalogueFile, position: int, folder: Path, db: str | Path) -> CatalogueEntry:
    listed = case.exchangers[position]
    with blame("exchanger", position, "fit"):
        law = listed.fit.load(folder, db)
        rig = TestedExchanger.of(law, as_given=True).rig
    # As on a certificate, air is dry and at sea level unless a file states otherwise.
    fluids = fluids_for(law, {side: case.stream(side) or rig.stream(side) for side in SIDES})
    with blame("exchanger", position, "fit"):
        unit = TestedExchanger.of(law, fluids)
    if any(case.sheet.fouling) and not unit.area:
        message = (
            f"fouling is for each m², and {rig.exchanger.id} has no area. Add it to its rig file."
        )
        raise SettingError(message, "catalogue", "fouling")
    citations, tables = Citations.of(listed.fit, law, db), []
    notes = [*citations.notes, *unit.air_notes(compared=True)]
    for at, regime in enumerate(case.regimes):
        for fouling in dict.fromkeys(case.sheet.fouling):
            with blame("regime", at):
                table, prediction = _Regime(case, listed, regime, unit).rate(at, fouling)
            if any(each.name == table.name and each.position != at for each in tables):
                raise SettingError(
                    f'the name "{table.name}" is taken. Choose another.', "regime", at
                )
            tables.append(table)
            own = {"air", *(note.code for note in table.doubts)}
            notes += (note for note in prediction.notes if note.code not in own)
    hot = {table.position: table.hot_fluid for table in tables}
    require_moisture_stated(case.regimes, list(hot.values()))
    if any(medium is not fluids["hot"] for medium in hot.values()):
        notes = [note for note in notes if not (note.code == "air" and "hot air" in note)]
    name = listed.name or rig.exchanger.id
    return CatalogueEntry(name, unit, tuple(tables), citations, tuple(dict.fromkeys(notes)))


@dataclass(frozen=True, eq=False)
class _Regime:
    case: CatalogueFile
    listed: ListedExchanger
    stated: CatalogueRegime
    tested: TestedExchanger

    @cached_property
    def inlets(self) -> dict[Side, float]:
        given = {"hot": self.stated.hot_in, "cold": self.stated.cold_in}
        return {s: inlet_temperature(self.tested.fluids[s], given[s], f"{s}_in") for s in SIDES}

    @cached_property
    def unit(self) -> TestedExchanger:
        hot = self.stated.moistened(self.tested.fluids["hot"], self.inlets["hot"])
        return self.tested.with_hot(hot)

    def rate(self, position: int, fouling: float) -> tuple[RatingTable, Prediction]:
        outlets = {side: self.stated.outlet(side) for side in SIDES}
        found: tuple[Side, ...] = tuple(side for side in SIDES if outlets[side] is not None)
        for side, inlet in self.inlets.items():
            with blame(f"{side}_in"):
                self.unit.fluids[side].require(inlet, "it")
        if self.inlets["hot"] <= self.inlets["cold"]:
            raise SettingError("it is not above cold_in. Are the two swapped?", "hot_in")
        (hot, hot_volume), (cold, cold_volume) = (self._flows(side) for side in SIDES)
        if len(hot) * len(cold) > _MOST_ROWS:
            raise SettingError(
                f"its flows make over {_MOST_ROWS} rows. Take fewer, or fewer steps."
            )
        grid = (each.ravel() for each in np.meshgrid(hot, cold, indexing="ij"))
        hot, cold = (
            None if side in found else each for side, each in zip(SIDES, grid, strict=True)
        )
        # With an array, a row that has no result is NaN, where a scalar would raise.
        inlets = [np.full(1, inlet) for inlet in self.inlets.values()]
        with cautions_kept() as cautions:
            prediction = predict_regimes(
                self.unit, hot, cold, *inlets, *outlets.values(), fouling=fouling
            )
        # A catalogue names the liquid first: 75/65/20 for a heater, and 7/12/27 for a cooler.
        sides = sorted(SIDES, key=lambda side: self.unit.fluids[side].is_gas)
        ends = {
            f"{s}_{e}_c": t[s] for s in sides for e, t in (("in", self.inlets), ("out", outlets))
        }
        temperatures = {name: t for name, t in ends.items() if t is not None}
        thermal = (Note("thermal", text[0].upper() + text[1:]) for text in dict.fromkeys(cautions))
        return RatingTable(
            position=position,
            name=self.stated.name or "/".join(f"{t:.4g}" for t in temperatures.values()),
            is_named=self.stated.name is not None,
            fouling=fouling,
            temperatures=temperatures,
            hot_fluid=self.unit.fluids["hot"],
            rows=self._rows(prediction, found),
            found=found,
            by_volume=tuple(s for s, v in zip(SIDES, (hot_volume, cold_volume), strict=True) if v),
            doubts=(*counted_notes(prediction.doubts, "rows"), *thermal),
        ), prediction

    def _flows(self, side: Side) -> tuple[FloatArray, bool]:
        """Return a side's mass flows, and whether they were stated as volumes."""
        fluid, steps = self.unit.fluids[side], self.case.sheet.steps
        if not isinstance(fluid, Fluid) and self.stated.flows(side):
            raise SettingError(
                f"{fluid.action}, so the duty sets its flow. Remove it.", f"{side}_flow"
            )
        if not isinstance(fluid, Fluid) or self.stated.outlet(side) is not None:
            return floats([np.nan]), False
        ranges = self.stated.flows(side) or self.listed.flows(side) or self.case.sheet.flows(side)
        if ranges is None:
            levels = (float(f"{flow:.3g}") for flow in spread([self.unit.law.range[side]], steps))
            return floats(list(dict.fromkeys(levels))), False
        inlet = self.inlets[side]
        masses = [(low.mass(fluid, inlet), high.mass(fluid, inlet)) for low, high in ranges]
        return np.unique(spread(masses, steps)), all(low.by_volume for low, _ in ranges)

    def _rows(self, prediction: Prediction, found: tuple[Side, ...]) -> pd.DataFrame:
        rows = prediction.table.copy()
        for side, fluid in self.unit.fluids.items():
            density = np.nan
            if isinstance(fluid, Fluid) and fluid.has_density:
                density = fluid.density(self.inlets[side])
            rows[f"{side}_flow_m3_s"] = rows[f"{side}_flow_kg_s"] / density
        flags = [
            list(dict.fromkeys(note.code for note, where in prediction.doubts if where[at]))
            for at in range(len(rows))
        ]
        is_supported = floats(list(map(len, flags))) == 0
        rows["is_supported"] = is_supported & rows["q_w"].notna()
        rows["flags"] = flags
        for side, law in self.unit.law.pressure_drops.items():
            if f"{side}_dp_pa" in rows:
                flow = floats(rows[f"{side}_flow_kg_s"].fillna(law.range[side][0]))
                rows[f"{side}_dp_is_tested"] = is_tested = law.covers(flow, flow)
                if self.case.sheet.outside == "empty":
                    rows.loc[~is_tested, rows.filter(regex=f"^{side}_dp_.*pa").columns] = np.nan
        if self.case.sheet.outside == "empty":
            given = [s for s in self.unit.law.flow_sides if s not in found]
            unknown = [f"{s}_flow_" for s in SIDES if s not in given]
            unknown += [f"{s}_out_" for s in SIDES if s not in found]
            results = rows.filter(regex="|".join([_RESULTS, *unknown])).columns
            rows.loc[~rows["is_supported"], results] = np.nan
        return rows
