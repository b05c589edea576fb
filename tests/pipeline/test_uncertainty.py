import GTC
import numpy as np
import pandas as pd
import pytest
from GTC import type_a, type_b, ureal
from scipy import stats
from scipy.signal import lfilter

from hxlab.acquisition.readings import convert_frame
from hxlab.pipeline.averaging import average_readings
from hxlab.pipeline.readings_to_points import reduce_file, reduce_readings
from hxlab.pipeline.uncertainty.budget import budget_shares
from hxlab.pipeline.uncertainty.propagation import (
    MeasurementModel,
    expanded,
    measurement_model,
    propagate,
)
from hxlab.pipeline.uncertainty.sampling import monte_carlo
from hxlab.pipeline.uncertainty.wander import _half_width, error_of_mean

THERMOMETERS = ("hot_in", "hot_out", "cold_in", "cold_out")


def thermometers(accuracy):
    return dict.fromkeys(THERMOMETERS, f'unit = "degC", {accuracy}')


def flows(accuracy):
    return dict.fromkeys(("hot_flow", "cold_flow"), f'unit = "kg/s", {accuracy}')


def u95(quantity):
    return GTC.reporting.k_factor(quantity.df, 95.45) * quantity.u


def intervals(frame, rig):
    """The first point's values and intervals, without the time that validation takes."""
    means, alone = average_readings(convert_frame(frame, rig), rig), np.arange(1)
    inputs = {name: means[name].to_numpy() for name in rig.measured}
    values = MeasurementModel(rig, inputs, alone, []).evaluate(inputs)
    model = measurement_model(means, values, rig, alone)
    return pd.DataFrame(values | expanded(model, propagate(model, values))).iloc[0]


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "t.csv", index=False)
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize(("limit", "percent"), [("1.5 K", 12.2), ("0.5 K", 4.1)])
def test_uncalibrated_couples_on_a_20_k_drop(water_rig, table, limit, percent):
    rig = water_rig(**thermometers(f'tolerance = "{limit}"'), **flows('u = "0 %"'))
    point = intervals(table(), rig)
    assert 100 * point.q_hot_w_u95 / point.q_hot_w == pytest.approx(percent, abs=0.05)


def test_water_to_water_with_scatter_matches_gtc(water_rig, table):
    outlets = [60.3, 59.6, 60.1, 60.0]
    rig = water_rig(
        exchanger='arrangement = "counterflow"\narea_u = "0.5 %"',
        point="",
        **thermometers('u = "0.05 K"'),
        **flows('tolerance = ["1 %", "0.01 kg/s"]'),
    )
    point = reduce_readings(table(point=1, hot_out=outlets), rig).iloc[0]
    hot_in, cold_in, cold_out = (ureal(t, 0.05) for t in (80, 20, 30))
    hot_out = type_a.estimate(outlets) + ureal(0, 0.05)
    q_hot = ureal(1, type_b.uniform(0.02)) * 4000 * (hot_in - hot_out)
    q_cold = ureal(2, type_b.uniform(0.03)) * 4000 * (cold_out - cold_in)
    q, ends = (q_hot + q_cold) / 2, (hot_in - cold_out, hot_out - cold_in)
    ua = q * GTC.log(ends[0] / ends[1]) / (ends[0] - ends[1])
    expected = {
        "hot_out_c": hot_out,
        "q_hot_w": q_hot,
        "q_w": q,
        "balance_pct": 100 * (q_hot - q_cold) / q,
        "ua_w_k": ua,
        "k_w_m2k": ua / ureal(2, 0.01),
    }
    for name, quantity in expected.items():
        assert point[f"{name}_u95"] == pytest.approx(u95(quantity), rel=1e-4), name


