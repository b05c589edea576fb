"""Wet points, refrigerants at one temperature, and a duty alone."""

import GTC
import numpy as np
import pandas as pd
import psychrolib
import pytest

from hxlab.acquisition import parse_rig
from hxlab.errors import InputError
from hxlab.pipeline import reduce_readings

psychrolib.SetUnitSystem(psychrolib.SI)
P = 101_325.0
W_IN, W_OUT = (
    psychrolib.GetHumRatioFromTWetBulb(*bulbs, P) for bulbs in ((27, 19.5), (13.5, 12.8))
)
POINT = {
    "hot_flow": 1.2 * (1 + W_IN),
    "hot_in": 27,
    "wet_bulb": 19.5,
    "hot_out": 13.5,
    "wet_bulb_out": 12.8,
    "cold_flow": 1.1,
    "cold_in": 7,
    "cold_out": 12,
    "condensate": 9.0,
}
UNITS = {"flow": "kg/s", "condensate": "kg/h", "relative_h": "%", "humidity": "g/kg"}
UNITS |= {"pressure": "bar", "time": "s"}
AIR_TO_WATER = '[hot]\nfluid = "air"\n[cold]\nfluid = "water"\n'
EVAPORATOR = '[hot]\nfluid = "water"\n[cold]\nfluid = "evaporating"\n'
CHILLED = {"hot_flow": 2, "hot_in": 12, "hot_out": 7, "cold_in": 4}


def rig_for(names, streams=AIR_TO_WATER, **keys):
    exchanger = '[exchanger]\nid = "coil"\narea = "40 m2"\narrangement = "counterflow"'
    lines = [exchanger, streams, "[channels]"]
    for name in names:
        unit = next((u for word, u in UNITS.items() if word in name), "degC")
        unit = "degC" if "temperature" in name else unit
        lines.append(f'{name} = {{ from = "{name}", unit = "{unit}"{keys.get(name, "")} }}')
    return parse_rig("\n".join(lines), "rig.toml")


def reduced(point=POINT, streams=AIR_TO_WATER, keys=None, **changes):
    readings = {name: value for name, value in (point | changes).items() if value is not None}
    rig = rig_for(readings, streams, **keys or {})
    return reduce_readings(pd.DataFrame([readings]), rig).iloc[0]


def test_a_wet_point_has_the_checked_values_and_no_k():
    point = reduced()
    assert (point["wet"], point["status"]) == (True, "ok")
    duties = point[["q_hot_w", "q_sensible_w", "q_latent_w", "q_cold_w"]].tolist()
    assert duties == pytest.approx([23_104, 16_566, 23_104 - 16_566, 23_080], rel=2e-3)
    assert point["dry_air_flow_kg_s"] == pytest.approx(1.2)
    assert point["condensate_kg_s"] == pytest.approx(2.618e-3, rel=1e-3)
    assert point["moisture_balance_pct"] == pytest.approx(4.71, abs=0.02)
    assert point["apparatus_dew_point_c"] == pytest.approx(11.87, abs=0.03)
    assert point["bypass_factor"] == pytest.approx(0.1076, abs=0.002)
    assert point["ua_enthalpy_kg_s"] == pytest.approx(1.3495, rel=2e-3)
    assert point[["k_w_m2k", "ua_w_k", "dt_mean_k", "effectiveness", "ntu"]].isna().all()


@pytest.mark.parametrize(
    "changes",
    [
        {"humidity_out": 1e3 * W_OUT},
        {"dew_point_out": psychrolib.GetTDewPointFromHumRatio(13.5, W_OUT, P)},
        {"relative_humidity_out": 100 * psychrolib.GetRelHumFromHumRatio(13.5, W_OUT, P)},
        {"wet_bulb_out": 12.8, "hot_flow": 1.2 * (1 + W_OUT), "hot_meter_temperature": 14},
    ],
)
def test_any_hygrometer_and_either_place_of_the_meter_give_the_same(changes):
    point = reduced(**{"wet_bulb_out": None} | changes)
    assert point[["q_hot_w", "dry_air_flow_kg_s"]].tolist() == pytest.approx(
        [23_104, 1.2], rel=1e-4
    )


