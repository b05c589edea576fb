"""How a bundle of version 1 was derived, so that such a bundle still verifies.

A file's rows were taken as they stood. Noise counted against a window, and no point was rejected as
idle or impossible. The scatter of a log's mean followed from the sample autocorrelation. The law
was one of the flows alone, and its interval had the scatter and the sensors and nothing else. No
series was refused for its misfit, its balance or a point near the regime.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...acquisition.layouts.wide_table import WideTable
from ...acquisition.readings import Readings
from ...acquisition.rig import Rig
from ...acquisition.tables.reader import open_table
from ...fitting.ambient import Ambient
from ...fitting.sample import Variables
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...fitting.unknowns import Parts
from ...pipeline.method import Method
from ...thermal.arrays import FloatArray
from .assessment import Assessment
from .claim import Claim
from .decision import refusal
from .requirements import certifiable_law
from .support import untested
from .verdicts import claimed_regimes, judge


def _error_of_mean(deviations: FloatArray) -> tuple[float, float]:
    """Sum the autocorrelation r over the c lags before it first reaches zero."""
    count, n, filled = np.isfinite(deviations).sum(), len(deviations), np.nan_to_num(deviations)
    if count < 2:
        return np.nan, np.nan
    covariance = np.fft.irfft(np.abs(np.fft.rfft(filled, 2 * n + 2)) ** 2)[:n]
    r = covariance[1:] / (covariance[0] if covariance[0] > 0 else np.inf)
    c = np.logical_and.accumulate(r > 0).sum()
    independent = np.clip(1 + (n - c) * (n - c - 1) / (n * (1 + 2 * r[:c].sum())), 2, count)
    return np.sqrt(filled @ filled / (count * (independent - 1))), independent - 1


class _ReadingsAsWritten(Readings):
    def __init__(self, path: Path, rig: Rig) -> None:
        super().__init__(WideTable(open_table(path, rig.file)), rig)

    def _blocks(self) -> Iterator[pd.DataFrame]:
        for block in self._table.blocks(self._numbers, self._labels, self._time):
            yield block.assign(time_s=block["time_s"] * self._seconds) if self._seconds else block


FIRST = Method(
    1,
    _ReadingsAsWritten,
    _error_of_mean,
    judges_means=False,
    unknown_flags=frozenset({"idle", "impossible_balance", "impossible_effectiveness"}),
)


class _SeriesAsListed(Series):
    @property
    def latest_run(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return list(self.used_rigs)[-1]


class _UnitWithNoUnknowns(TestedExchanger):
    def _unknowns(self, at: Variables) -> Parts:
        return {}


def first_result(claim: Claim, series: Series) -> dict[str, Any]:
    """Return the result as such a bundle records it."""
    series = _SeriesAsListed(series.points, series.budget, series.rigs, series.problems)
    regimes = claimed_regimes(claim, series.rig)
    law = certifiable_law(series, claim.terms.model or "power")
    unit = _UnitWithNoUnknowns.of(law, Ambient().fluids(series.rig), as_given=True)
    if reasons := [why for regime in regimes for why in untested(claim, series, unit, regime)]:
        raise refusal(reasons)
    verdicts = tuple(judge(claim, unit, regime) for regime in regimes)
    result = Assessment(claim, series, law, unit, verdicts, ()).to_dict()
    del result["rated_by"]
    return result
