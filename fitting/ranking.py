"""The models side by side, ranked by how well each predicts a point that it has not seen."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from ..errors import NoResultError
from .films import Films
from .law import Fit
from .models import MODELS
from .notes import unpinned_names
from .regression import fit_points

if TYPE_CHECKING:
    from ..acquisition.rig import Rig


def rank_models(
    points: pd.DataFrame,
    *,
    target: str | None = None,
    budget: pd.DataFrame | None = None,
    rig: "Rig | None" = None,
    weighted: bool = False,
    beside: Fit | Iterable[Fit] | None = None,
) -> pd.DataFrame:
    """Fit every model in its default form, and list them by leave-one-out error, best first.

    A model that the points cannot determine comes last, with the reason as its `note`.
    `films` needs the fluids, and so is listed only where there is a `rig`.

    Args:
        points, target, budget, rig, weighted: as for `fit`.
        beside: a law, or several, to stand for its own model with whatever was fixed or freed.
    """
    given = {law.model: law for law in ([beside] if isinstance(beside, Fit) else beside or ())}
    options = {"target": target, "weighted": weighted, "quick": True, "with_drops": False}
    rows = []
    for model in (name for name in MODELS if rig or name != Films.name):
        try:
            law = given.get(model) or fit_points(points, budget, rig, model=model, **options)
        except NoResultError as refusal:
            rows.append((model, None, None, None, str(refusal)))
            continue
        note = f"Does not pin {unpinned_names(law)}." if law.unpinned and not law.films else ""
        # One of the shares of `films` follows from the others.
        rows.append((model, len(law.curve.free) - bool(law.films), law.rms_pct, law.loo_pct, note))
    ranking = pd.DataFrame(rows, columns=["model", "parameters", "rms_pct", "loo_pct", "note"])
    ranking = ranking.astype({"parameters": "Int64", "rms_pct": float, "loo_pct": float})
    return ranking.sort_values(["loo_pct", "rms_pct"], kind="stable", ignore_index=True)
