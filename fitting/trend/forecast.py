"""Fouling against time: resistance beyond a clean fit, its growth, and the date it is too much."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import date, time
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd

from ...errors import InputError, NoResultError, suggest
from ...notes import Note
from ...plain_values import plain
from ...thermal.arrangements import Side
from ...thermal.arrays import BoolArray, floats
from ..law import Fit
from ..regression import fit, flow_sides, model_for
from ..sample import (
    SAME_FLOW,
    TARGETS,
    Sample,
    accepted,
    choose_target,
    mixes_areas,
    take_sample,
)
from ..tested_exchanger import TestedExchanger
from .cycle import Cycle, Forecast
from .growth import FEWEST_TESTS, Form, Growth, Tests
from .notes import cycle_notes
from .resistance import Resistances, fouling_resistances

if TYPE_CHECKING:
    from ...acquisition.rig import Rig

# In a record shorter than this, fouling moves within a day, so each moment is a test of its own.
_SHORT_RECORD = np.timedelta64(10, "D")


@dataclass(frozen=True, eq=False)
class Trend:
    """The fouling of one exchanger. Make one with `fouling_trend`.

    Attributes:
        clean: the law of the clean unit, of the model named, or else the power law.
        points: `run`, `point`, `tested_at`, `cycle`, `role` (clean, used or outside), `k_w_m2k`,
            `k_clean_w_m2k` and `resistance_m2k_w`.
        cycles: the growth between one cleaning and the next.
        allowance: the resistance that may be reached, m²·K/W.
        forecast: for the last cycle; None with no allowance, or if no growth can be told.
        notes: where the trend is not to be trusted.
        rated_by: the law that gave k_clean: `films` where it can be had and no model is named.
    """

    clean: Fit
    points: pd.DataFrame = field(repr=False)
    cycles: tuple[Cycle, ...]
    allowance: float | None
    forecast: Forecast | None
    notes: tuple[Note, ...]
    rated_by: Fit | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the summary that `hxlab trend --format json` prints, in SI."""
        return {
            "exchanger": self.clean.exchanger,
            "growth": self.cycles[-1].growth,
            "allowance_m2k_w": self.allowance,
            "forecast": self.forecast and asdict(self.forecast),
            "cycles": [cycle.to_dict() for cycle in self.cycles],
            "clean_fit": self.clean.to_dict(),
            "rated_by": (self.rated_by or self.clean).summary(),
            "detectable_m2k_w": self.cycles[-1].to_dict()["detectable_m2k_w"],
            "notes": list(self.notes),
            "points": plain(self.points),
        }


def fouling_trend(
    points: pd.DataFrame,
    *,
    allowance: float | None = None,
    cleanings: Iterable[str | date] = (),
    clean_runs: Collection[str] = (),
    clean_until: str | date | None = None,
    growth: Form = "auto",
    model: str | None = None,
    budget: pd.DataFrame | None = None,
    rig: "Rig | None" = None,
) -> Trend:
    """Follow R = 1/k − 1/k_clean through dated points, and forecast when it reaches `allowance`.

    Args:
        points: the reduced points of one exchanger, with their dates.
        allowance: the fouling resistance to forecast, m²·K/W.
        cleanings: the dates at which the trend starts again.
        clean_runs: the runs of the clean unit, to which k_clean is fitted.
        clean_until: or else the last date of the clean unit; by default the first 24 hours count.
        growth: "linear", "asymptotic", or "auto" for linear unless it clearly levels off.
        model: the form of the clean law; by default "films", where the clean points give it.
        budget: the points' uncertainty budget, with which the intervals include the sensors.
        rig: the rig of the tests.
    """
    if growth not in get_args(Form):
        raise InputError(f'"{growth}" is not a form of growth. {suggest(growth, get_args(Form))}')
    if allowance is not None and not 0 < allowance < math.inf:
        raise InputError('The allowance must be above zero, such as "0.2 m2*K/kW".')
    sides = flow_sides(TARGETS["k"], rig)
    rows, undated = _dated_points(points, sides)
    dates = rows["tested_at"].to_numpy("datetime64[us]")
    is_clean = _clean_points(rows, dates, clean_runs, clean_until)
    clean = _clean_law(rows.loc[is_clean], model, budget, rig)
    unit = TestedExchanger.of(clean)
    law, sample = unit.law, take_sample(rows, TARGETS["k"], sides, rig)
    inside = _within_clean_flows(law, sample)
    used = take_sample(rows.loc[inside], TARGETS["k"], sides, rig)
    found = fouling_resistances(unit, used, budget)
    cleaned = np.unique(np.array([_moment(when) for when in cleanings], dtype="datetime64[us]"))
    # Of the cleanings before the first test only the last matters, and it opens the first cycle.
    cleaned = cleaned[max(cleaned.searchsorted(dates[0], "right") - 1, 0) :]
    starts = [*([] if (cleaned <= dates[0]).any() else [None]), *pd.DatetimeIndex(cleaned)]
    cycle_of = cleaned[cleaned > dates[0]].searchsorted(dates, "right")
    tests = _Schedule(dates[inside], is_clean[inside], found)
    cycles = [
        tests.cycle(cycle_of[inside] == number, start, law, growth)
        for number, start in enumerate(starts)
    ]
    forecast = cycles[-1].forecast(allowance) if allowance else None

    table = pd.DataFrame({"run": sample.runs, "point": sample.points, "tested_at": dates})
    table["cycle"] = cycle_of + 1
    table["role"] = np.select([is_clean, inside], ["clean", "used"], "outside")
    table["k_w_m2k"] = sample.values
    table.loc[inside, "k_clean_w_m2k"] = 1 / found.clean
    table.loc[inside, "resistance_m2k_w"] = found.value
    notes = [
        *cycle_notes(cycles[-1], forecast, growth),
        *_point_notes(used, unit, undated, int((~inside).sum())),
    ]
    return Trend(clean, table, tuple(cycles), allowance, forecast, tuple(notes), law)


