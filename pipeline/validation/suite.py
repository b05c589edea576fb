"""Checks are run as a Great Expectations suite, and its results become statuses and flags."""

import logging
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...thermal.arrays import BoolArray, FloatArray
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


follow_up = partial(Check, follows=True)
"""A check that is made only of the points which no earlier one has rejected."""


class Verdicts:
    """The status, flags and notes of a number of points, gathered suite by suite."""

    def __init__(self, count: int) -> None:
        self.usable: BoolArray = np.ones(count, dtype=bool)
        self._warned: BoolArray = np.zeros(count, dtype=bool)
        self._findings: dict[int, list[tuple[str, str]]] = {}
        self._results: list[tuple[str, str, str, str, int, int]] = []

    def apply(self, checks: Sequence[Check]) -> None:
        """Run `checks` as one suite, and record their failures in the order given."""
        count = self.usable.size
        for check, (kind, failed) in zip(checks, _run_suite(checks), strict=True):
            rows = failed[self.usable[failed]] if check.follows else failed
            for row in rows.tolist():
                self._findings.setdefault(row, []).append((check.flag, check.explain(row)))
            self.usable[rows] &= check.severity != "rejected"
            self._warned[rows] |= check.severity == "warning"
            self._results.append((check.flag, check.severity, kind, check.column, count, rows.size))

    def columns(self) -> dict[str, Any]:
        """Return the `status`, `flags` and `notes` of every point."""
        findings = [self._findings.get(row, ()) for row in range(self.usable.size)]
        return {
            "status": np.select([~self.usable, self._warned], ["rejected", "warning"], "ok"),
            "flags": [list(dict.fromkeys(flag for flag, _ in found)) for found in findings],
            "notes": [" ".join(dict.fromkeys(note for _, note in found)) for found in findings],
        }

    def results(self) -> pd.DataFrame:
        """Return one row for each expectation that was run."""
        return pd.DataFrame(self._results, columns=list(CHECK_COLUMNS))


def load_validator() -> None:
    """Load Great Expectations now, so that the first reduction need not wait for it."""
    with _ONE_SUITE_AT_A_TIME:
        _batch_definition()


def _run_suite(checks: Sequence[Check]) -> list[tuple[str, np.ndarray]]:
    """Return each check's kind of expectation, and the positions that failed it."""
    if not checks:
        return []
    count, stacks = len(checks[0].values), _stacks(checks)
    columns = [
        (checks[stack[0]].bounds, np.concatenate([checks[number].values for number in stack]))
        for stack in stacks
    ]
    with _ONE_SUITE_AT_A_TIME:
        outcomes = suite_process.call(_validate, columns)
    failures = {
        number: (kind, rows[rows // count == place] % count)
        for stack, (kind, rows) in zip(stacks, outcomes, strict=True)
        for place, number in enumerate(stack)
    }
    return [failures[number] for number in range(len(checks))]


def _stacks(checks: Sequence[Check]) -> list[list[int]]:
    """Number the checks that can share a column, since they have the same bounds."""
    alike: dict[_Expected, list[int]] = {}
    for number, check in enumerate(checks):
        alike.setdefault(check.bounds, []).append(number)
    most = max(_ROWS_WORTH_AN_EXPECTATION // max(len(checks[0].values), 1), 1)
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


def _validate(columns: Sequence[tuple[_Expected, FloatArray]]) -> list[tuple[str, np.ndarray]]:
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
