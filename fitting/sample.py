"""The points that a law rests on, and what each source of error does to them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError, NoResultError, suggest
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray
from ..thermal.refrigerants import Refrigerant

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

# Flows this close to their mean were one setting of the valve or fan.
SAME_FLOW = 0.05

# Real or complex: a law is differentiated by stepping its arguments into the complex plane.
Numbers = NDArray[Any]
Variables = Mapping[str, Numbers]
"""What a law is read at, by name.

Every law takes `hot_flow` and `cold_flow`, in kg/s. A law that knows temperature also takes each
side's arithmetic `hot_mean` and `cold_mean`, in °C, and any `fouling`, as a part of 1/k or 1/UA.
`hot_in` and `cold_in` come with them where they are known.
"""
TEMPERATURES = ("hot_in", "cold_in", "hot_mean", "cold_mean")


@dataclass(frozen=True)
class Target:
    """A quantity to fit: its column in a table of points, and the flows that it belongs with."""

    name: str
    symbol: str
    column: str
    cold_column: str = "cold_flow_kg_s"
    sides: tuple[Side, ...] = SIDES

    @property
    def columns(self) -> dict[str, str]:
        """The column of each variable, and of the `value` itself."""
        return {"hot_flow": "hot_flow_kg_s", "cold_flow": self.cold_column, "value": self.column}

    @property
    def is_pressure_drop(self) -> bool:
        return self.column.endswith("_pa")


TARGETS = {
    target.name: target
    for target in (
        # Going to standard conditions changes the air's mass flow as well as k.
        Target("k_std", "k_std", "k_std_w_m2k", "cold_flow_std_kg_s"),
        Target("k", "k", "k_w_m2k"),
        Target("ua", "UA", "ua_w_k"),
        Target("hot_dp", "Δp_hot", "hot_dp_pa", sides=("hot",)),
        Target("cold_dp", "Δp_cold", "cold_dp_pa", sides=("cold",)),
    )
}
_ENDS = {f"{side}_{end}": f"{side}_{end}_c" for side in SIDES for end in ("in", "out")}
_NEEDS = {
    "k_std": "an area and a [standard] section",
    "k": "an area",
    "ua": "the four temperatures and a flow",
    "hot_dp": "a hot_dp channel",
    "cold_dp": "a cold_dp channel",
}


@dataclass(frozen=True, eq=False)
class Sample:
    """The usable points. Temperatures, `u95` and a flow that is not in the law may be NaN."""

    runs: tuple[str, ...]
    points: tuple[str, ...]
    variables: Variables
    values: FloatArray
    u95: FloatArray

    def __len__(self) -> int:
        return len(self.values)

    def flow(self, side: Side) -> FloatArray:
        return self.variables[f"{side}_flow"]

    def label(self, row: int) -> str:
        """Name a point for a message, with its run if there are several."""
        run = f" of {self.runs[row]}" if len(set(self.runs)) > 1 else ""
        return f"point {self.points[row]}{run}"


@dataclass(frozen=True, eq=False)
class ErrorSources:
    """The signed shift of each variable, and of the `value`, for one u of each source.

    `missing` names the channels with no stated uncertainty.
    """

    sensors: Mapping[str, Variables]
    scatter: Mapping[str, Variables]
    missing: tuple[str, ...]

    @property
    def is_complete(self) -> bool:
        return bool(self.sensors) and not self.missing


def is_one_setting(flows: FloatArray) -> bool:
    """Tell whether flows differ by no more than a held flow wanders."""
    return bool(np.all(np.abs(flows / flows.mean() - 1) <= SAME_FLOW))


def accepted(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that are not rejected."""
    if "status" not in points:
        return points
    is_kept = points.loc[:, "status"] != "rejected"
    return points if is_kept.to_numpy().all() else points.loc[is_kept]


def is_wet(points: pd.DataFrame) -> pd.Series:
    """Tell which points were reduced as wet, and so enter no law."""
    return points.loc[:, "wet"].eq(True) if "wet" in points else pd.Series(False, points.index)


def has_values(points: pd.DataFrame, target: str) -> bool:
    """Tell whether any accepted point has a value of `target`."""
    column = TARGETS[target].column
    return column in points and bool(accepted(points).loc[:, column].notna().any())


