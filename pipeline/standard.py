"""Volokhov's reduction of a test point to standard conditions."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from ..acquisition.rig import Rig
from ..config.quantities import names_in
from ..thermal.arrangements import SIDES
from ..thermal.arrays import BoolArray, FloatArray, kelvin
from .many_points import MANY
from .reduction import driving_temperatures
from .streams import Values

Partners = NDArray[np.intp]
"""For each point, the position of the run that it is interpolated with, or its own."""

_SAME_FLOW = np.log(1.03)
_LEAST_SPAN = 10.0
_WIDEST_SPAN = 150.0
_FURTHEST_REACH = 3.0  # in spans; a line carried further would magnify the two runs' errors
_ROUNDING = 1e-9


def _hot_mean(values: Values) -> FloatArray:
    hot_in, hot_out, _, _ = driving_temperatures(values)
    return (hot_in + hot_out) / 2


def find_partners(values: Values, rig: Rig, usable: BoolArray) -> Partners:
    """Pair each usable point with one at the same flows and a hot mean at least 10 K away.

    A partner across the standard temperature is best, then one toward it, then one away from it.
    """
    partners = np.arange(usable.size)
    rows = np.flatnonzero(usable)
    t = _hot_mean(values)[rows]
    if rig.standard is None or rows.size < 2 or np.ptp(t) < _LEAST_SPAN - _ROUNDING:
        return partners
    from scipy.spatial import KDTree

    # The flow of a stream that changes phase follows the duty, so it need not agree.
    held = [f"{side}_flow_kg_s" for side in SIDES if not rig.stream(side).changes_phase]
    flows = np.column_stack([np.log(values[name][rows]) / _SAME_FLOW for name in held])
    # Searches for neighbouring flows take the same way through the tree, and run thrice as fast.
    order = np.lexsort(np.floor(flows).T)
    rows, t, flows = rows[order], t[order], flows[order]
    # Scaled so, each search is for any point inside a cube of half-width one.
    half = _WIDEST_SPAN / 2
    tree = KDTree(np.column_stack([flows, t / half]))
    distance = rig.standard.hot_mean - t
    toward = np.where(distance >= 0, 1.0, -1.0)
    least = np.maximum(_LEAST_SPAN, np.abs(distance) / _FURTHEST_REACH)
    for start in (toward * np.maximum(least, np.abs(distance)), toward * least, -toward * least):
        alone = partners[rows] == rows
        centres = np.column_stack([flows, (t + start) / half + np.sign(start)])[alone]
        _, found = tree.query(
            centres,
            p=np.inf,
            distance_upper_bound=1 + _ROUNDING,
            workers=-1 if len(centres) >= MANY else 1,
        )
        matched = np.asarray(found) < rows.size
        partners[rows[alone][matched]] = rows[np.asarray(found)[matched]]
    return partners


def outlet_rules(inputs: Values, partners: Partners) -> ExtensionArray:
    """Name the rule that gives each point's standard outlet temperature."""
    is_given = np.isfinite(inputs.get("cold_out_std", np.nan))
    rules = np.where(is_given, 2, partners != np.arange(partners.size))
    return pd.array(["ratio", "interpolated", "given"], dtype="str").take(rules)


def standard_values(
    inputs: Values, values: Values, rig: Rig, partners: Partners
) -> dict[str, FloatArray]:
    """Return η, and the outlet, flow, duty and k at standard conditions [Volokhov, eq. B-8].

    η = (p_std / p)·(T_out / T_out,std)·(Δt_std / Δt). The first two factors are a density ratio:
    the fan is taken to move the same volume at the outlet. They drop out if mass flow is held.
    """
    standard = rig.standard
    if standard is None:
        return dict.fromkeys(names_in("standard"), np.full(partners.size, np.nan))
    with np.errstate(all="ignore"):
        ratio = _rise_ratio(values, standard.hot_mean, partners)
        outlet = standard.cold_in + ratio * (standard.hot_mean - standard.cold_in)
        given = inputs.get("cold_out_std", outlet)
        outlet = np.where(np.isfinite(given), given, outlet)
        density_ratio = 1.0
        if rig.cold.is_gas and standard.hold == "volume":
            warming = kelvin(values["cold_out_c"]) / kelvin(outlet)
            density_ratio = standard.pressure / values["cold_pressure_pa"] * warming
        rise = values["cold_out_c"] - values["cold_in_c"]
        eta = density_ratio * (outlet - standard.cold_in) / rise
        duty = eta * values["q_w"]
        hot, mean = rig.hot.make_fluid(), standard.hot_mean
        half_drop = duty / (2 * hot.capacity_rate(values["hot_flow_kg_s"], mean, mean))
        dt_mean = rig.exchanger.correction * rig.exchanger.flow_arrangement.mean_difference(
            standard.hot_mean + half_drop, standard.hot_mean - half_drop, standard.cold_in, outlet
        )
        ua = duty / dt_mean
        found = {
            "eta": eta,
            "cold_out_std_c": outlet,
            "cold_flow_std_kg_s": density_ratio * values["cold_flow_kg_s"],
            "q_std_w": duty,
            "k_std_w_m2k": ua / inputs.get("area", rig.exchanger.area or np.nan),
        }
    return {name: np.where(ua > 0, value, np.nan) for name, value in found.items()}


def _rise_ratio(values: Values, at: float, partners: Partners) -> FloatArray:
    """Return Δt_cold / (t_hot,mean − t_cold,in) at the hot mean `at`."""
    t = _hot_mean(values)
    ratio = (values["cold_out_c"] - values["cold_in_c"]) / (t - values["cold_in_c"])
    slope = (ratio[partners] - ratio) / (t[partners] - t)
    return np.where(partners == np.arange(partners.size), ratio, ratio + slope * (at - t))
