"""Other laboratories' measurements, reduced with their rig files as written."""

import ht
import pandas as pd
import pytest

from hxlab.acquisition.rig import load_rig, parse_rig
from hxlab.fitting import fit
from hxlab.pipeline.readings_to_points import reduce_file

DRY_COOLER = """
[exchanger]
id = "dry-cooler"
area = "1182 m2"
arrangement = "counterflow"
[hot]
fluid = "water"
[cold]
fluid = "air"
[channels]
hot_in = { from = "Tin", unit = "degC" }
hot_out = { from = "Tout", unit = "degC" }
cold_in = { from = "Tamb", unit = "degC" }
hot_flow = { from = "q", unit = "m3/h" }
cold_flow = { from = "w_fan", unit = "kg/s", calibration = { gain = 0.30195, offset = -1.02179 } }
"""


def test_double_pipe(shared):
    case = shared / "cases" / "double-pipe"
    points = reduce_file(case / "readings.csv", load_rig(case / "rig.toml")).points
    means = pd.read_csv(case / "readings.csv").groupby("Trial #").mean(numeric_only=True)
    assert len(points) == 8
    for point, (hot, cold, hot_out, hot_in, cold_in, cold_out) in zip(
        points.itertuples(), means.to_numpy(), strict=True
    ):
        q_hot, q_cold = (
            4180 / 3600 * q for q in (hot * (hot_in - hot_out), cold * (cold_out - cold_in))
        )
        duty = (q_hot + q_cold) / 2
        assert point.balance_pct == pytest.approx(100 * (q_hot - q_cold) / duty)
        assert point.ua_w_k == pytest.approx(duty / ht.LMTD(hot_in, hot_out, cold_in, cold_out))


def test_dry_cooler_with_its_air_outlet_from_the_balance(shared):
    files = sorted((shared / "cases" / "dry-cooler").glob("*.csv"))
    points = pd.concat([reduce_file(file, parse_rig(DRY_COOLER)).points for file in files])
    usable = points[points.status != "rejected"]
    assert len(points) == 54
    assert all(flags == ["unreachable"] for flags in points["flags"][points.status == "rejected"])
    carried = usable.cold_flow_kg_s * 1006.5 * (usable.cold_out_c - usable.cold_in_c)
    assert list(carried) == pytest.approx(list(usable.q_hot_w), rel=1e-3)
    assert 0 < fit(points).parameters["cold_exponent"].value < 1
