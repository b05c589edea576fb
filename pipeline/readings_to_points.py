"""The whole path of one file: readings, points, validation, reduction and uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..acquisition.readings import Readings, frame_readings, open_readings, rig_named, rigs_in
from ..acquisition.rig import Rig
from ..acquisition.rig.assumptions import assumptions
from ..config.quantities import QUANTITIES, names_in
from ..notes import warn_caller
from ..thermal.arrays import FloatArray, floats
from .averaging import channel_averages
from .measurements import Measurements, measure
from .method import CURRENT, Method
from .reduction import inputs_of, reduce_arrays
from .reduction_frames import POINT_COLUMNS, Reduction
from .standard import find_partners, outlet_rules, standard_values
from .streams import WET
from .uncertainty.decisions import drying_allowance, with_decisions
from .uncertainty.propagation import (
    MeasurementModel,
    budget_frame,
    expanded,
    measurement_model,
    propagate,
    unstated_sources,
)
from .validation.journal_checks import journal_checks
from .validation.moisture_checks import moisture_checks, wet_result_checks
from .validation.physics_checks import physics_checks, result_checks
from .validation.pressure_drop_checks import pressure_drop_checks
from .validation.reading_checks import reading_checks
from .validation.suite import Verdicts


def reduce_file(
    path: str | Path, rig: Rig, *, run: str | None = None, exchanger: str | None = None
) -> Reduction:
    """Reduce a table of points, a logger's export or a journal.

    Args:
        path: the data file.
        rig: the rig file that describes it, from `load_rig`.
        run: the name that the points carry as `run`; by default the file's.
        exchanger: the id of the one to reduce, where `[exchangers]` finds several in the file.

    Returns:
        The points in SI, with their readings, checks and uncertainty budget, and the `notes`.

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> coil = example_folder("coil")
    >>> reduction = reduce_file(coil / "points.csv", load_rig(coil / "rig.toml"))
    >>> len(reduction.points), reduction.points["run"][0]
    (9, 'points.csv')
    """
    return analyse(open_readings(path, rig_named(path, rig, exchanger))).reduction(
        run or Path(path).name
    )


def reduce_readings(readings: pd.DataFrame, rig: Rig, *, run: str = "readings") -> pd.DataFrame:
    """Return the validated points of a frame of readings, in SI with temperatures in °C.

    Whatever `hxlab reduce` would warn of is given as an `HxlabWarning`.

    Args:
        readings: the columns that the rig file names, in the units that it states.
        rig: the rig file, from `load_rig`.
        run: the name that the points carry as `run`.

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> coil = example_folder("coil")
    >>> points = reduce_readings(pd.read_csv(coil / "points.csv"), load_rig(coil / "rig.toml"))
    >>> len(points), bool((points["hot_in_c"] > points["hot_out_c"]).all())
    (9, True)
    """
    sources = (frame_readings(readings, each) for each in rigs_in(readings, rig))
    reductions = [analyse(source).reduction(run) for source in sources]
    warn_caller(note for reduction in reductions for note in reduction.notes)
    return pd.concat([reduction.points for reduction in reductions], ignore_index=True)


def reduce_points(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Apply the physics alone to the means of each channel, in SI: no checks, no uncertainty."""
    inputs = inputs_of(with_decisions(means, rig), rig)
    values = reduce_arrays(inputs, rig)
    flows = np.fmin(values["hot_flow_kg_s"], values["cold_flow_kg_s"])
    partners = find_partners(values, rig, (values["ua_w_k"] > 0) & (flows > 0))
    values |= standard_values(inputs, values, rig, partners)
    columns = {name: values[name] for name in QUANTITIES}
    return means.filter(["point"]).assign(**columns)


