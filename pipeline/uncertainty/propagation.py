"""The uncertainty of every point by the GUM's law of propagation, through the real reduction.

Each input is disturbed in turn and the whole reduction run again, so values that share an input
stay correlated, and no second, simplified model can drift away from the first.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...acquisition.rig.flow_meters import OrificeMeter
from ...config.quantities import UNCERTAIN, names_in
from ...config.units import Kind
from ...thermal.arrangements import SIDES
from ...thermal.arrays import BoolArray, FloatArray, floats
from ..many_points import in_parallel
from ..reduction import inputs_of, reduce_arrays
from ..standard import Partners, standard_values
from ..streams import Values, meter_reynolds

COVERAGE = 0.9544997361036416
"""The probability at which the coverage factor is 2 for a well-known uncertainty."""

_OF_WET_COILS = ("humidity_out_kg_kg", *names_in("moisture"))


@dataclass(frozen=True)
class ErrorSource:
    """One cause of error, which acts on one input of the reduction.

    Its standard uncertainty has a `normal` and a `rectangular` part; `stated` is False if the rig
    file gives neither.
    """

    name: str
    input: str
    kind: Literal["sensor", "scatter"]
    normal: FloatArray | float = 0.0
    rectangular: FloatArray | float = 0.0
    dof: FloatArray | float = np.inf
    stated: bool = True


@dataclass(frozen=True)
class MeasurementModel:
    """The reduction of some points as a function of its inputs, and the errors of those."""

    rig: Rig
    inputs: Values
    partners: Partners
    sources: list[ErrorSource]
    names: tuple[str, ...] = UNCERTAIN
    """The values whose uncertainty is wanted."""

    def stacked(self, values: Values) -> FloatArray:
        return np.stack([values[name] for name in self.names])

    def evaluate(self, inputs: Values) -> dict[str, FloatArray]:
        values = reduce_arrays(inputs, self.rig)
        return values | standard_values(inputs, values, self.rig, self.partners)


def measurement_model(
    means: pd.DataFrame, values: Values, rig: Rig, partners: Partners
) -> MeasurementModel:
    """Gather the inputs and sources of error of points whose reduced `values` are known."""
    inputs = inputs_of(means, rig)
    ones, sources = np.ones(len(means)), []
    for name in rig.measured:
        parts = rig.signal(name).standard_uncertainties(inputs[name])
        sources.append(ErrorSource(name, name, "sensor", *(parts or ()), stated=parts is not None))
        sem = f"{name}_sem"
        if sem in means and (scatter := np.nan_to_num(floats(means[sem]))).any():
            dof = np.nan_to_num(floats(means[f"{name}_dof"]), nan=np.inf, posinf=np.inf)
            sources.append(ErrorSource(f"{name} scatter", name, "scatter", scatter, dof=dof))
    for side in SIDES:
        if (flow := rig.channels.get(f"{side}_flow")) and (meter := flow.meter):
            u, name = meter.u, f"{side}_flow meter"
            if u is None and isinstance(meter, OrificeMeter) and not meter.plate.geometry_faults():
                u = meter.plate.coefficient_u(meter_reynolds(inputs, values, rig, side))
            inputs[name] = ones
            sources.append(
                ErrorSource(name, name, "sensor", 0.0 if u is None else u, stated=u is not None)
            )
        if cp_u := rig.stream(side).cp_u:
            inputs[f"{side}_cp"] = ones
            sources.append(ErrorSource(f"{side}_cp", f"{side}_cp", "sensor", cp_u))
    if (area := rig.exchanger.area) and (accuracy := rig.exchanger.area_accuracy):
        inputs["area"] = area * ones
        sources.append(ErrorSource("area", "area", "sensor", accuracy.at(area)))
    names = tuple(name for name in UNCERTAIN if rig.outlet_humidity or name not in _OF_WET_COILS)
    return MeasurementModel(rig, inputs, partners, sources, names)


def propagate(model: MeasurementModel, values: Values) -> FloatArray:
    """Return the signed effect of one standard uncertainty, by value, point and source.

    The values are the model's `names`. An effect is NaN where the source is not stated and the
    value rests on it, or where the value itself is missing.
    """
    effects = np.empty((len(model.sources), len(model.names), len(values["q_w"])))
    roundings = {name: 1e-13 * np.abs(values[name]) for name in model.names}

    def fill(name: str) -> None:
        own = [(at, source) for at, source in enumerate(model.sources) if source.input == name]
        sizes = [np.nan_to_num(np.hypot(each.normal, each.rectangular)) for _, each in own]
        for row, slope in enumerate(_sensitivities(model, name, roundings)):
            for (at, source), size in zip(own, sizes, strict=True):
                if source.stated:
                    np.multiply(slope, size, out=effects[at, row])
                else:
                    effects[at, row] = np.where(slope == 0, 0.0, np.nan)

    in_parallel(
        fill, list(dict.fromkeys(source.input for source in model.sources)), effects.shape[-1]
    )
    return np.moveaxis(effects, 0, -1)


def _sensitivities(model: MeasurementModel, name: str, roundings: Values) -> Iterator[FloatArray]:
    """Differentiate every value by one input, by central differences."""
    at = model.inputs[name]
    temperature = name in model.rig.measured and model.rig.signal(name).kind is Kind.TEMPERATURE
    step = 1e-4 if temperature else 1e-5 * np.fmax(np.abs(at), 1e-6)
    above, below = (model.evaluate({**model.inputs, name: at + d}) for d in (step, -step))
    for value, rounding in roundings.items():
        change = above[value] - below[value]
        # An input that cancels out of a value leaves rounding error, which is no dependence.
        change[np.abs(change) <= rounding] = 0
        yield change / (2 * step)


def expanded(model: MeasurementModel, effects: FloatArray) -> dict[str, FloatArray]:
    """Return each `<name>_u95`, with Student's t at the Welch–Satterthwaite degrees of freedom."""
    variance = np.einsum("vps,vps->vp", effects, effects)
    spread = floats(0.0)
    for position, source in enumerate(model.sources):
        if source.kind == "scatter":
            spread = spread + np.square(np.square(effects[..., position])) / source.dof
    factor = 2.0
    if spread.any():
        factor = np.interp(spread / np.where(variance > 0, variance**2, 1.0), *_student_factors())
    found = dict.fromkeys(UNCERTAIN, np.full(variance.shape[1], np.nan))
    found |= zip(model.names, factor * np.sqrt(variance), strict=True)
    return {f"{name}_u95": u for name, u in found.items()}


