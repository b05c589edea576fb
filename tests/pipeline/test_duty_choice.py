"""Which side's duty counts, and when a balance is worth a flag."""

import math

import pytest

from hxlab.errors import InputError
from hxlab.pipeline import reduce_readings
from hxlab.pipeline.readings_to_points import reduce_points

pytestmark = pytest.mark.filterwarnings("ignore::hxlab.notes.HxlabWarning")
# The hot side gives 80 kW ± 0.9 %. With an outlet of 29.4 °C, the cold takes 75.2 kW ± 8 %.
SENSORS = dict.fromkeys(("hot_in", "hot_out", "cold_in", "cold_out"), 'unit = "degC", u = "0 K"')
SENSORS |= {"hot_flow": 'unit = "kg/s", u = "0.45 %"', "cold_flow": 'unit = "kg/s", u = "4 %"'}
HOT, COLD = 0.009 * 80e3, 0.08 * 75.2e3
WEIGHTED = (80e3 / HOT**2 + 75.2e3 / COLD**2) / (HOT**-2 + COLD**-2)


@pytest.mark.parametrize(
    ("duty", "q", "u95"),
    [
        ("mean", 77.6e3, math.hypot(HOT, COLD) / 2),
        ("weighted", WEIGHTED, (HOT**-2 + COLD**-2) ** -0.5),
        ("hot", 80e3, HOT),
        ("cold", 75.2e3, COLD),
    ],
)
def test_each_duty_has_its_closed_form(water_rig, table, duty, q, u95):
    rig, readings = water_rig(f'[test]\nduty = "{duty}"', **SENSORS), table(cold_out=29.4)
    [point] = reduce_readings(readings, rig).itertuples()
    assert (point.q_w, point.q_w_u95) == pytest.approx((q, u95))
    assert point.ua_w_k == pytest.approx(q / point.dt_mean_k)
    assert point.balance_pct == pytest.approx(100 * 4.8 / 77.6)
    assert reduce_points(readings, rig)["q_w"].item() == pytest.approx(q)


def test_a_balance_is_flagged_only_past_both_the_limit_and_its_uncertainty(water_rig, table):
    points = reduce_readings(table(cold_out=[29.4, 29]), water_rig(**SENSORS))
    assert list(points["flags"]) == [[], ["balance"]]
    assert "+10.5 %, past the 5 % of limits.balance and its uncertainty of 8.0 %" in points.notes[1]


@pytest.mark.parametrize(
    ("duty", "channels", "said"),
    [
        ("cold", {"cold_flow": None}, "there is no cold_flow"),
        ("weighted", {"cold_out": 'unit = "degC"'}, "needs the uncertainty of cold_out"),
        ("water", {}, "weighted"),
    ],
)
def test_a_duty_that_cannot_be_had_is_refused_at_its_line(water_rig, duty, channels, said):
    with pytest.raises(InputError, match=rf"line \d+ \(test.duty\).*{said}"):
        water_rig(f'[test]\nduty = "{duty}"', **SENSORS | channels)


def test_one_measured_side_takes_the_whole_weight(water_rig, table):
    rig = water_rig('[test]\nduty = "weighted"', **SENSORS | {"cold_flow": None})
    [point] = reduce_readings(table(), rig).itertuples()
    assert (point.q_w, point.q_w_u95) == pytest.approx((80e3, HOT))
