import json
import subprocess
import sys

import ht
import numpy as np
import pandas as pd
import pytest

from hxlab.errors import InputError
from hxlab.fitting import fit, load_fit, predict, save_fit
from hxlab.notes import HxlabWarning

INLETS = {"hot_in": 90, "cold_in": 10}


def counterflow_duty(ua, hot, cold):
    small, large = sorted([4000 * hot, 4000 * cold])
    return ht.effectiveness_from_NTU(ua / small, small / large, "counterflow") * small * 80


def test_duty_and_outlets_follow_from_the_law(grid_points, plate_rig):
    rig = plate_rig('area = "2 m2"\ncorrection = 0.9')
    row = predict(fit(grid_points(scatter=0), rig=rig), 0.8, 1.5, **INLETS).iloc[0]
    k = 1000 * 0.8**0.3 * 1.5**0.4
    duty = counterflow_duty(0.9 * 2 * k, 0.8, 1.5)
    expected = [k, duty, 90 - duty / 3200, 10 + duty / 6000]
    assert list(row[["k_w_m2k", "q_w", "hot_out_c", "cold_out_c"]]) == pytest.approx(expected)


def test_an_exchanger_with_no_area_predicts_from_ua(grid_points, plate_rig):
    law = fit(grid_points(scatter=0).assign(k_w_m2k=np.nan), rig=plate_rig(""))
    row = predict(law, 1, 2, **INLETS).iloc[0]
    assert np.isnan(row["k_w_m2k"])
    assert row["q_w"] == pytest.approx(counterflow_duty(2000 * 2**0.4, 1, 2))


def test_the_duty_interval_is_the_rating_at_the_ends_of_uas(grid_points, plate_rig):
    row = predict(fit(grid_points(), rig=plate_rig()), 1, 2, **INLETS).iloc[0]
    for end in ("low", "high", "pred_low", "pred_high"):
        assert row[f"q_{end}_w"] == pytest.approx(counterflow_duty(row[f"ua_{end}_w_k"], 1, 2))
    assert row["hot_out_low_c"] == pytest.approx(90 - row["q_high_w"] / 4000)
    assert np.isnan(row["q_w_u95"])


@pytest.mark.parametrize("target", ["k", "ua"])
def test_the_areas_error_is_in_k_and_not_in_the_duty(grid_points, plate_rig, budget_of, target):
    points, rig = grid_points(scatter=0), plate_rig('area = "2 m2"\narea_u = "4 %"')
    both = {"k_w_m2k": 0.003, "ua_w_k": 0.003}
    law = fit(
        points, target=target, rig=rig, budget=budget_of(points, area={"k_w_m2k": -0.04}, t=both)
    )
    row = predict(law, 1, 1).iloc[0]
    assert row["k_w_m2k_u95"] / 1000 == pytest.approx(1.96 * np.hypot(0.04, 0.003), rel=2e-3)
    assert row["ua_w_k_u95"] / 2000 == pytest.approx(1.96 * 0.003, rel=1e-3)


def test_steam_has_no_hot_flow_to_fit_and_gives_its_condensate(grid_points, plate_rig):
    cold = np.array([0.5, 1, 1.5, 2])
    points = grid_points(0.05 * cold, cold, paired=True, law=lambda _, c: 1000 * c**0.4, scatter=0)
    law = fit(points, rig=plate_rig(hot='fluid = "steam"\npressure = "2 bar"'))
    row = predict(law, None, 1, cold_in=10).iloc[0]
    # Steam tables at 2 bar: 120.21 °C and 2201.6 kJ/kg.
    duty = 4000 * (120.21 - 10) * (1 - np.exp(-2000 / 4000))
    assert (row["q_w"], row["hot_flow_kg_s"]) == pytest.approx((duty, duty / 2201.6e3), rel=1e-4)


def test_air_is_taken_as_it_was_tested_and_saved_so(grid_points, plate_rig, tmp_path):
    points = grid_points(scatter=0).assign(barometer_pa=80e3, humidity_kg_kg=0.05)
    save_fit(fit(points, rig=plate_rig(hot='fluid = "air"')), tmp_path / "law.json")
    law = load_fit(tmp_path / "law.json")
    row = predict(law, 1, 2, **INLETS).iloc[0]
    # Ideal gases, with 0.05 kg of vapour in 1.05 kg.
    cp, gas_constant = (1007 + 0.05 * 1875) / 1.05, (287.05 + 0.05 * 461.5) / 1.05
    assert row["q_w"] / (90 - row["hot_out_c"]) == pytest.approx(cp, rel=3e-3)
    density = law.ambient.fluid(law.rig, "hot").density(90)
    assert density == pytest.approx(80e3 / (gas_constant * 363.15), rel=1e-3)