def test_water_to_air_at_standard_conditions_matches_gtc(water_rig, table):
    rig = water_rig(
        "[standard]",
        cold='fluid = { cp = "1000 J/(kg*K)", gas = true }',
        exchanger='arrangement = "mean-hot"',
        hot_flow='unit = "kg/s", u = "1 %"',
        cold_flow=None,
        barometer='unit = "hPa", u = "3 hPa"',
        **thermometers('u = "0.2 K"'),
    )
    point = reduce_readings(table(barometer=960), rig).iloc[0]
    hot_in, hot_out, cold_in, cold_out = (ureal(t, 0.2) for t in (80, 60, 20, 30))
    q, mean, rise = (
        ureal(1, 0.01) * 4000 * (hot_in - hot_out),
        (hot_in + hot_out) / 2,
        cold_out - cold_in,
    )
    rise_std = rise * 65 / (mean - cold_in)
    eta = 1013.25 / ureal(960, 3) * (cold_out + 273.15) / (288.15 + rise_std) * rise_std / rise
    expected = {
        "cold_flow_kg_s": q / (1000 * rise),
        "k_w_m2k": q / (2 * rise) * GTC.log((mean - cold_in) / (mean - cold_out)),
        "eta": eta,
        "q_std_w": eta * q,
        "k_std_w_m2k": eta * q / (2 * rise_std) * GTC.log(65 / (65 - rise_std)),
    }
    for name, quantity in expected.items():
        assert point[f"{name}_u95"] == pytest.approx(u95(quantity), rel=1e-4), name


def test_a_part_does_not_pass_for_the_whole(water_rig, table, saved):
    rig = water_rig(**thermometers('u = "0.1 K"'), hot_flow='unit = "kg/s", u = "1 %"')
    reduction = reduce_file(saved(table()), rig)
    point = reduction.points.iloc[0]
    assert point.missing_u == ["cold_flow"]
    assert np.isfinite([point.q_hot_w_u95, point.dt_mean_k_u95]).all()
    assert np.isnan([point.q_cold_w_u95, point.q_w_u95, point.k_w_m2k_u95]).all()
    assert budget_shares(reduction.budget, "k").share_pct.isna().all()


def test_shares_of_the_variance(water_rig, table, saved):
    rig = water_rig(**thermometers('u = "0.1 K"'), **flows('u = "1 %"'))
    shares = budget_shares(reduce_file(saved(table()), rig).budget, "q_hot")
    assert shares.source[0] == "hot_flow"
    assert list(shares.share_pct) == pytest.approx([100 * 4 / 6, 100 / 6, 100 / 6])


@pytest.mark.parametrize(("more", "expected"), [("", 0.4), (", independent = true", 0.2)])
def test_a_grid_gains_only_if_its_sensors_are_independent(water_rig, table, more, expected):
    rig = water_rig(cold_out=f'from = ["a", "b", "c", "d"], unit = "degC", u = "0.2 K"{more}')
    assert intervals(table(a=30, b=30, c=30, d=30), rig).cold_out_c_u95 == pytest.approx(expected)


@pytest.mark.parametrize(
    ("meter", "percent"),
    [
        ('kind = "orifice", pipe_diameter = "100 mm", bore = "50 mm"', np.hypot(1, 0.5)),
        ('kind = "nozzle", bore = "50 mm", coefficient = 0.98, u = "1 %"', np.hypot(1, 2)),
        ('kind = "nozzle", bore = "50 mm", coefficient = 0.98', np.nan),
    ],
)
def test_a_meter_adds_its_coefficient_to_half_its_signal(water_rig, table, meter, percent):
    fluid = 'fluid = { cp = "4 kJ/(kg*K)", density = "1000 kg/m3", viscosity = "0.1 mPa*s" }'
    rig = water_rig(hot=fluid, hot_flow=f'unit = "kPa", u = "1 %", meter = {{ {meter} }}')
    point = intervals(table(hot_flow=25), rig)
    found = 100 * point.hot_flow_kg_s_u95 / point.hot_flow_kg_s
    assert found == pytest.approx(percent, rel=2e-3, nan_ok=True)


def errors_of_means(series):
    """Return each column's mean, and the half-width of its interval."""
    u, dof = np.array([error_of_mean(column - column.mean()) for column in series.T]).T
    return series.mean(axis=0), stats.t.ppf(0.97725, dof) * u


