"""Which law rates a duty: `films` where the tests give it, unless the user has chosen another."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import NoResultError
from .films import Films
from .identify import cause_alone
from .law import Fit
from .least_squares import LEAST_SCATTER, regress
from .model_base import Media
from .models import MODELS
from .regression import refit, starting_from

_OFFER = "The films law would follow them: choose it as the model, or leave the model out."


@dataclass(frozen=True, eq=False)
class Choice:
    """The `law` that rates, and a sentence on `why` it is not `films`, where it is not.

    `passed_over` is the films law, if it was fitted and another did better.
    """

    law: Fit
    why: str = ""
    passed_over: Fit | None = None


def choose_law(law: Fit, fluids: Media) -> Choice:
    """Return the law to rate with in place of `law`, when these `fluids` are to flow."""
    if law.films:
        return Choice(law)
    if law.sources is None:
        # A fit that was saved with no temperatures had them in its points all the same.
        known = bool(np.isfinite(law.sample.variables["cold_mean"]).any())
        return Choice(law, (known and _why_not_films(law)) or _OFFER)
    choice = _best(law)
    if (films := choice.law.films) and not films.can_run(fluids):
        return Choice(law, "The films law cannot be carried over to these fluids.")
    return choice


def _why_not_films(law: Fit) -> str | None:
    """Say why `films` cannot be had from a law's points, as far as that shows with no fitting."""
    if any(note.code == "runs_differ" for note in law.notes):
        return "The films law is not fitted to runs that describe different exchangers."
    try:
        starting_from(law, Films.name)
    except NoResultError as refusal:
        return cause_alone(refusal)
    return None


# Fits are compared by identity. A caller who rates in a loop then pays for one fit only.
@lru_cache(maxsize=8)
def _best(law: Fit) -> Choice:
    if reason := _why_not_films(law):
        return Choice(law, reason)
    try:
        films = refit(law, Films.name)
    except NoResultError as refusal:
        return Choice(law, f"The films law cannot be fitted. {refusal}")
    if films.loo_pct is None:
        return Choice(films)
    best, error = films, films.loo_pct / 2
    for rival in (law, *_other_forms(law, error)):
        if rival.loo_pct is not None and rival.loo_pct < error:
            best, error = rival, rival.loo_pct
    if best is films:
        return Choice(films)
    return Choice(
        best,
        f"It predicts these tests far better than the films law does: its leave-one-out error is "
        f"{error:.2f} % against {films.loo_pct:.2f} %.",
        passed_over=films,
    )


def _other_forms(law: Fit, error_pct: float) -> list[Fit]:
    """Fit the other laws of the flows that might have a leave-one-out error under `error_pct`."""
    # Finer than any rig repeats, a closer fit is no evidence against the physics.
    if error_pct <= 100 * LEAST_SCATTER:
        return []
    found = []
    for model in sorted(MODELS.keys() - {law.model, Films.name}):
        with suppress(NoResultError):
            # That error takes a fit for each point, and is never less than this one.
            fitted = regress(starting_from(law, model), law.sample, quick=True).curve(
                law.sample.variables
            )
            if 100 * np.sqrt(np.mean(np.log(law.sample.values / fitted) ** 2)) < error_pct:
                found.append(refit(law, model))
    return found
