"""Claims against tests of an exchanger whose law is known exactly."""

from functools import cache
from itertools import product

import ht
import pandas as pd
import pytest

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import parse_rig
from hxlab.errors import InputError, NoResultError
from hxlab.fitting.series import Series
from hxlab.pipeline.readings_to_points import analyse
from hxlab.sizing.certification.assessment import assess
from hxlab.sizing.certification.claim import parse_claim

RIG = """
test = { date = 2025-05-05 }
hot = { fluid = { cp = "4000 J/(kg*K)" }, cp_u = "0.1 %" }
cold = { fluid = { cp = "3500 J/(kg*K)" } }
[exchanger]
id = "known"
arrangement = "counterflow"
correction = 0.9
area = "2 m2"
area_u = "0.1 %"
[channels]
hot_flow = { from = "gh", unit = "kg/s", u = "0.1 %" }
cold_flow = { from = "gc", unit = "kg/s", u = "0.1 %" }
hot_in = { from = "hi", unit = "degC", u = "0.01 K" }
hot_out = { from = "ho", unit = "degC", u = "0.02 K" }
cold_in = { from = "ci", unit = "degC", u = "0.01 K" }
cold_out = { from = "co", unit = "degC", u = "0.01 K" }
"""
CLAIM = """
certificate = { laboratory = "L", customer = "C", signatory = "S" }
[claim]
fouling = "0.2 m2*K/kW"
[[regime]]
name = "design"
duty = "100 kW"
hot_in = "80 degC"
cold_in = "30 degC"
hot_flow = "1.5 kg/s"
cold_flow = "1.2 kg/s"
"""
GRID = tuple(product((0.5, 1.0, 2.0), (0.6, 1.5)))


def true_duty(hot, cold, fouling=0.0, difference=50):
    ua = 0.9 * 2 / (1 / (3000 * hot**0.4 * cold**0.3) + fouling)
    small, large = sorted((4000 * hot, 3500 * cold))
    return ht.effectiveness_from_NTU(ua / small, small / large, "counterflow") * small * difference


@cache
def reduced(rig_text=RIG, flows=GRID, hot_out_error=0.0):
    rows = [
        (hot, cold, 80, 80 - duty / 4000 / hot + hot_out_error, 30, 30 + duty / 3500 / cold)
        for hot, cold in flows
        for duty in [true_duty(hot, cold)]
    ]
    readings = pd.DataFrame(rows, columns=["gh", "gc", "hi", "ho", "ci", "co"])
    rig = parse_rig(rig_text, "rig.toml")
    reduction = analyse(frame_readings(readings, rig)).reduction("run")
    return Series(reduction.points.assign(exclusion_reason=None), reduction.budget, {"run": rig})


def decided(claim=CLAIM, series=None):
    return assess(parse_claim(claim, "claim.toml"), series or reduced())


def test_clean_and_fouled_duties_are_those_of_the_true_law():
    second = '[[regime]]\nname = "mild"\nduty = "70 kW"\nhot_in = "72 degC"\ncold_in = "35 degC"'
    design, mild = decided(CLAIM + second).regimes
    assert design.clean.value == pytest.approx(true_duty(1.5, 1.2), rel=1e-7)
    assert design.fouled.value == pytest.approx(true_duty(1.5, 1.2, 2e-4), rel=1e-7)
    assert mild.fouled.value == pytest.approx(true_duty(1.5, 1.2, 2e-4, 37), rel=1e-7)
    assert design.limit == pytest.approx(95e3)


@pytest.mark.parametrize(
    ("source", "erring"),
    [
        ("hot_out", {"hot_out_error": 0.02}),
        ("area", {"rig_text": RIG.replace('"2 m2"', '"2.002 m2"')}),
        ("hot_cp", {"rig_text": RIG.replace('"4000 J', '"4004 J')}),
    ],
)
def test_a_part_of_the_budget_is_what_that_error_does_to_the_whole_chain(source, erring):
    (nominal,), (disturbed,) = decided().regimes, decided(series=reduced(**erring)).regimes
    for state in ("clean", "fouled"):
        duty, moved = getattr(nominal, state), getattr(disturbed, state)
        change = abs(moved.value - duty.value)
        assert duty.parts[source] == pytest.approx(change, rel=0.01, abs=1e-3)
        assert duty.u95 == pytest.approx(1.96 * duty.u, rel=1e-3)


@pytest.mark.parametrize(
    ("rule", "outcome"),
    [("guarded", "fail"), ("simple", "pass"), ("conditional", "conditional pass")],
)
def test_a_claim_a_hair_under_the_fouled_duty(rule, outcome):
    claim = CLAIM.replace("100 kW", f"{0.9999 * true_duty(1.5, 1.2, 2e-4)} W")
    assessment = decided(claim.replace("[claim]", f'[claim]\nrule = "{rule}"\nshare = 1'))
    assert assessment.decision == outcome