@dataclass(frozen=True)
class Analysis:
    """Everything worked out about a file's points, before it is laid out in frames."""

    measured: Measurements
    verdicts: Verdicts
    model: MeasurementModel
    values: dict[str, FloatArray]
    effects: FloatArray

    def points(self, run: str) -> pd.DataFrame:
        measured, rig, usable = self.measured, self.measured.rig, self.verdicts.usable
        means = measured.means
        rules = outlet_rules(self.model.inputs, self.model.partners)
        unstated = unstated_sources(self.model, self.effects, self.values)
        windows = measured.windows.set_index("point").reindex(means["point"])
        columns = {
            **self.values,
            **self.verdicts.columns(),
            **{name: means[name] for name in ("point", "readings", "first_line", "last_line")},
            **{name: floats(windows[name]) for name in ("start_s", "end_s")},
            "wet": (self.model.inputs.get(WET, 0.0) == 1) & usable,
            "exchanger": rig.exchanger.id,
            "run": run,
            "tested_at": _test_times(measured),
            "missing_u": [unstated.copy() if use else [] for use in usable],
            "from_balance": pd.Series(rig.from_balance, means.index, dtype="str"),
            "std_rule": pd.Series(rules, dtype="str").where(np.isfinite(self.values["eta"])),
        }
        return pd.DataFrame({name: columns[name] for name in POINT_COLUMNS})

    def reduction(self, run: str) -> Reduction:
        measured = self.measured
        names = measured.means.loc[:, "point"]
        budget = budget_frame(self.model, self.effects, names, self.verdicts.usable)
        budget.insert(0, "run", run)
        assumed = pd.DataFrame({"code": "assumed", "message": list(assumptions(measured.rig))})
        return Reduction(
            points=self.points(run),
            readings=measured.readings,
            averages=channel_averages(measured.means, measured.rig),
            checks=self.verdicts.results(),
            budget=budget,
            windows=measured.windows,
            trace=measured.trace,
            offsets=measured.offsets,
            problems=pd.concat([measured.problems, assumed], ignore_index=True),
        )


def analyse(source: Readings, method: Method = CURRENT) -> Analysis:
    """Take readings through every stage."""
    return analyse_measured(measure(source, method), method)


def analyse_measured(measured: Measurements, method: Method = CURRENT) -> Analysis:
    """Take points whose means are known through the remaining stages."""
    rig, means = measured.rig, with_decisions(measured.means, measured.rig)
    inputs = inputs_of(means, rig)
    values = reduce_arrays(inputs, rig)
    verdicts = Verdicts(len(means))
    with np.errstate(all="ignore"):
        checks = [*journal_checks(measured), *reading_checks(measured)]
        allowance = drying_allowance(means, rig) if rig.outlet_humidity else None
        checks += moisture_checks(inputs, values, rig, allowance)
        checks += physics_checks(inputs, values, rig)
        verdicts.apply([check for check in checks if check.flag not in method.unknown_flags])
        partners = find_partners(values, rig, verdicts.usable)
        values |= standard_values(inputs, values, rig, partners)
        model = measurement_model(means, values, rig, partners)
        effects = propagate(model, values)
        values |= expanded(model, effects)
        drops = pressure_drop_checks(values, rig, verdicts.usable & (inputs.get(WET, 0.0) == 0))
        verdicts.apply(
            [*result_checks(inputs, values, rig), *wet_result_checks(inputs, values, rig), *drops]
        )
    # A rejected point keeps what was measured, and shows nothing that could pass for a result.
    for name in _results(values, rig):
        values[name] = np.where(verdicts.usable, values[name], np.nan)
    return Analysis(measured, verdicts, model, values, effects)


def _results(values: dict[str, FloatArray], rig: Rig) -> Iterator[str]:
    yield from names_in("derived", "standard", "moisture")
    yield from (name for name in values if name.endswith("_u95"))
    if rig.from_balance:
        yield from (name for name in names_in("measured") if name.startswith(rig.from_balance))


def _test_times(measured: Measurements) -> pd.Series:
    """Date each point by its first reading, else by the start of the log, else by the rig file."""
    readings, index = measured.readings, measured.means.index
    times = pd.Series(pd.NaT, index, dtype="datetime64[us]")
    if "time" in readings:
        times = _naive(pd.Series(readings["time"].groupby(measured.rows).min()))
    elif measured.started_at is not None:
        elapsed = readings["time_s"].groupby(measured.rows).min() if measured.is_time_series else 0
        start = _naive(pd.Series(measured.started_at, index))
        times = start + pd.to_timedelta(pd.Series(elapsed, index), unit="s")
    if date := measured.rig.test.date:
        times = times.fillna(_naive(pd.Series(date, index)))
    return times.astype("datetime64[us]")


def _naive(times: pd.Series) -> pd.Series:
    return pd.to_datetime(times, utc=True).dt.tz_localize(None)