def test_a_wilson_law_allows_for_scatter_that_is_a_share_of_k(grid_points):
    flows = np.geomspace(0.2, 2, 4)
    points = grid_points(flows, flows, law=lambda h, c: 1e4 / (1 + 2 / h**0.8 + 3 / c**0.8))
    hot, cold, k = points[["hot_flow_kg_s", "cold_flow_kg_s", "k_w_m2k"]].to_numpy().T
    law = fit(points, model="wilson")
    # Plain least squares on 20,000 series, each with 1 % of scatter.
    design = np.column_stack([np.ones(16), hot**-0.8, cold**-0.8])
    true = design @ [1e-4, 2e-4, 3e-4]
    series = true * np.exp(np.random.default_rng(1).normal(0, 0.01, (20_000, 16)))
    fitted = series @ (design @ np.linalg.pinv(design))
    spread = np.log(fitted).std(axis=0)
    assert law.estimate(hot, cold).scatter / law.point_scatter == pytest.approx(
        spread / 0.01, rel=0.03
    )
    # The misses of such series have this mean square, for each unit of a point's variance.
    expected = np.mean((series / fitted - 1) ** 2) / 0.01**2
    found = np.mean((law.evaluate(hot, cold) / k - 1) ** 2) / expected
    assert law.point_scatter == pytest.approx(found**0.5, rel=0.01)


def test_pressure_drops_follow_their_own_flow(grid_points):
    points = grid_points().eval("hot_dp_pa = 9000 * hot_flow_kg_s**1.8")
    law = fit(points)
    assert list(law.pressure_drops) == ["hot"]
    assert predict(law, 1.5, [0.6, 2])["hot_dp_pa"].to_numpy() == pytest.approx(9000 * 1.5**1.8)


def test_a_pressure_drop_at_one_flow_costs_only_itself(grid_points):
    law = fit(grid_points(cold=(1, 1)).assign(cold_dp_pa=50.0))
    assert not law.pressure_drops
    assert any("cold pressure drop is not fitted" in note for note in law.notes)


def test_notes_say_what_is_beyond_the_tests(grid_points, plate_rig):
    law = fit(grid_points().assign(hot_in_c=50.0, cold_in_c=12.0), rig=plate_rig())
    with pytest.warns(HxlabWarning) as caught:
        predict(law, [1, 5], 1, **INLETS)
    notes = " ".join(str(each.message) for each in caught)
    assert caught[0].message.code == "outside_tested_region"
    assert "1 of 2 rows lie outside the tested region" in notes
    assert "hot inlet is over 20 K" in notes
    assert "cold inlet" not in notes


@pytest.mark.parametrize(
    ("flow", "inlets", "message"),
    [
        (-1, {}, "hot flow above zero"),
        (1, {"hot_in": 90}, "Give the cold one"),
        (1, {"hot_in": 5, "cold_in": 10}, "swapped"),
    ],
)
def test_bad_conditions(grid_points, plate_rig, flow, inlets, message):
    with pytest.raises(InputError, match=message):
        predict(fit(grid_points(), rig=plate_rig()), flow, 1, **inlets)


class TestSavedFits:
    @pytest.mark.parametrize("model", ["power", "shifted", "wilson"])
    def test_a_loaded_fit_predicts_alike(self, grid_points, plate_rig, budget_of, tmp_path, model):
        points = grid_points().eval("cold_dp_pa = 80 * cold_flow_kg_s**2")
        points = points.assign(
            k_std_w_m2k=points["k_w_m2k"] * 1.02, cold_flow_std_kg_s=points["cold_flow_kg_s"]
        )
        law = fit(
            points, model=model, rig=plate_rig(), budget=budget_of(points, t={"k_w_m2k": 0.01})
        )
        save_fit(law, tmp_path / "law.json")
        loaded = load_fit(tmp_path / "law.json")
        assert loaded.to_dict() == law.to_dict()
        pd.testing.assert_frame_equal(*(predict(f, [1, 3], 1.2, **INLETS) for f in (loaded, law)))

    def test_loading_needs_no_statsmodels(self, grid_points, tmp_path):
        save_fit(fit(grid_points()), tmp_path / "law.json")
        code = (
            "import sys; from hxlab.fitting import load_fit; load_fit('law.json').evaluate(1, 1); "
            "print('statsmodels' in sys.modules)"
        )
        assert (
            subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"False"
        )

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"version": 3}, "format 3.*Upgrade"),
            ({"format": "other"}, "is not a saved fit"),
            ({"covariance": [[1.0]]}, "covariance does not match"),
            ({"terms": {"c": 1.0}}, "terms are not those"),
            ({"point_scatter": "x"}, "damaged at point_scatter"),
            ({"points": []}, "points are missing"),
        ],
    )
    def test_a_damaged_or_newer_file_is_refused(self, grid_points, tmp_path, change, message):
        path = tmp_path / "law.json"
        save_fit(fit(grid_points()), path)
        path.write_text(json.dumps(json.loads(path.read_text()) | change))
        with pytest.raises(InputError, match=message):
            load_fit(path)

    def test_a_torn_file_is_refused_with_its_line(self, tmp_path):
        (tmp_path / "law.json").write_text('{\n"format": ')
        with pytest.raises(InputError, match="line 2"):
            load_fit(tmp_path / "law.json")
