"""Sliding supply curves on the terminal."""

from ...sizing.curves.heaters import AirHeater, Heater, Radiators
from ...workflows.cases import SupplyTable
from ..tables import print_facts, print_frame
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


def print_curve(result: SupplyTable, units: UnitSystem) -> None:
    """Print each heater's needs, and the shared supply."""
    plant, frame = result.case.plant, result.table
    shared = len(plant.heaters) > 1
    columns = {n: title for n, title in _HEATER.items() if shared or n != "mixing_share_pct"}
    for name, heater in plant.heaters.items():
        rows = frame.loc[frame["heater"] == name]
        print_frame(rows, columns=columns, units=units, title=_title(name, heater))
    if list(plant.heaters.values()) != [plant.radiator_curve]:
        rows = frame.drop_duplicates("outdoor_c")
        print_frame(rows, columns=_SHARED, units=units, title="Shared supply")
        print_facts(_summary(result, units))


def _title(name: str, heater: Heater) -> str:
    if isinstance(heater, AirHeater):
        return f"{name} (φ = {heater.effectiveness:.4f})"
    assert isinstance(heater, Radiators)
    return f"{name} (exponent {heater.exponent:g})"


def _summary(result: SupplyTable, units: UnitSystem) -> list[tuple[str, str]]:
    plant, outdoor = result.case.plant, result.case.outdoor
    degrees, kelvin = display_unit("t_c", units).text, display_unit("dt_k", units).text
    facts = [
        (
            f"{degrees(reign.coldest)} to {degrees(reign.warmest)}",
            "every heater is off" if reign.heater is None else f"{reign.heater} governs",
        )
        for reign in plant.reigns(outdoor.coldest, outdoor.warmest)
    ]
    shortfall, where = result.worst_shortfall()
    verdict = "is enough throughout"
    if shortfall >= 0.005:
        verdict = f"falls short by up to {kelvin(shortfall)}, at {degrees(where)} outdoors"
    return [*facts, ("The radiator curve", verdict)]
