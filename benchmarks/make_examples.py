"""Write the readings of the synthetic examples, from physical units.

It prints the true duties that the examples' rig files quote.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from fluids import friction_factor, friction_plate_Martin_1999
from physical.designs import FinnedCoil, PlatePack, tube_bank
from physical.films import ENLARGEMENT
from physical.substances import AIR, WATER, Array
from physical.wet import CoolingCoil

DATA = Path(__file__).parents[1] / "data"
ANY_FLOWS = (0.0, np.inf)
TESTED = PlatePack("Martin", 60, 2.2e-3, 0.15, 1.8 / (15 * 0.15 * ENLARGEMENT), 5e-4, 8)
COOLER = PlatePack("Martin", 30, 3.5e-3, 0.2, 2 / (23 * 0.2 * ENLARGEMENT), 6e-4, 12)
STARTED, CLEANED = pd.Timestamp("2023-01-10"), pd.Timestamp("2024-04-02")
ASYMPTOTE, TIME_CONSTANT_DAYS = 2.6e-4, 300


def pressure_drop(pack: PlatePack, flow: Array, t: Array) -> Array:
    """Return the drop along the plates, in kPa."""
    flux, diameter = flow / pack.flow_area, 2 * pack.gap / ENLARGEMENT
    reynolds = flux * diameter / WATER("viscosity", t)
    friction = np.vectorize(friction_plate_Martin_1999)(reynolds, pack.angle)
    return friction * pack.length / diameter * flux**2 / (2 * WATER("density", t)) / 1e3


def certificate(random: np.random.Generator) -> pd.DataFrame:
    """Twelve points, in turn at two levels of temperature, each read five times."""
    unit = TESTED.unit(WATER, WATER, ANY_FLOWS, ANY_FLOWS)
    for name, inlets in (("design", (80, 50)), ("control", (62, 42))):
        print(f"{name}: {unit.run(1.5, 1.8, *inlets, fouling=1e-4).duty / 1e3:.1f} kW, fouled")
    hot, cold = (each.ravel() for each in np.meshgrid((0.7, 1.1, 1.5, 2.0), (1.0, 1.6, 2.3)))
    warm = (np.arange(12) + np.arange(12) // 4) % 2 == 0
    true = {
        "hot_flow": hot * random.normal(1, 0.01, 12),
        "cold_flow": cold * random.normal(1, 0.01, 12),
        "hot_in": random.normal(np.where(warm, 80, 62), 0.3),
        "cold_in": random.normal(np.where(warm, 50, 42), 0.3),
    }
    _, true["hot_out"], true["cold_out"] = unit.run(**true)
    for side in ("hot", "cold"):
        mean = (true[f"{side}_in"] + true[f"{side}_out"]) / 2
        true[f"{side}_dp"] = pressure_drop(TESTED, true[f"{side}_flow"], mean)
    table = {"point": np.arange(1, 13).repeat(5)}
    for name, u in (("hot_flow", 0.003), ("cold_flow", 0.01 / 3**0.5)):
        read = true[name].repeat(5) * random.normal(random.normal(1, u), 0.002, 60)
        table[f"{name} [kg/s]"] = [f"{value:.3f}" for value in read]
    for name in ("hot_in", "hot_out", "cold_in", "cold_out", "hot_dp", "cold_dp"):
        symbol, u = ("kPa", 0.1) if name.endswith("dp") else ("degC", 0.04)
        read = true[name].repeat(5) + random.normal(random.normal(0, u), u / 2, 60)
        table[f"{name} [{symbol}]"] = [f"{value:.2f}" for value in read]
    return pd.DataFrame(table)


def fouling(random: np.random.Generator) -> pd.DataFrame:
    """Nine points of the clean unit, and then two each month, as the river warms and cools."""
    grid = [(STARTED, hot, cold) for hot in (0.5, 1, 2) for cold in (0.6, 1.2, 2.4)]
    months = (STARTED + pd.DateOffset(months=count) for count in range(1, 27))
    monthly = [(date, *flows) for date in months for flows in ((0.8, 1), (1.6, 2))]
    tests = pd.DataFrame(grid + monthly, columns=["date", "hot flow", "cold flow"])
    dates = pd.DatetimeIndex(tests["date"])
    days = np.where(dates < CLEANED, (dates - STARTED).days, (dates - CLEANED).days)
    season = -6 * np.cos(2 * np.pi * (dates.day_of_year - 20) / 365)
    hot_in, cold_in = random.normal(70, 1.5, len(tests)), random.normal(15 + season, 1)
    deposit = ASYMPTOTE * -np.expm1(-days / TIME_CONSTANT_DAYS)
    unit = COOLER.unit(WATER, WATER, ANY_FLOWS, ANY_FLOWS)
    flows = tests["hot flow"].to_numpy(), tests["cold flow"].to_numpy()
    _, hot_out, cold_out = unit.run(*flows, hot_in, cold_in, deposit)
    for name in ("hot flow", "cold flow"):
        tests[name] = [f"{value:.3f}" for value in random.normal(tests[name], 0.007 * tests[name])]
    ends = {"hot in": hot_in, "hot out": hot_out, "cold in": cold_in, "cold out": cold_out}
    for name, true in ends.items():
        tests[name] = [f"{value:.2f}" for value in random.normal(true, 0.1)]
    return tests


def cooling(random: np.random.Generator) -> pd.DataFrame:
    """Nine points of a chilled-water coil that stays dry, and six in which it drips."""
    design = CoolingCoil().run(*np.array([[1.2 / 1.0111], [27.0], [0.0111], [1.0], [7.0]]))
    print(f"cooling: {design['duty'].item() / 1e3:.2f} kW")
    read = CoolingCoil().tests(random)
    read["condensate"] = (3600 * read["condensate"]).where(read.index >= 9)
    headers = {
        "hot_flow": "air flow [kg/s]",
        "hot_in": "air in dry bulb [degC]",
        "wet_bulb": "air in wet bulb [degC]",
        "hot_out": "air out dry bulb [degC]",
        "wet_bulb_out": "air out wet bulb [degC]",
        "cold_flow": "water flow [kg/s]",
        "cold_in": "water in [degC]",
        "cold_out": "water out [degC]",
        "condensate": "condensate [kg/h]",
    }
    read = read.round({name: 3 if "flow" in name else 2 for name in read}).rename(columns=headers)
    return pd.concat([pd.DataFrame({"point": read.index + 1}), read], axis=1)


def heater(random: np.random.Generator, rows: int) -> pd.DataFrame:
    """Twelve points of an air heater with round fins, whose air side has f = 0.11·Re^−0.25."""
    coil = FinnedCoil("Briggs-Young", tube_bank(rows, 3, 4.0, 0.016, 0.036, (9e-3, 3e-4, 2.5e-3)))
    print(*(f"[{name}]\n{keys}" for name, keys in coil.rig_keys().items()), sep="\n")
    waters, airs = rows * np.array([0.13, 0.21, 0.35, 0.6]), (0.5, 1.0, 1.9)
    hot, cold = (each.ravel() * random.normal(1, 0.01, 12) for each in np.meshgrid(waters, airs))
    true = {"hot_flow": hot, "cold_flow": cold}
    true |= {"hot_in": random.normal(75, 0.3, 12), "cold_in": random.normal(18, 0.3, 12)}
    _, true["hot_out"], true["cold_out"] = coil.unit(WATER, ANY_FLOWS, ANY_FLOWS).run(**true)
    water, air = ((true[f"{side}_in"] + true[f"{side}_out"]) / 2 for side in ("hot", "cold"))
    bank, flux = coil.geometry, hot / (coil.tubes * np.pi * coil.bore**2 / 4)
    darcy = np.vectorize(friction_factor)(flux * coil.bore / WATER("viscosity", water))
    heads = darcy * bank.tube_length / coil.bore + 1.5
    true["hot_dp"] = heads * flux**2 / (2 * WATER("density", water))
    flux, (first, last) = (
        cold / bank.A_min,
        (AIR("density", true[f"cold_{e}"]) for e in ("in", "out")),
    )
    f = 0.11 * (flux * coil.hydraulic_diameter / AIR("viscosity", air)) ** -0.25
    heads = (1 + (bank.A_min / bank.A_face) ** 2) * (first / last - 1)
    heads += f * bank.A / bank.A_min * (1 + first / last) / 2
    true["cold_dp"] = heads * flux**2 / (2 * first)
    table = {"point": np.arange(1, 13).repeat(3)}
    for name, u, symbol, places in (
        *(("hot_flow", 0.003, "kg/s", 4), ("cold_flow", 0.01, "kg/s", 3)),
        *((f"hot_{end}", 0.03, "degC", 2) for end in ("in", "out")),
        *((f"cold_{end}", 0.1, "degC", 2) for end in ("in", "out")),
        *(("hot_dp", 0.01, "Pa", 0), ("cold_dp", 0.01, "Pa", 1)),
    ):
        error, values = random.normal(random.normal(0, u), u / 3, 36), true[name].repeat(3)
        read = values + error if symbol == "degC" else values * (1 + error)
        header = name.replace("hot_", "water ").replace("cold_", "air ")
        table[f"{header} [{symbol}]"] = [f"{value:.{places}f}" for value in read]
    return pd.DataFrame(table)


if __name__ == "__main__":
    files = {certificate: "readings.csv", fouling: "tests.csv", cooling: "points.csv"}
    for make, name in files.items():
        make(np.random.default_rng(1)).to_csv(DATA / make.__name__ / name, index=False)
    for rows in (2, 4):
        table = heater(np.random.default_rng(rows), rows)
        table.to_csv(DATA / "heater" / f"{rows}-rows.csv", index=False)
