"""How the claim in a bundle of version 1 was decided, so that such a bundle still verifies.

The law was one of the flows alone. Its interval had the scatter and the sensors and nothing else,
and no series was refused for its misfit, its balance or a point near the regime.
"""

from typing import Any

from ...fitting.ambient import Ambient
from ...fitting.sample import Variables
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...fitting.unknowns import Parts
from .assessment import Assessment
from .claim import Claim
from .decision import refusal
from .requirements import certifiable_law
from .support import untested
from .verdicts import claimed_regimes, judge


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