def _moment(when: str | date, *, end_of_day: bool = False) -> np.datetime64:
    from ...pipeline.archive.selection import parse_moment

    return np.datetime64(parse_moment(when, time.max if end_of_day else time.min), "us")


def _dated_points(points: pd.DataFrame, sides: tuple[Side, ...]) -> tuple[pd.DataFrame, int]:
    """Return the usable points in order of date, and how many more have none."""
    choose_target(points, "k")
    rows = accepted(points)
    numbers = rows.reindex(columns=["k_w_m2k", *(f"{side}_flow_kg_s" for side in sides)])
    rows = rows.loc[(numbers > 0).all(axis=1)]
    if "tested_at" not in rows or not rows["tested_at"].notna().any():
        raise InputError(
            "The points have no dates. In the rig file, add a date channel, such as "
            'date = { from = "Date" }, or a [test] section with date = 2024-03-01.'
        )
    if mixes_areas(rows):
        raise InputError(
            "The runs were reduced with different areas, which would pass for fouling. "
            "Reprocess them with one area."
        )
    dated = rows.dropna(subset="tested_at").sort_values("tested_at", kind="stable")
    return dated, len(rows) - len(dated)


def _clean_points(
    rows: pd.DataFrame, dates: np.ndarray, runs: Collection[str], until: str | date | None
) -> BoolArray:
    if runs and until is not None:
        raise InputError("Name the clean test by its runs or by its last date, not by both.")
    if runs:
        known = rows["run"].unique().tolist() if "run" in rows else []
        if unknown := [run for run in runs if run not in known]:
            advice = suggest(unknown[0], known)
            raise InputError(f'There is no run "{unknown[0]}" with dated points. {advice}')
        return rows["run"].isin(list(runs)).to_numpy()
    if until is None:
        return dates < dates[0] + np.timedelta64(1, "D")
    if not (clean := dates <= _moment(until, end_of_day=True)).any():
        first = dates[0].astype("datetime64[D]")
        raise InputError(f"No point is as early as {until}: the first is of {first}.")
    return clean


def _clean_law(
    rows: pd.DataFrame, model: str | None, budget: pd.DataFrame | None, rig: "Rig | None"
) -> Fit:
    try:
        return fit(rows, target="k", budget=budget, rig=rig, **model_for(rows, rig, model))
    except NoResultError as refusal:
        raise NoResultError(
            f"The clean points give no law. {refusal} To count later points as clean too, "
            "use --clean-until or --clean-run."
        ) from None


def _within_clean_flows(law: Fit, sample: Sample) -> BoolArray:
    """Tell where the clean law holds. Beyond it, its misfit would pass for fouling."""
    inside = np.ones(len(sample), dtype=bool)
    for side, (lowest, highest) in law.range.items():
        flow = sample.flow(side)
        inside &= (flow >= lowest * (1 - SAME_FLOW)) & (flow <= highest * (1 + SAME_FLOW))
    return inside


class _Schedule:
    """Gathers points into tests. Those of one day share its errors, so together they count once."""

    def __init__(self, dates: np.ndarray, is_clean: BoolArray, found: Resistances) -> None:
        self._dates, self._is_clean, self._found = dates, is_clean, found
        self._days = dates.astype("datetime64[D]") if np.ptp(dates) >= _SHORT_RECORD else dates
        self._clean_days = len(np.unique(dates[is_clean].astype("datetime64[D]")))

    def cycle(self, own: BoolArray, start: pd.Timestamp | None, law: Fit, form: Form) -> Cycle:
        """Fit the tests that the points marked in `own` make up."""
        if not own.any():
            return Cycle(start, pd.DatetimeIndex([]), None)
        dates, is_clean, days = self._dates[own], self._is_clean[own], self._days[own]
        keys = np.where(is_clean, np.datetime64("NaT"), days)
        test = pd.factorize(keys, use_na_sentinel=False)[0]
        counts = floats(np.bincount(test))
        seconds = np.bincount(test, (dates - dates[0]) / np.timedelta64(1, "s")) / counts
        order = np.argsort(seconds, kind="stable")
        test, counts, seconds = np.argsort(order)[test], counts[order], seconds[order]
        when = pd.DatetimeIndex(dates[0] + seconds.round().astype("timedelta64[s]"))
        if when.nunique() < FEWEST_TESTS:
            return Cycle(start, when, None)
        is_reference = np.bincount(test, is_clean) > 0
        means = self._found[own].means(test)
        means = replace(means, value=np.where(is_reference, 0.0, means.value))
        tests = Tests(seconds - seconds[0], means, counts, is_reference)
        return Cycle(start, when, Growth(tests, law, form, self._clean_days))


def _point_notes(used: Sample, unit: TestedExchanger, undated: int, outside: int) -> Iterator[Note]:
    if outside:
        yield Note(
            "points_left_out",
            f"Points left out because a flow is over {100 * SAME_FLOW:g} % beyond those of the "
            f"clean test: {outside}.",
        )
    if undated:
        yield Note("points_undated", f"Points left out because they have no date: {undated}.")
    for note in unit.departure(used.variables).notes("points"):
        if note.code == "far_from_tested_inlets" or unit.law.films:
            yield Note(note.code, f"{note} That may pass for fouling.")
    yield from unit.law_notes(used.variables)
    if unit.law.sensor_shifts is None:
        text = "The intervals leave out the sensors, since not all of them state an uncertainty."
        yield Note("scatter_only", text)
