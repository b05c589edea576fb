"""A rig file reduces every arrangement, standard conditions included."""

import pandas as pd
import pytest

from hxlab.acquisition.rig import parse_rig
from hxlab.pipeline.readings_to_points import reduce_points, reduce_readings
from hxlab.thermal import ConstantFluid, Stream, rate_streams
from hxlab.thermal.arrangements import common_arrangements

RIG = """
hot.fluid = {{ cp = "4 kJ/(kg*K)" }}
cold.fluid = {{ cp = "1 kJ/(kg*K)" }}
standard = {{ hot_mean = "80 degC", cold_in = "15 degC" }}

[exchanger]
id = "unit"
area = "10 m2"
arrangement = "{name}"
{options}

[channels]
hot_flow = {{ from = "flow", unit = "kg/s" }}
hot_in = {{ from = "t1", unit = "degC" }}
hot_out = {{ from = "t2", unit = "degC" }}
cold_in = {{ from = "t3", unit = "degC" }}
cold_out = {{ from = "t4", unit = "degC" }}
"""


def rated(name, options):
    """Return a rig, and what it would measure on a unit whose UA is 900 W/K."""
    rig = parse_rig(RIG.format(name=name, options=options), "rig.toml")
    hot, cold = Stream(ConstantFluid(4e3), 0.25, 95.0), Stream(ConstantFluid(1e3), 1.2, 22.0)
    rating = rate_streams(900.0, hot, cold, rig.exchanger.flow_arrangement)
    row = {"hot_flow": 0.25, "hot_in": 95.0, "hot_out": rating.hot_out}
    return rig, pd.DataFrame([row | {"cold_in": 22.0, "cold_out": rating.cold_out}])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((each.name, "") for each in common_arrangements() if each.name[-1] not in "134"),
        ("sections-3", 'tube_side = "cold"'),
        ("field", 'conductance_ratio = 0.5\ntube_side = "cold"'),
        ("field-reversed", "conductance_ratio = 0.5\nouter_mixed = false"),
        ("loop", "outer_mixed = false"),
    ],
)
def test_a_rated_point_reduces_to_its_own_k(name, options):
    rig, means = rated(name, options)
    (point,) = reduce_points(means, rig).to_dict("records")
    # With constant properties and flows, standard conditions leave k as it is.
    assert (point["k_w_m2k"], point["k_std_w_m2k"]) == pytest.approx((90, 90), rel=1e-9)


def test_a_field_tube_passes_validation_too():
    rig, means = rated("field-reversed", "conductance_ratio = 0.5\nouter_mixed = false")
    readings = means.set_axis(["flow", "t1", "t2", "t3", "t4"], axis="columns")
    (point,) = reduce_readings(readings, rig).to_dict("records")
    assert (point["status"], point["k_std_w_m2k"]) == ("ok", pytest.approx(90, rel=1e-9))
