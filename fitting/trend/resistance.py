"""Fouling resistance against a clean law, with the errors that all its points share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...thermal.arrays import BoolArray, FloatArray
from ..sample import TARGETS, Sample, find_error_sources
from ..tested_exchanger import TestedExchanger
from ..unknowns import extrapolation


@dataclass(frozen=True, eq=False)
class Resistances:
    """R = 1/k − 1/k_clean in one state, m²·K/W, for points or for the means of tests.

    `fit_errors` and `sensor_errors` have a column for each independent error that is common to
    the rows, with the signed change in R that one standard uncertainty of it causes.
    Among the latter is what the law does not know of a row's temperatures. `law_u95` is the
    expanded uncertainty of 1/k_clean itself.
    """

    value: FloatArray
    clean: FloatArray
    """1/k_clean."""
    fit_errors: FloatArray
    sensor_errors: FloatArray
    law_u95: FloatArray

    def __getitem__(self, rows: BoolArray) -> "Resistances":
        return Resistances(*(array[rows] for array in vars(self).values()))

    def means(self, groups: np.ndarray) -> "Resistances":
        """Return the mean of each group of rows; the groups are numbered from zero."""

        def mean(array: FloatArray) -> FloatArray:
            sums = np.zeros((groups.max() + 1, *array.shape[1:]))
            np.add.at(sums, groups, array)
            return (sums.T / np.bincount(groups)).T

        return Resistances(*map(mean, vars(self).values()))


def fouling_resistances(
    unit: TestedExchanger, sample: Sample, budget: pd.DataFrame | None
) -> Resistances:
    """Return the resistance of each point of `sample`, beyond that of the clean `unit`."""
    law, at, k = unit.law, sample.variables, sample.values
    clean = unit.estimate(at).for_duty()
    k_clean = clean.value
    # R rises with k_clean: dR = d(ln k_clean) / k_clean.
    by_term = law.curve.log_gradient(at) / k_clean[:, None]
    sizes = np.sqrt(np.diag(law.covariance)).clip(min=1e-300)
    variances, directions = np.linalg.eigh(law.covariance / sizes / sizes[:, None])
    fit_errors = (by_term * sizes) @ (directions * np.sqrt(variances.clip(min=0)))

    # A sensor's error moves the clean law as well as the later point, so most of it cancels.
    shifts = find_error_sources(budget, sample, TARGETS["k"], law.flow_sides).sensors
    law_shifts = law.sensor_shifts or {}
    names = sorted({*shifts, *law_shifts}) if shifts and law_shifts else []
    slope = law.curve.model.link_slope(k_clean)
    sensor_errors = np.zeros((len(k), len(names)))
    for column, name in enumerate(names):
        shift = shifts.get(name, {})
        along_law = law.curve.change(at, shift) / (slope * k_clean)
        of_law = by_term @ law_shifts[name] if name in law_shifts else 0.0
        sensor_errors[:, column] = along_law + of_law - shift.get("value", 0.0) / k**2
    beyond = [part / k_clean for part in extrapolation(law, unit.fluids, at).values()]
    common = np.column_stack([sensor_errors, *beyond])
    return Resistances(
        1 / k - 1 / k_clean, 1 / k_clean, fit_errors, common, clean.relative_u95 / k_clean
    )
