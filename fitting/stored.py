"""Laws of the exchangers in a database."""

from typing import TYPE_CHECKING

import pandas as pd

from .law import Fit
from .saved import from_document, to_document
from .series import load_series

if TYPE_CHECKING:
    from ..pipeline.archive.connection import Database


def store_fit(db: "Database", law: Fit, points: pd.DataFrame) -> int:
    """Store a law that was fitted to `points` of this database, and return its number."""
    from ..pipeline.archive import save_fit

    assert law.exchanger is not None
    document = to_document(law)
    return save_fit(
        db, law.exchanger, model=law.model, target=law.target, document=document, points=points
    )


def measured_law(db: "Database", exchanger: str | None = None, *, model: str | None = None) -> Fit:
    """Return the law of measured k (or of UA, with no area) on all of an exchanger's points.

    That is the fit stored last, of `model` if one is named. If the points have changed since, or
    it took only some of them, it is fitted again in the same way. With none stored it is the
    plain default of `fit`: a power law, in whose place `films` rates duties.

    Args:
        db: the database file, which is only read.
        exchanger: the exchanger's id; not needed while there is only one.
        model: the form of the law.
    """
    from ..pipeline.archive import load_fit

    series = load_series(db, exchanger)
    latest = load_fit(db, exchanger, model=model, targets=["k_std", "k", "ua"])
    if latest is None:
        return series.measured_law(model=model, quick=True)
    law = from_document(latest.document, f"{db}, fit {latest.fit},")
    law = law.measured or law
    fixed = {name: p.value for name, p in law.parameters.items() if p.status == "fixed"}
    # Version 1 kept no temperatures, and did not say whether its model had been named.
    is_current = latest.document["version"] > 1
    is_plain = latest.document.get("plain", law.model == "power" and not (fixed or law.weighted))
    if is_plain:
        return series.measured_law(model=model, quick=True)
    if is_current and law.target != "k_std" and not (latest.stale or latest.partial):
        return series.marked(law)
    free = [term.name for term in law.curve.free_terms if term.fixed_by_default]
    return series.measured_law(
        model=law.model, fixed=fixed, free=free, weighted=law.weighted, quick=True
    )