def test_the_balance_gives_a_wet_air_flow_and_the_drain_keeps_its_own_heat():
    assert reduced(hot_flow=None)["dry_air_flow_kg_s"] == pytest.approx(
        1.2 * 23_080 / 23_104, rel=1e-3
    )
    colder = reduced(condensate_temperature=8.8)["q_hot_w"] - reduced()["q_hot_w"]
    assert colder == pytest.approx(4186 * 2.618e-3 * 4, rel=0.01)


def test_the_uncertainties_are_gtcs():
    point = POINT | {"wet_bulb": None, "wet_bulb_out": None, "humidity": 11.1, "humidity_out": 8.9}
    u = dict.fromkeys(
        ["hot_in", "hot_out", "cold_in", "cold_out", "condensate_temperature"], "0.05 K"
    )
    u |= dict.fromkeys(["humidity", "humidity_out"], "0.08 g/kg")
    u |= dict.fromkeys(["hot_flow", "cold_flow", "condensate"], "1 %")
    found = reduced(
        point, keys={n: f', u = "{x}"' for n, x in u.items()}, condensate_temperature=12
    )
    t1, t2, drain = (GTC.ureal(t, 0.05) for t in (27, 13.5, 12))
    w1, w2 = (GTC.ureal(w, 8e-5) for w in (0.0111, 0.0089))
    dry_air, weighed = GTC.ureal(1, 0.01) * POINT["hot_flow"] / (1 + w1), GTC.ureal(2.5e-3, 2.5e-5)
    h1, h2 = (1006 * t + w * (2_501_000 + 1860 * t) for t, w in ((t1, w1), (t2, w2)))
    duty, lost = dry_air * (h1 - h2 - 4186 * (w1 - w2) * drain), dry_air * (w1 - w2)
    sensible = dry_air * (1006 + 1860 * w2) * (t1 - t2)
    expected = {
        "q_hot_w": duty,
        "q_latent_w": duty - sensible,
        "sensible_ratio": sensible / duty,
        "condensate_kg_s": lost,
        "moisture_balance_pct": 100 * (lost / weighed - 1),
    }
    for name, value in expected.items():
        assert found[[name, f"{name}_u95"]].tolist() == pytest.approx(
            [value.x, 2 * value.u], rel=1e-4
        )


@pytest.mark.parametrize(
    ("lost", "u", "is_wet"),
    [(0.19, None, False), (0.21, None, True), (0.5, 0.2, False), (0.1, 0.02, True)],
)
def test_a_point_is_wet_only_past_the_uncertainty_of_its_drying(lost, u, is_wet):
    point = POINT | {"wet_bulb": None, "wet_bulb_out": None, "condensate": None, "humidity": 8.0}
    keys = dict.fromkeys(["humidity", "humidity_out"], f', u = "{u} g/kg"' if u else "")
    found = reduced(point, keys=keys, humidity_out=8.0 - lost, cold_out=10.6)
    assert (found["wet"], np.isnan(found["k_w_m2k"])) == (is_wet, is_wet)
    if not is_wet:
        assert found["k_w_m2k"] == reduced(point, cold_out=10.6)["k_w_m2k"]
        assert found[["q_latent_w", "sensible_ratio"]].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("changes", "flag", "status"),
    [
        (
            {"hot_out": 20, "wet_bulb_out": 18.5, "cold_out": 8.9, "condensate": 0},
            "moisture_gained",
            "warning",
        ),
        (
            {"hot_out": 20, "wet_bulb_out": 15, "cold_in": 17, "cold_out": 18.9},
            "moisture_lost",
            "warning",
        ),
        ({"wet_bulb_out": None, "dew_point_out": 14.2}, "supersaturated", "warning"),
        ({"wet_bulb_out": 13.6}, None, "warning"),
        ({"wet_bulb_out": 15}, "impossible_humidity", "rejected"),
        ({"condensate": 6}, "moisture_balance", "warning"),
        ({"condensate": 0}, "moisture_balance", "warning"),
        ({"cold_in": -0.4, "cold_out": 4.6}, "frost", "warning"),
        ({"cold_in": 13.2, "cold_out": 18.2}, "unreachable", "rejected"),
        ({"wet_bulb_out": None, "condensate": None}, "wet_surface", "warning"),
    ],
)
def test_what_a_wet_coil_cannot_do_is_flagged(changes, flag, status):
    point = reduced(**changes)
    assert point["status"] == status
    assert flag in point["flags"] if flag else "impossible_humidity" not in point["flags"]


