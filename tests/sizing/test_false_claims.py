"""Claims against units with real film physics: the false ones must not pass, and the true must."""

import re
from pathlib import Path

import pandas as pd
import pytest
from double_pipe import GRID, RIG, readings, series_of, truth, usual_series

from hxlab.errors import NoResultError
from hxlab.fitting.series import Series
from hxlab.sizing.certification.assessment import assess
from hxlab.sizing.certification.claim import parse_claim

CASES = Path(__file__).parents[1] / "fixtures" / "false-claims"


def decided(series, regime=(0.45, 0.45, 65, 40), *, margin=0.08, terms=""):
    """Claim so much that the unit's true duty is `margin` above the limit."""
    hot, cold, hot_in, cold_in = regime
    text = f"""
    certificate = {{ laboratory = "L", customer = "C", signatory = "S" }}
    [claim]
    {terms}
    [[regime]]
    name = "r"
    duty = "{truth(*regime)[0] / 0.95 / (1 + margin)} W"
    hot_in = "{hot_in} degC"
    cold_in = "{cold_in} degC"
    hot_flow = "{hot} kg/s"
    cold_flow = "{cold} kg/s"
    """
    return assess(parse_claim(text), series)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("plate", r"at most 5[78]\.\d+ kW"),
        ("laminar", r"misses the points by 20\.\d % RMS.*narrower range"),
        ("balance", r"heat balance misses by 1\d\.\d %.*repeat the tests"),
    ],
)
def test_a_false_claim_gets_no_certificate(hxlab, case, said):
    claim, data, rig = (CASES / case / name for name in ("claim.toml", "readings.csv", "rig.toml"))
    outcome = hxlab("certify", claim, data, "--rig", rig)
    assert outcome.code == 1
    assert re.search(said, outcome.err, re.DOTALL)
    assert not list(Path().glob("certificate*"))


@pytest.mark.parametrize("regime", [(0.3, 0.3, 130, 70), (0.6, 0.6, 45, 25), (0.45, 0.45, 56, 31)])
def test_tests_at_65_and_40_decide_other_inlets_rightly(regime):
    assessment = decided(usual_series(), regime)
    assert assessment.decision == "pass"
    result = assessment.to_dict()
    assert (result["law"]["model"], result["rated_by"]["model"]) == ("power", "films")
    assert decided(usual_series(), regime, margin=-0.005).decision == "fail"


def test_a_law_of_the_flows_does_not_pass_a_unit_that_cold_inlets_put_under_its_limit():
    regime, terms = (0.45, 0.45, 56, 31), 'model = "power"'
    assessment = decided(usual_series(), regime, margin=-0.01, terms=terms)
    assert (assessment.rated_by.model, assessment.decision) == ("power", "fail")
    assert assessment.regimes[0].fouled.value > assessment.regimes[0].limit


@pytest.mark.parametrize("regime", [(0.26, 0.5, 35, 25), (0.9, 0.4, 150, 40)])
def test_the_test_that_a_refusal_names_cures_it(regime):
    with pytest.raises(NoResultError, match="outside the tested region") as refusal:
        decided(usual_series(), regime)
    flow = float(re.search(r"hot flow of ([\d.]+) kg/s", str(refusal.value))[1])
    cold = 0.8 if flow < 0.25 else 0.25
    assert decided(series_of(readings(flows=(*GRID, (flow, cold)))), regime).accepted


def test_the_temperature_margin_binds_films_only_if_it_is_stated():
    with pytest.raises(NoResultError, match=r"hot_in is 25\.0 K from the tested"):
        decided(usual_series(), (0.45, 0.45, 90, 40), terms='temperature_margin = "10 K"')


def test_an_imbalance_is_refused_only_past_both_the_limit_and_its_uncertainty():
    table = readings().eval("hot_flow = hot_flow * 1.07")
    with pytest.raises(NoResultError, match=r"misses by 6\.\d % at the median"):
        decided(series_of(table))
    for rig in (RIG.replace("0.3 %", "4 %"), f'limits = {{ balance = "8 %" }}\n{RIG}'):
        assert decided(series_of(table, rig), margin=0.2).accepted


def test_a_point_that_contradicts_the_duty_refuses_it_and_is_remarked_on_if_excluded():
    weak = readings(62, 42, flows=[(0.47, 0.43)], fouling=3e-5)
    series = series_of(pd.concat([readings(), weak], ignore_index=True))
    with pytest.raises(NoResultError, match=r"point 10 measured .* Repeat that test"):
        decided(series, terms='rule = "simple"')
    assert decided(series, (0.7, 0.7, 65, 40), terms='rule = "simple"').accepted
    reasons = series.points["point"].map({"10": "looks low"})
    excluded = Series(series.points.assign(exclusion_reason=reasons), series.budget, series.rigs)
    assert [note.code for note in decided(excluded).notes] == ["excluded_contradicts"]
