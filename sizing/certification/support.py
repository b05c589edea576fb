"""Whether the tests speak for a regime: that it is in their region, and that none gainsays it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...fitting.departure import Departure
from ...fitting.region import Reach
from ...fitting.sample import TARGETS, take_sample
from ...fitting.series import Series
from ...fitting.tested_exchanger import TestedExchanger
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import floats
from ...thermal.rating import Stream
from ..regimes import WET_BY_OUTLET
from .claim import Claim, Terms
from .requirements import MOST_RMS_PCT
from .verdicts import ClaimedRegime, RegimeVerdict

# A measured point this near a regime, in each flow and each inlet, is a test of that regime.
_NEAR_FLOW, _NEAR_INLET_K = 0.10, 5.0
_TEST_IT_WET = "Add a wet test at the regime's own flows, inlets and humidity."
_CURES = {
    "wet_surface": "Leave the model out, and test the coil dry at several flows of each stream."
}


def untested(
    claim: Claim, series: Series, unit: TestedExchanger, regime: ClaimedRegime
) -> Iterator[str]:
    """Yield each way in which a regime is beyond the tests, with the test that would cure it."""
    outside = f'Regime "{regime.name}" is outside the tested region'
    departure, terms = unit.departure(regime.variables), claim.terms
    for side, reach in departure.reaches.items():
        if not reach.inside:
            yield f"{outside}: {_out_of_reach(unit, regime, side, reach)}{series.left_out()}"
    if not (departure.inside or departure.reaches):
        asked = " with ".join(f"{regime.flows[s]:.4g} kg/s {s}" for s in unit.law.flow_sides)
        yield (
            f"{outside}: the points ({departure.tested_flows}) do not surround {asked}. "
            f"Add a test at those flows.{series.left_out()}"
        )
    for side, gap in departure.inlets.items():
        if margin_binds(terms, departure, side) and gap > terms.temperature_margin:
            yield (
                f"{outside}: its {side}_in is {gap:.1f} K from the tested "
                f"{departure.tested_inlets(side)}, and k changes with temperature. Test nearer to "
                "it, or widen temperature_margin under [claim], which the certificate will state."
            )
    # With a share under 100 %, an impossible claim could otherwise pass.
    if regime.duty > regime.ceiling:
        yield (
            f'Regime "{regime.name}" claims {regime.duty / 1e3:.5g} kW, and no area could give '
            f"more than {regime.ceiling / 1e3:.5g} kW at its flows and inlets. Lower the claim."
        )


def untested_wet(unit: TestedExchanger, verdict: RegimeVerdict) -> Iterator[str]:
    """Yield each way in which a regime is wet, or may be, with no wet tests to cover it."""
    regime, wet = verdict.claimed, unit.coil
    fluids = {**unit.fluids, "hot": regime.hot_fluid}
    hot, cold = (Stream(fluids[s], regime.flows[s], regime.inlets[s]) for s in SIDES)
    lead, coil = f'In regime "{regime.name}"', verdict.fouled.coil or verdict.clean.coil
    for doubt, _ in wet.doubts(hot, cold, coil):
        yield f"{lead}, {doubt} {_CURES.get(doubt.code, _TEST_IT_WET)}"
    if coil is None:
        return
    if coil.is_foggy:
        yield f"{lead}, the air holds more vapour than it can at hot_in. Correct its humidity."
    if coil.frosts:
        yield f"{lead}, the wet surface is below 0 °C. A coil that frosts has no steady duty."
    if regime.states_hot_out:
        yield f"{lead}, {WET_BY_OUTLET}"
    if wet.factor and 100 * wet.factor.rms > MOST_RMS_PCT:
        yield (
            f"{lead}, the coil is wet, and the model misses the wet tests by "
            f"{100 * wet.factor.rms:.1f} % RMS. Check the hygrometers, and repeat those tests."
        )


def margin_binds(terms: Terms, departure: Departure, side: Side) -> bool:
    """Tell whether `temperature_margin` limits a side's inlet."""
    return terms.states_margin or not departure.is_followed(side)


def _out_of_reach(unit: TestedExchanger, regime: ClaimedRegime, side: Side, reach: Reach) -> str:
    law, ratio = unit.law, float(reach.ratio)
    # The point at that end of the range gives the regime's ṁ/μ if its flow is scaled by the ratio.
    end = int(reach.tested.argmin() if ratio < 1 else reach.tested.argmax())
    flow, inlet = law.sample.flow(side)[end] * ratio, law.sample.variables[f"{side}_in"][end]
    if ratio < 1:
        cause = f"{ratio:.2f} of the lowest tested, and there the flow may turn laminar"
        cure = f"{flow:.3g} kg/s or less"
    else:
        most = "the highest, as this film is in transition" if reach.in_transition else "twice that"
        cause = f"{ratio:.2f} times the highest tested, and the law holds only up to {most}"
        cure = f"{flow / reach.headroom:.3g} kg/s or more"
    return (
        f"its {side} flow over viscosity is {cause}. Add a test with a {side} flow of {cure} "
        f"entering at {inlet:.0f} °C, or one at the regime's own flows and inlets."
    )


def contradictions(
    points: pd.DataFrame, series: Series, unit: TestedExchanger, regime: ClaimedRegime
) -> Iterator[str]:
    """Say so if one of `points` near a regime has a duty that the law cannot give.

    The law is read at the point's own flows and inlets, so that their nearness costs nothing.
    """
    from scipy.special import ndtri

    law = unit.law
    sample = take_sample(points, TARGETS[law.target], law.flow_sides, series.rig)
    at, asked = sample.variables, regime.variables
    flows, inlets = [f"{s}_flow" for s in law.flow_sides], [f"{side}_in" for side in SIDES]
    near = np.all(
        [abs(at[name] / asked[name] - 1) <= _NEAR_FLOW for name in flows]
        + [abs(at[name] - asked[name]) <= _NEAR_INLET_K for name in inlets],
        axis=0,
    )
    if not near.any():
        return
    keys = list(zip(sample.runs, sample.points, strict=True))
    measured = points.set_index(["run", "point"]).loc[keys].loc[near].reset_index()
    rated = unit.rate_dry({name: at[name][near] for name in asked}).duty
    duty, u95 = floats(measured["q_w"]), floats(measured["q_w_u95"])
    # Among many points one would miss by chance, so the allowance grows with their number.
    chance = max(ndtri(1 - 0.05 / near.sum()) / ndtri(0.975), 1.0)
    allowed = chance * np.hypot(np.nan_to_num(u95), rated.value * rated.relative_u95)
    excess = np.nan_to_num(abs(duty - rated.value) - allowed)
    if excess[worst := int(excess.argmax())] > 0:
        yield (
            f'Near regime "{regime.name}", {series.name_points(measured.iloc[[worst]])} measured '
            f"{_kilowatts(duty[worst], u95[worst])}, where the law gives "
            f"{_kilowatts(rated.value[worst], (rated.value * rated.relative_u95)[worst])}."
        )


def _kilowatts(duty: float, u95: float) -> str:
    return f"{duty / 1e3:.4g} ± {u95 / 1e3:.2g} kW"
