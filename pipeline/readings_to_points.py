"""The whole path of one file: readings, points, validation, reduction and uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..acquisition.readings import Readings, frame_readings, open_readings, rig_named, rigs_in
from ..acquisition.rig import Rig
from ..acquisition.rig.assumptions import assumptions
from ..config.quantities import QUANTITIES, names_in
from ..notes import warn_caller
from ..thermal.arrays import FloatArray, floats
from .averaging import channel_averages
from .findings import Findings, reduction_notes
from .many_points import own_lists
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
from .validation.suite import Check, Verdicts, judge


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
    found = [analyse(source).findings(run) for source in sources]
    warn_caller(note for each in found for note in reduction_notes(each, run))
    return pd.concat([each.points for each in found], ignore_index=True)


def reduce_points(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Apply the physics alone to the means of each channel, in SI: no checks, no uncertainty."""
    inputs = inputs_of(with_decisions(means, rig), rig)
    values = reduce_arrays(inputs, rig)
    flows = np.fmin(values["hot_flow_kg_s"], values["cold_flow_kg_s"])
    partners = find_partners(values, rig, (values["ua_w_k"] > 0) & (flows > 0))
    values |= standard_values(inputs, values, rig, partners)
    columns = {name: values[name] for name in QUANTITIES}
    return means.filter(["point"]).assign(**columns)


class _Found(NamedTuple):
    points: pd.DataFrame
    problems: pd.DataFrame
    offsets: pd.DataFrame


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
        unstated = own_lists(unstated_sources(self.model, self.effects, self.values), len(means))
        for row in np.flatnonzero(~usable):
            unstated[row].clear()
        ends = {name: np.full(len(means), np.nan) for name in ("start_s", "end_s")}
        if not measured.windows.empty:
            windows = measured.windows.set_index("point").reindex(means["point"])
            ends = {name: floats(windows[name]) for name in ends}
        columns = {
            **self.values,
            **self.verdicts.columns(),
            **{name: means[name] for name in ("point", "readings", "first_line", "last_line")},
            **ends,
            "wet": (self.model.inputs.get(WET, 0.0) == 1) & usable,
            "exchanger": rig.exchanger.id,
            "run": run,
            "tested_at": _test_times(measured),
            "missing_u": unstated,
            "from_balance": pd.Series(rig.from_balance, means.index, dtype="str"),
            "std_rule": pd.Series(rules).where(np.isfinite(self.values["eta"])),
        }
        return pd.DataFrame({name: columns[name] for name in POINT_COLUMNS})

    def findings(self, run: str) -> Findings:
        """Return the points and what must be told of them, with none of the larger frames."""
        measured = self.measured
        assumed = pd.DataFrame({"code": "assumed", "message": list(assumptions(measured.rig))})
        problems = pd.concat([measured.problems, assumed], ignore_index=True)
        return _Found(self.points(run), problems, measured.offsets)

    def reduction(self, run: str) -> Reduction:
        measured = self.measured
        names = measured.means.loc[:, "point"]
        budget = budget_frame(self.model, self.effects, names, self.verdicts.usable)
        budget.insert(0, "run", run)
        found = self.findings(run)
        return Reduction(
            points=found.points,
            readings=measured.readings,
            averages=channel_averages(measured.means, measured.rig),
            checks=self.verdicts.results(),
            budget=budget,
            windows=measured.windows,
            trace=measured.trace,
            offsets=measured.offsets,
            problems=found.problems,
        )


def analyse(source: Readings, method: Method = CURRENT) -> Analysis:
    """Take readings through every stage."""
    return analyse_measured(measure(source, method), method)


def analyse_measured(measured: Measurements, method: Method = CURRENT) -> Analysis:
    """Take points whose means are known through the remaining stages."""
    return analyse_together([measured], method)[0]


def analyse_together(files: Sequence[Measurements], method: Method = CURRENT) -> list[Analysis]:
    """Do `analyse_measured` for each of several files, which share only the validator's time."""
    with np.errstate(all="ignore"):
        stages = [_Stages(measured, method) for measured in files]
        judge([(each.verdicts, each.input_checks()) for each in stages])
        analyses = [each.with_uncertainties() for each in stages]
        judge([(each.verdicts, each.result_checks()) for each in stages])
    for each in analyses:
        # A rejected point keeps what was measured, and shows nothing that could pass for a result.
        if not (usable := each.verdicts.usable).all():
            for name in _results(each.values, each.measured.rig):
                each.values[name] = np.where(usable, each.values[name], np.nan)
    return analyses


class _Stages:
    """One file between the two rounds of validation."""

    def __init__(self, measured: Measurements, method: Method) -> None:
        self.measured, self.method, self.rig = measured, method, measured.rig
        self.means = with_decisions(measured.means, self.rig)
        self.inputs = inputs_of(self.means, self.rig)
        self.values = reduce_arrays(self.inputs, self.rig)
        self.verdicts = Verdicts(len(self.means))

    def input_checks(self) -> list[Check]:
        rig = self.rig
        checks = [*journal_checks(self.measured), *reading_checks(self.measured)]
        allowance = drying_allowance(self.means, rig) if rig.outlet_humidity else None
        checks += moisture_checks(self.inputs, self.values, rig, allowance)
        checks += physics_checks(self.inputs, self.values, rig)
        return [check for check in checks if check.flag not in self.method.unknown_flags]

    def with_uncertainties(self) -> Analysis:
        rig, values = self.rig, self.values
        partners = find_partners(values, rig, self.verdicts.usable)
        values |= standard_values(self.inputs, values, rig, partners)
        model = measurement_model(self.means, values, rig, partners)
        effects = propagate(model, values)
        values |= expanded(model, effects)
        return Analysis(self.measured, self.verdicts, model, values, effects)

    def result_checks(self) -> list[Check]:
        known, is_dry = (self.inputs, self.values, self.rig), self.inputs.get(WET, 0.0) == 0
        drops = pressure_drop_checks(self.values, self.rig, self.verdicts.usable & is_dry)
        return [*result_checks(*known), *wet_result_checks(*known), *drops]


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
