"""Checks are run as a Great Expectations suite, and its results become statuses and flags."""

import logging
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...thermal.arrays import BoolArray, FloatArray
from ..many_points import own_lists
from ..reduction_frames import CHECK_COLUMNS
from . import suite_process

if TYPE_CHECKING:
    from great_expectations.core.batch_definition import BatchDefinition
    from great_expectations.expectations.expectation import Expectation

Severity = Literal["rejected", "warning", "note"]

# Great Expectations keeps its current context in a global.
_ONE_SUITE_AT_A_TIME = threading.Lock()
# Setting an expectation up takes as long as judging this many values by it.
_ROWS_WORTH_AN_EXPECTATION = 20_000
_LONG_COLUMN = 5000


@dataclass(frozen=True)
class Check:
    """One expectation of every point: `values` lie between the bounds or, with none, exist."""

    flag: str
    severity: Severity
    column: str
    values: FloatArray
    explain: Callable[[int], str]
    """Gives the cause in words for the point at a position."""
    low: float | None = None
    high: float | None = None
    strict: bool = False
    follows: bool = False
    """True if an earlier rejection makes this check fail too, and so makes it mere noise."""

    @property
    def bounds(self) -> "_Expected":
        return _Expected(self.low, self.high, self.strict)


class _Expected(NamedTuple):
    low: float | None
    high: float | None
    strict: bool

    @property
    def asks_only_for_values(self) -> bool:
        return self.low is None and self.high is None

    def expectation(self, column: str) -> "Expectation":
        # Its documented way in, which lists no exports for a type checker.
        expectations = import_module("great_expectations.expectations")

        if self.asks_only_for_values:
            return expectations.ExpectColumnValuesToNotBeNull(column=column)
        return expectations.ExpectColumnValuesToBeBetween(
            column=column,
            min_value=self.low,
            max_value=self.high,
            strict_min=self.strict,
            strict_max=self.strict,
        )


_Column = tuple[_Expected, FloatArray]
_Outcome = tuple[str, np.ndarray]
"""The kind of expectation that was run, and the positions that failed it."""

follow_up = partial(Check, follows=True)
"""A check that is made only of the points which no earlier one has rejected."""


class Verdicts:
    """The status, flags and notes of a number of points, gathered suite by suite."""

    def __init__(self, count: int) -> None:
        self.usable: BoolArray = np.ones(count, dtype=bool)
        self._warned: BoolArray = np.zeros(count, dtype=bool)
        self._findings: dict[int, list[tuple[str, str]]] = {}
        self._results: list[tuple[str, str, str, str, int, int]] = []

    def record(self, check: Check, outcome: _Outcome) -> None:
        kind, failed = outcome
        rows = failed[self.usable[failed]] if check.follows else failed
        for row in rows.tolist():
            self._findings.setdefault(row, []).append((check.flag, check.explain(row)))
        self.usable[rows] &= check.severity != "rejected"
        self._warned[rows] |= check.severity == "warning"
        counts = self.usable.size, rows.size
        self._results.append((check.flag, check.severity, kind, check.column, *counts))

    def columns(self) -> dict[str, Any]:
        """Return the `status`, `flags` and `notes` of every point."""
        flags = own_lists((), self.usable.size)
        notes = [""] * self.usable.size
        for row, found in self._findings.items():
            flags[row] = list(dict.fromkeys(flag for flag, _ in found))
            notes[row] = " ".join(dict.fromkeys(note for _, note in found))
        worst = np.where(self.usable, self._warned, 2)
        status = pd.array(["ok", "warning", "rejected"], dtype="str").take(worst)
        return {"status": status, "flags": flags, "notes": pd.array(notes, dtype="str")}

    def results(self) -> pd.DataFrame:
        """Return one row for each expectation that was run."""
        return pd.DataFrame(self._results, columns=list(CHECK_COLUMNS))


def load_validator() -> None:
    """Load Great Expectations now, so that the first reduction need not wait for it."""
    with _ONE_SUITE_AT_A_TIME:
        _batch_definition()


def load_validator_apart() -> None:
    """Do `load_validator` in a process that has no other use, and so can leave out a third of it.

    Great Expectations imports scipy.stats for expectations that no suite here has.
    """
    import lazy_loader

    scipy: Any = import_module("scipy")
    scipy.stats = lazy_loader.load("scipy.stats", suppress_warning=True)
    # The first suite takes twice as long as later ones.
    _validate([(_Expected(None, None, False), np.zeros(1)), (_Expected(0, 1, False), np.zeros(1))])