def wandering(seconds, rows=300, columns=400):
    """Return readings a second apart that wander by 0.08, with a time constant of `seconds`."""
    random, memory = np.random.default_rng(1), np.exp(-1 / seconds)
    steps = random.normal(0, 0.08, (rows, columns))
    steps[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], steps, axis=0) + random.normal(0, 0.02, steps.shape)


@pytest.mark.parametrize("seconds", [2, 30, 120, 300])
def test_the_interval_of_a_wandering_mean_holds(seconds):
    means, u95 = errors_of_means(wandering(seconds))
    assert np.mean(np.abs(means) < u95) > 0.92


def test_a_long_window_gives_the_closed_form_of_a_first_order_wander():
    _, u95 = errors_of_means(wandering(10, rows=6000, columns=40))
    assert np.median(u95) == pytest.approx(2 * 0.08 * np.sqrt(2 * 10 / 6000), rel=0.1)


def test_plain_noise_keeps_its_plain_interval_also_where_scans_are_empty():
    series = np.random.default_rng(2).normal(size=(300, 200))
    _, u95 = errors_of_means(series)
    plain = stats.t.ppf(0.97725, 299) * stats.sem(series)
    assert np.mean(np.isclose(u95, plain)) > 0.9
    sparse = np.full(900, np.nan)
    sparse[::3] = deviations = series[:, 0] - series[:, 0].mean()
    assert error_of_mean(sparse) == error_of_mean(deviations)
    assert error_of_mean(np.zeros(50)) == (0, 49)


def test_a_slow_wander_does_not_average_out_like_noise(water_rig, table):
    rig, wander = water_rig(), 80 + 0.1 * np.sin(np.arange(300) / 25)
    readings = convert_frame(table(hot_in=wander), rig)
    as_table = average_readings(readings, rig).hot_in_sem[0]
    as_series = average_readings(readings.assign(time_s=np.arange(300)), rig).hot_in_sem[0]
    assert as_table == pytest.approx(wander.std(ddof=1) / np.sqrt(300))
    assert as_series > 5 * as_table


def test_sampling_agrees_on_a_sound_point_and_parts_at_a_pinch(water_rig, table, saved):
    rig = water_rig(**thermometers('u = "0.2 K"'), **flows('u = "1 %"'))
    path = saved(table(hot_out=[60, 20.4], cold_out=[30, 49.8]))
    sound, pinched = monte_carlo(path, rig, draws=40_000).itertuples()
    assert sound.agrees
    assert (sound.high - sound.low) / 2 == pytest.approx(sound.u95, rel=0.02)
    assert not pinched.agrees
    # A gap of 0.4 K closes in 7.9 % of draws when its standard deviation is 0.2·√2 K.
    assert pinched.unreachable_pct == pytest.approx(7.9, abs=0.5)
    assert list(reduce_file(path, rig).points["flags"]) == [[], ["pinch"]]


def test_sampling_carries_the_run_that_the_standard_outlet_is_interpolated_with(
    water_rig, table, saved
):
    rig = water_rig("[standard]", **thermometers('u = "0.1 K"'), **flows('u = "1 %"'))
    path = saved(table(hot_in=[80, 104], hot_out=[60, 76], cold_out=[30, 34]))
    assert set(reduce_file(path, rig).points.std_rule) == {"interpolated"}
    sampled = monte_carlo(path, rig, of="eta", draws=40_000)
    assert list((sampled.high - sampled.low) / 2) == pytest.approx(list(sampled.u95), rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_half_width_of_a_mixture_leaves_two_sigmas_tails(seed):
    random = np.random.default_rng(seed)
    deviations, shares = np.exp(random.uniform(0, 12, 200)), random.dirichlet(np.full(200, 0.02))
    tails = shares @ stats.norm.sf(_half_width(deviations, shares), scale=deviations)
    assert tails == pytest.approx(stats.norm.sf(2), rel=1e-10)