@cache
def _student_factors() -> tuple[FloatArray, FloatArray]:
    """Tabulate t, which is smooth in 1/dof. Inverting it for every point would be too slow."""
    from scipy.special import stdtrit

    inverse_dof = np.linspace(0, 1, 2001)
    return inverse_dof, np.append(2.0, stdtrit(1 / inverse_dof[1:], (1 + COVERAGE) / 2))


def unstated_sources(model: MeasurementModel, effects: FloatArray, values: Values) -> list[str]:
    """Name the sources with no stated uncertainty on which some value rests."""
    if all(source.stated for source in model.sources):
        return []
    known = np.isfinite(model.stacked(values))
    return [
        source.name
        for position, source in enumerate(model.sources)
        if not source.stated and np.isnan(effects[..., position])[known].any()
    ]


def budget_frame(
    model: MeasurementModel, effects: FloatArray, points: pd.Series, usable: BoolArray
) -> pd.DataFrame:
    """Return one row for each usable point and source."""
    rows, sources = np.flatnonzero(usable), model.sources
    which = np.tile(np.arange(len(sources)), rows.size)
    dof = np.column_stack([np.broadcast_to(source.dof, usable.shape)[rows] for source in sources])
    labels = {
        "point": points.array.take(rows.repeat(len(sources))),
        "source": pd.array([source.name for source in sources], dtype="str").take(which),
        "kind": pd.array([source.kind for source in sources], dtype="str").take(which),
        "dof": dof.ravel(),
    }
    by_value = dict.fromkeys(UNCERTAIN, np.full(which.size, np.nan))
    by_value |= {name: each[rows].ravel() for name, each in zip(model.names, effects, strict=True)}
    return pd.DataFrame(labels | by_value, copy=False)