def test_repeats_of_one_operating_point_never_promise_more_than_the_truth():
    series = reduced(flows=((1.5, 1.2),) * 3)
    for hot in (1.48, 1.5, 1.52):
        (regime,) = decided(CLAIM.replace("1.5 kg", f"{hot} kg"), series).regimes
        assert 0.99 < regime.clean.value / true_duty(hot, 1.2) < 1 + 1e-9


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("1.5 kg/s", "2.2 kg/s", "outside the tested region.*Add a test"),
        ("80 degC", "95 degC", "hot_in is 15.0 K from the tested"),
        ("100 kW", "211 kW", "no area could give more than 210 kW"),
    ],
)
def test_regimes_that_the_tests_cannot_speak_for(old, new, said):
    with pytest.raises(NoResultError, match=said):
        decided(CLAIM.replace(old, new))


def test_a_wider_temperature_margin_is_allowed_and_noted():
    claim = CLAIM.replace("80 degC", "95 degC").replace(
        "[claim]", '[claim]\ntemperature_margin = "20 K"'
    )
    assert "15.0 K outside the tested inlets" in decided(claim).notes[0]


def test_the_air_of_the_regimes_is_stated():
    rig = parse_rig(RIG.replace('{ cp = "3500 J/(kg*K)" }', '"air", humidity = "8 g/kg"'))
    series = Series(reduced().points, reduced().budget, {"run": rig})
    notes = decided(CLAIM.replace("100 kW", "30 kW"), series).notes
    assert "The regimes take the cold air at 101.3 kPa, with 8 g/kg of vapour." in notes


def test_every_lack_is_named_at_once():
    bare = RIG.replace(', u = "0.02 K"', "").replace("test = { date = 2025-05-05 }", "")
    with pytest.raises(NoResultError, match=r"(?s)stated for hot_out\. .*date of test"):
        decided(series=reduced(bare))


@pytest.mark.parametrize("mark", [{"status": "rejected"}, {"exclusion_reason": "leak"}])
def test_a_region_spanned_only_by_unusable_points_is_not_tested(mark):
    whole = reduced()
    points = whole.points.copy()
    points.loc[points["point"] == "6", list(mark)] = list(mark.values())
    with pytest.raises(NoResultError, match=r"outside the tested region.*not counted: point 6"):
        decided(series=Series(points, whole.budget, whole.rigs))


def test_arrangements_are_compared_by_meaning_and_not_by_name():
    def difference(*arrangements):
        rigs = {each: parse_rig(RIG.replace('"counterflow"', each)) for each in arrangements}
        return Series(reduced().points, reduced().budget, rigs).difference()

    assert difference('"counterflow"', '"Counterflow"') is None
    assert difference('"shells-1"', '"shells-1"\ntube_side = "cold"') is None
    assert "differ in arrangement" in difference('"sections-3"', '"sections-3"\ntube_side = "cold"')


def test_readings_that_are_stored_twice_are_pointed_out():
    once = reduced()
    points = pd.concat([once.points, once.points.head(2).assign(run="copy")], ignore_index=True)
    budget = pd.concat([once.budget, once.budget.assign(run="copy")], ignore_index=True)
    (note,) = decided(series=Series(points, budget, {"run": once.rig, "copy": once.rig})).notes
    assert "count twice" in note
    assert note.endswith("points 1, 2 of copy.")
    assert decided().notes == ()


def test_runs_that_describe_different_items_are_not_pooled():
    first, other = reduced(), reduced(RIG.replace('"2 m2"', '"2.002 m2"'))
    points = pd.concat([first.points, other.points.assign(run="other")], ignore_index=True)
    budget = pd.concat([first.budget, other.budget.assign(run="other")], ignore_index=True)
    with pytest.raises(NoResultError, match="differ in area"):
        decided(series=Series(points, budget, {"run": first.rig, "other": other.rig}))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"0.2 m2', '"-0.2 m2', r"line 4 \(claim.fouling\)"),
        ("[claim]", '[claim]\nrule = "guraded"', 'Did you mean "guarded"'),
        ("[claim]", "[claim]\nshare = 95", 'Write "95 %"'),
        (', signatory = "S"', "", '"signatory" is missing'),
        ('name = "design"', 'name = "design"\nhot_out = "40 degC"', r"regime\[1\].hot_flow"),
        ('name = "design"', 'name = "design"\nk_clean = "1 kW/(m2*K)"', "k from the tests"),
        ("[[regime]]", "[regime]", "double brackets"),
        ("30 degC", "85 degC", "swapped"),
        ("[claim]", "version = 2\n[claim]", "Upgrade hxlab"),
    ],
)
def test_bad_claims_name_the_field(old, new, said):
    with pytest.raises(InputError, match=said):
        decided(CLAIM.replace(old, new))
