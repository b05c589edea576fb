"""A truth of another form than any law: Gnielinski's films along a pipe, with local properties."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from ht import turbulent_Gnielinski

from hxlab.acquisition.readings import frame_readings
from hxlab.acquisition.rig import parse_rig
from hxlab.fitting.series import Series
from hxlab.pipeline.readings_to_points import analyse

BORE, LENGTH, WALL, CELLS = 0.02, 8.0, 6e-5, 40
AREA = np.pi * BORE * LENGTH
GLYCOL = "INCOMP::MEG-30%"
GRID = tuple(product((0.25, 0.45, 0.8), repeat=2))
RIG = f"""
test = {{ date = 2026-03-02 }}
hot = {{ fluid = "water", pressure = "10 bar" }}
cold = {{ fluid = "water", pressure = "10 bar" }}
[exchanger]
id = "pipe"
arrangement = "counterflow"
area = "{AREA} m2"
[channels]
hot_flow = {{ from = "hot_flow", unit = "kg/s", u = "0.3 %" }}
cold_flow = {{ from = "cold_flow", unit = "kg/s", u = "0.3 %" }}
hot_in = {{ from = "hot_in", unit = "degC", u = "0.03 K" }}
hot_out = {{ from = "hot_out", unit = "degC", u = "0.03 K" }}
cold_in = {{ from = "cold_in", unit = "degC", u = "0.03 K" }}
cold_out = {{ from = "cold_out", unit = "degC", u = "0.03 K" }}
"""


@cache
def _table(fluid):
    t = np.arange(1.0, 100 if fluid == GLYCOL else 175)
    return t, [PropsSI(name, "T", t + 273.15, "P", 1e6, fluid) for name in "CVL"]


def _film(fluid, flow, t, wall, widening):
    """Return h and the capacity rate. The annulus has `widening` times the bore's flow area."""
    nodes, table = _table(fluid)
    (cp, mu, conductivity), at_wall = ([np.interp(x, nodes, p) for p in table] for x in (t, wall))
    reynolds, prandtl = 4 * flow / (np.pi * BORE * mu * widening), cp * mu / conductivity
    friction = (0.79 * np.log(reynolds) - 1.64) ** -2
    nusselt = np.vectorize(turbulent_Gnielinski)(reynolds, prandtl, friction)
    nusselt *= (prandtl * at_wall[2] / (at_wall[0] * at_wall[1])) ** 0.11
    return nusselt * conductivity / BORE, flow * cp


@cache
def truth(hot_flow, cold_flow, hot_in, cold_in, fouling=0.0, hot_fluid="Water", length=LENGTH):
    """Return the duty and both outlets, by iterating on the two temperature profiles."""
    hot, cold = np.full(CELLS, float(hot_in)), np.full(CELLS, float(cold_in))
    hot_wall, cold_wall = hot, cold
    for _ in range(14):
        h_hot, w_hot = _film(hot_fluid, hot_flow, hot, hot_wall, 1.0)
        h_cold, w_cold = _film("Water", cold_flow, cold, cold_wall, 1.3)
        k = 1 / (1 / h_hot + WALL + fouling + 1 / h_cold)
        ua = k * np.pi * BORE * length / CELLS
        # In each cell the difference decays exponentially, which fixes all heats but for a factor.
        decay = ua * (1 / w_hot - 1 / w_cold)
        heats = ua * np.exp(decay / 2 - np.cumsum(decay))
        heats *= (hot_in - cold_in) / (1 + np.sum(heats / w_cold))
        drops, rises = heats / w_hot, heats / w_cold
        hot = hot_in - np.cumsum(drops) + drops / 2
        cold = cold_in + np.cumsum(rises[::-1])[::-1] - rises / 2
        hot_wall, cold_wall = hot - k * (hot - cold) / h_hot, cold + k * (hot - cold) / h_cold
    return heats.sum(), hot_in - drops.sum(), cold_in + rises.sum()


def readings(hot_in=65, cold_in=40, *, flows=GRID, fouling=0.0, seed=0):
    """Return a test whose outlets are read with a little noise."""
    outlets = np.array([truth(*pair, hot_in, cold_in, fouling)[1:] for pair in flows])
    outlets += np.random.default_rng(seed).normal(0, 0.01, outlets.shape)
    table = pd.DataFrame(flows, columns=["hot_flow", "cold_flow"])
    return table.assign(
        hot_in=hot_in, cold_in=cold_in, hot_out=outlets[:, 0], cold_out=outlets[:, 1]
    )


def series_of(table, rig_text=RIG, run="run"):
    rig = parse_rig(rig_text, "rig.toml")
    return Series.of((analyse(frame_readings(table, rig)).reduction(run), rig, {}))


@cache
def usual_series():
    return series_of(readings())