@pytest.mark.parametrize("name", ["wet_bulb", "relative_humidity"])
def test_a_log_is_steady_only_once_its_humidity_is(name):
    time = np.arange(2400)
    settling = np.clip(1 - time / 1200, 0, 1)
    log = pd.DataFrame(POINT, index=time).drop(columns="wet_bulb").assign(time=time)
    log[name] = 19.5 + 4 * settling if name == "wet_bulb" else 49.8 + 25 * settling
    [point] = reduce_readings(log, rig_for(log)).to_dict("records")
    assert point["start_s"] > 1000
    assert point["q_hot_w"] == pytest.approx(23_104, rel=0.01)
    dry_rig = rig_for(log.drop(columns=["wet_bulb_out", "condensate"]))
    assert reduce_readings(log.head(900), dry_rig)["status"].item() != "rejected"
    assert set(reduce_readings(log.head(900), rig_for(log))["status"]) == {"rejected"}


def test_water_against_an_evaporating_side():
    point = reduced(CHILLED, EVAPORATOR)
    assert point[["q_w", "ua_w_k"]].tolist() == pytest.approx([41_960, 8230], rel=1e-3)
    assert (point["status"], point["cold_out_c"]) == ("ok", 4)
    assert point[["cold_flow_kg_s", "balance_pct", "from_balance"]].isna().all()


def test_a_condenser_takes_its_temperature_from_its_pressure_and_not_its_superheat():
    streams = (
        '[hot]\nfluid = { name = "condensing", refrigerant = "R134a" }\n[cold]\nfluid = "water"\n'
    )
    water = {"cold_flow": 2, "cold_in": 25, "cold_out": 35}
    # R134a condenses at 40 °C under 10.166 bar.
    point = reduced(water, streams, hot_pressure=10.166, hot_in=68, hot_out=36, hot_flow=0.45)
    assert point["ua_w_k"] == pytest.approx(2 * 4180 * np.log(3), rel=2e-3)
    assert point["status"] == "ok"
    assert reduced(water, streams, hot_pressure=80)["flags"][0] == "no_saturation"


@pytest.mark.parametrize(("side", "ends"), [("hot", (12, 7)), ("cold", (7, 12))])
def test_one_stream_gives_its_duty_with_its_uncertainty(side, ends):
    names = [f"{side}_{term}" for term in ("flow", "in", "out")]
    keys = dict(zip(names, (', u = "1 %"', ', u = "0.05 K"', ', u = "0.05 K"'), strict=True))
    point = reduced(dict(zip(names, (2, *ends), strict=True)), f'[{side}]\nfluid = "water"\n', keys)
    assert point[["q_w", "q_w_u95"]].tolist() == pytest.approx(
        [41_960, 41_960 * 0.02 * 3**0.5], rel=2e-3
    )
    assert (point["status"], np.isnan(point["ua_w_k"]), np.isnan(point["k_w_m2k"])) == (
        "ok",
        True,
        True,
    )


@pytest.mark.parametrize(
    ("names", "streams", "told"),
    [
        (CHILLED, EVAPORATOR.replace("evaporating", "condensing"), 'write "evaporating"'),
        (["hot_in", "hot_out", "cold_in"], EVAPORATOR, "hot_flow is missing"),
        (CHILLED, '[hot]\nfluid = "water"\n', r"\[cold\] is missing"),
        (["hot_flow", "hot_in", "hot_out"], AIR_TO_WATER, r"remove \[cold\]"),
        (CHILLED, EVAPORATOR + "[standard]\n", "standard conditions are for"),
        ([*CHILLED, "wet_bulb_out"], EVAPORATOR, 'is not "air"'),
        (POINT.keys() - {"wet_bulb"}, AIR_TO_WATER, "inlet humidity"),
        (POINT.keys() - {"wet_bulb_out"}, AIR_TO_WATER, "outlet humidity"),
        (
            CHILLED,
            EVAPORATOR.replace('"evaporating"', '{ name = "evaporating", refrigerant = "R4100A" }'),
            "R410A",
        ),
    ],
)
def test_a_rig_file_that_cannot_work_says_why(names, streams, told):
    with pytest.raises(InputError, match=f"rig.toml.*{told}"):
        rig_for(names, streams)