def mixes_areas(points: pd.DataFrame) -> bool:
    """Tell whether the accepted points were reduced with different areas."""
    found = _read(accepted(points), {"ua": "ua_w_k", "k": "k_w_m2k"})
    areas = (found["ua"] / found["k"])[found["k"] > 0]
    return bool(areas.size and np.ptp(areas) > 1e-6 * areas.max())


def measured_target(points: pd.DataFrame) -> str:
    """Return what a promise of duty must rest on: measured k, or UA if the area is unknown."""
    return "k" if has_values(points, "k") else "ua"


def choose_target(points: pd.DataFrame, name: str | None) -> Target:
    """Return the target called `name`; by default k_std, else k, else UA."""
    if name is not None and name not in TARGETS:
        raise InputError(f'"{name}" is not a target of a fit. {suggest(name, TARGETS)}')
    if accepted(points).empty:
        raise NoResultError("There is no usable point to fit: all are rejected or excluded.")
    if is_wet(accepted(points)).to_numpy().all():
        raise NoResultError(
            "Every usable point is wet, and a wet point has no k. Test the coil dry too, with its "
            "cold inlet above the air's dew point."
        )
    if not (name or "").endswith("_dp") and _is_duty_alone(points):
        raise NoResultError(
            "The rig file describes one stream, which gives a duty and no k. Add the other stream."
        )
    name = name or ("k_std" if has_values(points, "k_std") else measured_target(points))
    if not has_values(points, name):
        raise InputError(
            f"No point has a value of {TARGETS[name].column}, which needs {_NEEDS[name]} "
            "in the rig file. Add that, or choose another target."
        )
    return TARGETS[name]


def _is_duty_alone(points: pd.DataFrame) -> bool:
    inlets = accepted(points).filter(["hot_in_c", "cold_in_c"])
    return len(inlets.columns) == 2 and inlets.notna().to_numpy().any(axis=0).sum() == 1


def take_sample(
    points: pd.DataFrame, target: Target, sides: tuple[Side, ...], rig: "Rig | None" = None
) -> Sample:
    """Return the accepted points whose value, and whose flows on `sides`, are positive."""
    if "exchanger" in points and points.loc[:, "exchanger"].nunique() > 1:
        raise InputError("The points are of several exchangers. Fit them one at a time.")
    needed = [*(target.columns[f"{side}_flow"] for side in sides), target.column]
    if absent := [column for column in needed if column not in points]:
        raise InputError(f'The points have no column "{absent[0]}". Reduce them first.')
    rows = accepted(points)
    numbers = rows.loc[:, needed].to_numpy(dtype=float, na_value=np.nan)
    rows = rows.loc[(np.isfinite(numbers) & (numbers > 0)).all(axis=1)]
    found = _read(rows, {**target.columns, "u95": f"{target.column}_u95"})
    values, u95 = found.pop("value"), found.pop("u95")
    return Sample(*_keys(rows), found | _temperatures(rows, target, rig), values, u95)


def _temperatures(rows: pd.DataFrame, target: Target, rig: "Rig | None") -> dict[str, FloatArray]:
    """Return the inlet and mean temperatures that the target's values belong with."""
    t = _read(rows, {**_ENDS, "difference": "dt_mean_k"})
    if target.name == "k_std" and rig and (standard := rig.standard):
        hot, cold_in = (np.full(len(rows), each) for each in (standard.hot_mean, standard.cold_in))
        t |= _read(rows, {"cold_out": "cold_out_std_c"})
        t |= {"hot_in": hot, "hot_out": hot, "cold_in": cold_in}
    elif rig:
        for side in SIDES:
            if rig.stream(side).changes_phase:
                t |= dict.fromkeys((f"{side}_in", f"{side}_out"), _held(t, side, rig))
    return _with_means(t)


def _held(t: Variables, side: Side, rig: "Rig") -> FloatArray:
    """Return the one temperature of a side that changes phase, from the other's and the log mean.

    Its own channels will not do, since they may read superheat or subcooling.
    """
    other = "cold" if side == "hot" else "hot"
    inlet, outlet = t[f"{other}_in"], t[f"{other}_out"]
    log_mean = t["difference"] / rig.exchanger.correction
    with np.errstate(all="ignore"):
        return outlet + (outlet - inlet) / np.expm1(np.abs(outlet - inlet) / log_mean)


