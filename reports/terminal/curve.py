"""Sliding supply curves on the terminal."""

import numpy as np
import pandas as pd

from ...sizing.curves.case import CurveCase
from ...sizing.curves.heaters import AirHeater, Heater, Radiators
from ...sizing.curves.plant import SupplyCurve
from ..tables import OutputFormat, print_facts, print_frame, warn
from ..units import UnitSystem, display_unit

_SHARED = {
    "outdoor_c": "outdoor",
    "shared_supply_c": "supply",
    "governing": "governed by",
    "radiator_supply_c": "radiator curve",
    "radiator_shortfall_k": "falls short by",
}
_HEATER = {
    "outdoor_c": "outdoor",
    "load_pct": "load",
    "supply_c": "supply",
    "return_c": "return",
    "mixing_share_pct": "mixing share",
}


def curve_frame(curve: SupplyCurve) -> pd.DataFrame:
    """Return a row for each outdoor temperature and heater. One that is off has no temperatures."""
    parts = [
        pd.DataFrame(
            {
                "outdoor_c": curve.outdoor,
                "heater": name,
                "load_pct": 100 * demand.load,
                "supply_c": np.where(demand.load > 0, demand.supply, np.nan),
                "return_c": np.where(demand.load > 0, demand.returned, np.nan),
                "mixing_share_pct": 100 * curve.mixing_share(name),
                "shared_supply_c": curve.supply,
                "governing": curve.governing,
                "radiator_supply_c": curve.radiator_supply,
                "radiator_shortfall_k": curve.shortfall,
            }
        )
        for name, demand in curve.demands.items()
    ]
    return pd.concat(parts).sort_values("outdoor_c", kind="stable", ignore_index=True)


def print_curve(case: CurveCase, output: OutputFormat, units: UnitSystem) -> None:
    """Print the shared supply and each heater's needs, and then the cautions."""
    plant, span = case.plant, (case.outdoor.coldest, case.outdoor.warmest)
    frame = curve_frame(plant.curve(case.temperatures))
    if output != "table":
        print_frame(frame, output)
    else:
        shared = len(plant.heaters) > 1
        columns = {n: title for n, title in _HEATER.items() if shared or n != "mixing_share_pct"}
        for name, heater in plant.heaters.items():
            rows = frame.loc[frame["heater"] == name]
            print_frame(rows, columns=columns, units=units, title=_title(name, heater))
        if list(plant.heaters.values()) != [plant.radiator_curve]:
            rows = frame.drop_duplicates("outdoor_c")
            print_frame(rows, columns=_SHARED, units=units, title="Shared supply")
            print_facts(_summary(case, units))
    for caution in plant.cautions(*span):
        warn(caution)


def _title(name: str, heater: Heater) -> str:
    if isinstance(heater, AirHeater):
        return f"{name} (φ = {heater.effectiveness:.4f})"
    assert isinstance(heater, Radiators)
    return f"{name} (exponent {heater.exponent:g})"


def _summary(case: CurveCase, units: UnitSystem) -> list[tuple[str, str]]:
    plant, span = case.plant, (case.outdoor.coldest, case.outdoor.warmest)
    degrees, kelvin = display_unit("t_c", units).text, display_unit("dt_k", units).text
    facts = [
        (
            f"{degrees(reign.coldest)} to {degrees(reign.warmest)}",
            "every heater is off" if reign.heater is None else f"{reign.heater} governs",
        )
        for reign in plant.reigns(*span)
    ]
    # The shortfall peaks at a kink, so the table's own rows are searched too.
    curve = plant.curve(np.union1d(plant.survey(*span).outdoor, case.temperatures))
    worst = curve.shortfall.argmax()
    verdict = "is enough throughout"
    if curve.shortfall[worst] >= 0.005:
        verdict = (
            f"falls short by up to {kelvin(curve.shortfall[worst])}, "
            f"at {degrees(curve.outdoor[worst])} outdoors"
        )
    return [*facts, ("The radiator curve", verdict)]