def judge(suites: Sequence[tuple[Verdicts, Sequence[Check]]]) -> None:
    """Run the checks of several files as one suite, and record each file's failures in order.

    A suite takes long to set up, however few its points, so many small files share one.
    """
    listed = [(verdicts, check) for verdicts, checks in suites for check in checks]
    columns = [(check.bounds, check.values) for _, check in listed]
    # If a long column's extremes pass, so does all that lies between them.
    outcomes = _run_suite([(bounds, _extremes(bounds, values)) for bounds, values in columns])
    again = [n for n, (_, values) in enumerate(columns) if _is_long(values) and outcomes[n][1].size]
    for number, outcome in zip(again, _run_suite([columns[n] for n in again]), strict=True):
        outcomes[number] = outcome
    for (verdicts, check), outcome in zip(listed, outcomes, strict=True):
        verdicts.record(check, outcome)


def _is_long(values: FloatArray) -> bool:
    return len(values) > _LONG_COLUMN


def _extremes(bounds: _Expected, values: FloatArray) -> FloatArray:
    """Return a long column's worst values, which a missing one is if values are asked for."""
    if not _is_long(values):
        return values
    if bounds.asks_only_for_values:
        return np.array([values.max()])
    return np.array([np.fmin.reduce(values), np.fmax.reduce(values)])


def _run_suite(columns: Sequence[_Column]) -> list[_Outcome]:
    if not columns:
        return []
    stacks = _stacks(columns)
    joined = [(columns[s[0]][0], np.concatenate([columns[n][1] for n in s])) for s in stacks]
    with _ONE_SUITE_AT_A_TIME:
        outcomes = suite_process.call(_validate, joined)
    failures = {}
    for stack, (kind, rows) in zip(stacks, outcomes, strict=True):
        edges = np.cumsum([0, *(len(columns[number][1]) for number in stack)])
        for number, (start, end) in zip(stack, pairwise(edges), strict=True):
            failures[number] = kind, rows[(rows >= start) & (rows < end)] - start
    return [failures[number] for number in range(len(columns))]


def _stacks(columns: Sequence[_Column]) -> list[list[int]]:
    """Number the columns that can share an expectation, since they have the same bounds."""
    alike: dict[_Expected, list[int]] = {}
    for number, (bounds, _) in enumerate(columns):
        alike.setdefault(bounds, []).append(number)
    longest = max(len(values) for _, values in columns)
    most = max(_ROWS_WORTH_AN_EXPECTATION // max(longest, 1), 1)
    return [group[at : at + most] for group in alike.values() for at in range(0, len(group), most)]


@cache
def _batch_definition() -> "BatchDefinition":
    shown_by = warnings.showwarning
    import great_expectations as gx
    from great_expectations.data_context.types import base

    # Importing it turns every warning of the process, the user's too, into a silent log record.
    if warnings.showwarning is not shown_by:
        logging.captureWarnings(False)

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),  # pyright: ignore[reportArgumentType]
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("hxlab").add_dataframe_asset("points")
    return asset.add_batch_definition_whole_dataframe("all")


def _validate(columns: Sequence[_Column]) -> list[_Outcome]:
    definition, longest = _batch_definition(), max(len(values) for _, values in columns)
    import great_expectations as gx

    frame, expectations = {}, []
    for number, (bounds, values) in enumerate(columns):
        # A short column is filled up with what its expectation passes over.
        filling = np.full(longest - len(values), 0.0 if bounds.asks_only_for_values else np.nan)
        frame[str(number)] = np.concatenate([values, filling])
        expectations.append(bounds.expectation(str(number)))
    batch = definition.get_batch({"dataframe": pd.DataFrame(frame)})
    outcome = batch.validate(
        gx.ExpectationSuite("rig", expectations=expectations),
        result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0},
    )
    failures = {}
    for result in outcome.results:
        expectation, rows = result.expectation_config, result.result.get("unexpected_index_list")
        # The library swallows an error in an expectation; that must never read as "all passed".
        if expectation is None or rows is None or len(rows) != result.result["unexpected_count"]:
            raise RuntimeError(f"Great Expectations did not run a check: {result.exception_info}")
        failures[expectation.kwargs["column"]] = (expectation.type, np.array(rows, dtype=np.intp))
    return [failures[name] for name in frame]
