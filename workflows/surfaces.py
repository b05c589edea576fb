"""The dimensionless results of a file's tests, or of a stored exchanger's."""

from dataclasses import replace

from ..errors import NoResultError
from ..fitting import Dimensionless, dimensionless
from ..fitting.series import Series
from ..thermal.arrangements import SIDES


def has_geometry(series: Series) -> bool:
    return any(series.rig.stream(side).geometry for side in SIDES)


def reduce_surfaces(series: Series) -> Dimensionless:
    """Reduce the usable points with the geometry of the latest run."""
    if has_geometry(series) and (difference := series.difference()):
        raise NoResultError(f"{difference} One geometry cannot stand for both. Choose with --run.")
    found = dimensionless(series.used, series.rig, budget=series.budget)
    return replace(found, notes=(*series.notes, *series.misread, *found.notes))