def _with_means(ends: Variables) -> dict[str, FloatArray]:
    means = {f"{side}_mean": (ends[f"{side}_in"] + ends[f"{side}_out"]) / 2 for side in SIDES}
    return {f"{side}_in": ends[f"{side}_in"] for side in SIDES} | means


def _read(rows: pd.DataFrame, columns: Mapping[str, str]) -> dict[str, FloatArray]:
    table = rows.reindex(columns=list(columns.values())).to_numpy(dtype=float, na_value=np.nan)
    return dict(zip(columns, table.T.copy(), strict=True))


def inlet_ranges(points: pd.DataFrame, rig: "Rig | None" = None) -> dict[Side, tuple[float, float]]:
    """Return the lowest and highest inlet temperature of the accepted points, where known.

    A refrigerant's is its saturation temperature, whatever superheat its thermometer reads.
    """
    rows = accepted(points)
    t = _read(rows, {**_ENDS, "difference": "dt_mean_k"})
    for side in SIDES:
        if rig and isinstance(rig.stream(side).make_fluid(), Refrigerant):
            t[f"{side}_in"] = _held(t, side, rig)
    rows = pd.DataFrame({side: t[f"{side}_in"] for side in SIDES}).dropna()
    inlets = zip(SIDES, rows.to_numpy(dtype=float).T, strict=True)
    return {side: (float(t.min()), float(t.max())) for side, t in inlets if len(t)}


def _key_frame(rows: pd.DataFrame) -> pd.DataFrame:
    runs = rows["run"].array if "run" in rows else [""] * len(rows)
    labels = rows["point"].array if "point" in rows else range(1, len(rows) + 1)
    return pd.DataFrame({"run": runs, "point": labels}).astype(str)


def _keys(rows: pd.DataFrame) -> tuple[tuple[str, ...], tuple[str, ...]]:
    keys = _key_frame(rows)
    return tuple(keys["run"].tolist()), tuple(keys["point"].tolist())


def find_error_sources(
    budget: pd.DataFrame | None, sample: Sample, target: Target, sides: tuple[Side, ...]
) -> ErrorSources:
    """Line an uncertainty budget up with the sample's points."""
    if budget is None or target.column not in budget:
        return ErrorSources({}, {}, ())
    own = pd.MultiIndex.from_arrays([sample.runs, sample.points])
    places = np.flatnonzero(~own.duplicated("last"))
    keys = pd.MultiIndex.from_frame(_key_frame(budget))
    rows = np.append(places, -1)[own.take(places).get_indexer(keys)]
    if np.count_nonzero(np.bincount(rows + 1)[1:]) < len(sample):
        raise InputError("The budget does not cover every point. Take both from one reduction.")
    effects = _read(budget, target.columns)
    effects |= {f"{side}_flow": np.zeros(len(budget)) for side in SIDES if side not in sides}
    # Standard temperatures are set, not measured, and a pressure drop's law takes none.
    if target.name in ("k", "ua"):
        effects |= {n: np.nan_to_num(t) for n, t in _with_means(_read(budget, _ENDS)).items()}
    found: dict[str, dict[str, Variables]] = {"sensor": {}, "scatter": {}}
    missing = []
    groups = budget.groupby(["kind", "source"], sort=False).ngroup().to_numpy()
    for group, first in enumerate(np.unique(groups, return_index=True)[1]):
        kind, name = budget["kind"].iat[first], budget["source"].iat[first]
        chosen = np.flatnonzero((groups == group) & (rows >= 0))
        shifts = np.zeros((len(effects), len(sample)))
        shifts[:, rows[chosen]] = [effect[chosen] for effect in effects.values()]
        if np.any(shifts != 0):
            found[kind][name] = dict(zip(effects, shifts, strict=True))
        if kind == "sensor" and np.isnan(shifts).any():
            missing.append(name)
    return ErrorSources({} if missing else found["sensor"], found["scatter"], tuple(missing))
