"""Published correlations, each as the h·A of one side of a unit."""

from collections.abc import Callable
from functools import partial

import ht
import numpy as np
from fluids import AirCooledExchanger
from scipy.interpolate import RectBivariateSpline

from .substances import AIR, Array, Substance
from .unit import Film

LAMINAR, TURBULENT = 2300, 4000
ENLARGEMENT = 1.17
"""A corrugated plate's area over its projection."""

# Nu(Re, Pr, the chevrons' angle from the flow), and the author's exponent of μ/μ_wall.
PLATES: dict[str, tuple[Callable[[float, float, float], float], float]] = {
    "Martin": (ht.Nu_plate_Martin, 1 / 6),
    "Kumar": (lambda re, pr, angle: ht.Nu_plate_Kumar(re, pr, 90 - angle), 0.17),
    "Khan": (ht.Nu_plate_Khan_Khan, 0.14),
    "Muley-Manglik": (
        partial(ht.Nu_plate_Muley_Manglik, plate_enlargement_factor=ENLARGEMENT),
        0.14,
    ),
}
BANKS = ("Zukauskas", "ESDU 73031", "HEDH")
FINS = ("Briggs-Young", "ESDU high fin", "Ganguli")


def _film(
    substance: Substance,
    nusselt: Callable[[Array, Array], Array],
    at_wall: tuple[str, float],
    *,
    length: float,
    flow_area: float,
    area: float,
) -> Film:
    """`at_wall` has the property whose ratio, bulk to wall, corrects Nu, and its exponent."""
    quantity, exponent = at_wall

    def film(flow: Array, t: Array, wall: Array) -> Array:
        reynolds = flow / flow_area * length / substance("viscosity", t)
        correction = (substance(quantity, t) / substance(quantity, wall)) ** exponent
        nu = nusselt(reynolds, substance("prandtl", t)) * correction
        return nu * substance("conductivity", t) / length * area

    return film


def between_plates(
    substance: Substance, correlation: str, angle: float, gap: float, flow_area: float, area: float
) -> Film:
    relation, exponent = PLATES[correlation]
    nusselt = np.vectorize(lambda re, pr: relation(re, pr, angle), otypes=[float])
    sizes = {"length": 2 * gap / ENLARGEMENT, "flow_area": flow_area, "area": area}
    return _film(substance, nusselt, ("viscosity", exponent), **sizes)


def in_tubes(substance: Substance, bore: float, length: float, circuits: float) -> Film:
    """Gnielinski's film, which falls along a straight line to Hausen's laminar one."""

    def nusselt(reynolds: Array, prandtl: Array) -> Array:
        high, low = np.maximum(reynolds, TURBULENT), np.minimum(reynolds, LAMINAR)
        turbulent = ht.turbulent_Gnielinski(high, prandtl, (1.8 * np.log10(high) - 1.5) ** -2)
        laminar = ht.laminar_entry_thermal_Hausen(low, prandtl, length, bore)
        return laminar + np.interp(reynolds, (LAMINAR, TURBULENT), (0, 1)) * (turbulent - laminar)

    flow_area, area = circuits * np.pi * bore**2 / 4, circuits * np.pi * bore * length
    return _film(substance, nusselt, ("prandtl", 0.11), length=bore, flow_area=flow_area, area=area)


def over_tubes(
    substance: Substance,
    correlation: str,
    diameter: float,
    pitch: float,
    flow_area: float,
    area: float,
) -> Film:
    """A deep bank on a triangular pitch. `flow_area` is that of the gaps between the tubes."""
    bank = {"tube_rows": 20, "pitch_normal": pitch, "pitch_parallel": pitch * np.sqrt(3) / 2}
    relation, length = {
        "Zukauskas": (ht.Nu_Zukauskas_Bejan, diameter),
        "ESDU 73031": (ht.Nu_ESDU_73031, diameter),
        "HEDH": (partial(ht.Nu_HEDH_tube_bank, Do=diameter), np.pi * diameter / 2),
    }[correlation]
    if correlation == "HEDH":  # Its velocity is that in the empty shell.
        flow_area *= pitch / (pitch - diameter)
    nusselt = np.vectorize(partial(relation, **bank), otypes=[float])
    sizes = {"length": length, "flow_area": flow_area, "area": area}
    return _film(substance, nusselt, ("prandtl", 0.25), **sizes)


def over_fins(correlation: str, coil: AirCooledExchanger, fin_conductivity: float) -> Film:
    """Air over round fins, with their efficiency. It is smooth and slow, so it is tabulated."""
    names = ["A", "A_min", "A_increase", "A_fin", "A_tube_showing"]
    names += ["tube_diameter", "fin_diameter", "fin_thickness", "bare_length"]
    if correlation != "Briggs-Young":
        names += ["pitch_parallel", "pitch_normal", "tube_rows"]
    relation = dict(
        zip(FINS, (ht.h_Briggs_Young, ht.h_ESDU_high_fin, ht.h_Ganguli_VDI), strict=True)
    )
    geometry = {name: getattr(coil, name) for name in names} | {"k_fin": fin_conductivity}

    def conductance(flow: float, t: float) -> float:
        keys = {"rho": "density", "Cp": "cp", "mu": "viscosity", "k": "conductivity"}
        air = {key: float(AIR(quantity, t)) for key, quantity in keys.items()}
        return relation[correlation](m=flow, **geometry, **air) * coil.A / coil.A_increase

    flows, ts = coil.A_face * np.geomspace(0.1, 30, 14), np.linspace(AIR.coldest, AIR.hottest, 6)
    table = np.log([[conductance(flow, t) for t in ts] for flow in flows])
    spline = RectBivariateSpline(np.log(flows), ts, table)
    return lambda flow, t, _wall: np.exp(spline.ev(np.log(flow), t))
