"""Flows that are found from outlets, against closed forms and a unit of another form."""

import math

import numpy as np
import pytest
from double_pipe import truth, usual_series
from hypothesis import given, settings
from hypothesis import strategies as st

from hxlab.acquisition import load_rig
from hxlab.data import example_folder
from hxlab.errors import InputError, NoResultError
from hxlab.fitting import fit, predict
from hxlab.pipeline import reduce_file
from hxlab.thermal import Air

CP = 4000
INLETS = {"hot_in": 80, "cold_in": 20}


@pytest.fixture(scope="module")
def law(grid_points, plate_rig):
    """UA = 2000·G_hot^0.3·G_cold^0.4, in counterflow."""
    return fit(grid_points(scatter=1e-4), model="power", rig=plate_rig())


@settings(max_examples=10)
@given(st.floats(5, 40), st.floats(5, 40))
def test_both_outlets_give_the_flows_of_the_closed_form(law, drop, rise):
    ends = 60 - rise, 60 - drop
    log_mean = ends[0] if math.isclose(*ends) else (ends[0] - ends[1]) / math.log(ends[0] / ends[1])
    duty = (2000 * log_mean / (CP * drop) ** 0.3 / (CP * rise) ** 0.4) ** (1 / 0.3)
    row = predict(law, None, None, **INLETS, hot_out=80 - drop, cold_out=20 + rise).iloc[0]
    found = row["q_w"], row["hot_flow_kg_s"], row["cold_flow_kg_s"]
    assert found == pytest.approx((duty, duty / CP / drop, duty / CP / rise), rel=3e-3)
    # At fixed temperatures Q^0.3 goes as UA, so an error in UA counts 1/0.3 times.
    widths = (
        math.log(row[f"{n}_high_{u}"] / row[f"{n}_low_{u}"]) for n, u in (("q", "w"), ("ua", "w_k"))
    )
    assert next(widths) == pytest.approx(next(widths) / 0.3, rel=0.02)
    assert row["hot_out_low_c"] == pytest.approx(row["hot_out_high_c"])


def test_the_true_unit_reaches_the_outlet_within_the_flows_interval():
    row = predict(usual_series().fit(), None, 0.5, hot_in=75, hot_out=62, cold_in=35).iloc[0]
    slow, fast = (truth(row[f"hot_flow_{end}_kg_s"], 0.5, 75, 35)[1] for end in ("low", "high"))
    assert slow < 62 < fast


@pytest.mark.parametrize(
    ("flows", "outlets", "error", "said"),
    [
        ((None, 1), {"hot_out": 19}, NoResultError, "at or past the cold inlet"),
        ((None, 1), {"hot_out": 79.99999}, NoResultError, "changes the temperature by more"),
        ((None, None), {"hot_out": 20.001, "cold_out": 79.999}, NoResultError, "cannot change"),
        ((None, 1), {"hot_out": 85}, InputError, "swapped"),
        ((1, 1), {"hot_out": 60}, InputError, "not both"),
    ],
)
def test_why_there_is_no_flow(law, flows, outlets, error, said):
    with pytest.raises(error, match=said):
        predict(law, *flows, **INLETS, **outlets)


def test_a_row_with_no_flow_is_empty_and_spoils_no_other(law):
    with pytest.warns(UserWarning, match="In 1 of 2 rows, no flow gives"):
        rows = predict(law, None, 1, **INLETS, hot_out=[60, 15])
    assert list(rows["hot_out_c"]) == [60, 15]
    assert rows.filter(regex="^(q_|k_|ua_|hot_flow|cold_out)").iloc[1].isna().all()
    assert rows["q_w"][0] == pytest.approx(rows["hot_flow_kg_s"][0] * CP * 20)


def test_chilled_water_at_7_and_12_degrees_carries_the_wet_duty():
    folder = example_folder("cooling")
    rig = load_rig(folder / "rig.toml")
    law = fit(reduce_file(folder / "points.csv", rig).points, rig=rig)
    regime = {"hot_in": 27, "cold_in": 7, "air": Air(humidity=0.0111)}
    row = predict(law, 1.2, None, cold_out=12, **regime).iloc[0]
    assert row["condensate_kg_s"] > 0
    assert row["q_w"] == pytest.approx(row["cold_flow_kg_s"] * 4196 * 5, rel=2e-3)
    with pytest.raises(NoResultError, match="The coil is wet"):
        predict(law, None, 1.0, hot_out=13, **regime)
    assert np.isnan(row["k_w_m2k"])
