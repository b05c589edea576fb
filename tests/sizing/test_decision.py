import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.sizing.certification.decision import decide, highest_limit, is_accepted, worst


@pytest.mark.parametrize(
    ("value", "guarded", "simple", "conditional"),
    [
        (103, "pass", "pass", "pass"),
        (102, "pass", "pass", "pass"),
        (101, "fail", "pass", "conditional pass"),
        (100, "fail", "pass", "conditional pass"),
        (99, "fail", "fail", "conditional fail"),
        (97, "fail", "fail", "fail"),
    ],
)
def test_rules_against_a_limit_of_100_with_an_uncertainty_of_2(value, guarded, simple, conditional):
    outcomes = [decide(value, 2, 100, rule) for rule in ("guarded", "simple", "conditional")]
    assert outcomes == [guarded, simple, conditional]


def test_an_unknown_uncertainty_never_passes_the_guard():
    assert decide(200, float("nan"), 100) == "fail"


def test_a_claim_is_as_good_as_its_worst_regime():
    assert worst(["pass", "conditional pass"]) == "conditional pass"
    assert worst(["fail", "conditional fail", "pass"]) == "fail"


@given(st.floats(1, 1e6), st.floats(0, 1e3), st.sampled_from(["guarded", "simple", "conditional"]))
def test_the_highest_limit_is_the_edge_of_acceptance(value, u95, rule):
    edge = highest_limit(value, u95, rule)
    assert is_accepted(decide(value, u95, edge, rule))
    assert not is_accepted(decide(value, u95, edge + 1e-3, rule))
