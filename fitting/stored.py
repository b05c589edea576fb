"""Laws of the exchangers in a database."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .law import Fit
from .regression import fit
from .sample import measured_target
from .saved import from_document, to_document

if TYPE_CHECKING:
    from ..acquisition.rig import Rig
    from ..pipeline.archive import Selection
    from ..pipeline.archive.connection import Database


@dataclass(frozen=True)
class Series:
    """The reduced tests of one exchanger, with all that a fit of them needs."""

    points: pd.DataFrame
    budget: pd.DataFrame
    rig: "Rig"

    def fit(self, **options: Any) -> Fit:
        return fit(self.points, budget=self.budget, rig=self.rig, **options)


def load_series(
    db: "Database", exchanger: str | None = None, select: "Selection | None" = None
) -> Series:
    """Return an exchanger's current points, less those excluded, and their latest rig file."""
    from ..pipeline.archive import Selection, load_tests

    return Series(*load_tests(db, exchanger, select=select or Selection()))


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
    it took only some of them, it is fitted again in the same way; with none stored, the model is
    `power`. The database is only read.
    """
    from ..pipeline.archive import load_fit

    latest = load_fit(db, exchanger, model=model, targets=["k_std", "k", "ua"])
    options: dict[str, Any] = {"model": model or "power"}
    if latest is not None:
        law = from_document(latest.document, f"{db}, fit {latest.fit},")
        law = law.measured or law
        if law.target != "k_std" and not (latest.stale or latest.partial):
            return law
        fixed = {name: p.value for name, p in law.parameters.items() if p.status == "fixed"}
        options = {"model": law.model, "fixed": fixed, "weighted": law.weighted}
        options["free"] = [term.name for term in law.curve.free_terms if term.fixed_by_default]
    series = load_series(db, exchanger)
    return series.fit(target=measured_target(series.points), **options)
