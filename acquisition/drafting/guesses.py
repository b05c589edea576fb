"""Guessing which columns feed which channels, from their names, units and readings."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...config.units import Kind, doubt, find_conversion, has_two_meanings
from ..rig.channels import HUMIDITIES
from ..rig.flow_meters import FLOW_KINDS
from .assignment import Assignment, best_assignment
from .names import is_humidity_ratio
from .streams import Thermometry, is_condensate, reads_as_gauge
from .survey import Survey, Surveyed

_REFRIGERANTS = {"hot": "condensing", "cold": "evaporating"}
_BAROMETER_UNITS = {
    "Pa": (80_000, 110_000),
    "hPa": (850, 1100),
    "mmHg": (640, 800),
    "kPa": (85, 110),
    "inHg": (25, 32),
}


@dataclass(frozen=True)
class Guess:
    """Columns for a channel. `unit` is a guess too, for where the header's will not do."""

    columns: tuple[Surveyed, ...]
    unit: str | None = None

    @property
    def lacks_unit(self) -> bool:
        return self.unit is None and (self.columns[0].column.unit is None or bool(self.question))

    @property
    def question(self) -> str | None:
        """What the user must settle about a flow's unit that the header gives."""
        unit = self.columns[0].column.unit
        return doubt(unit, *FLOW_KINDS) if unit and has_two_meanings(unit, *FLOW_KINDS) else None


@dataclass(frozen=True)
class Guesses:
    """The channels and fluids of a rig, and signals that could give a flow once calibrated."""

    channels: dict[str, Guess]
    fluids: dict[str, str]
    signals: dict[str, Surveyed]


def guess_channels(survey: Survey) -> Guesses:
    """Return the likeliest use of a file's columns."""
    labels = (survey.timing.time, survey.timing.date, survey.point and survey.point.column)
    measured = [c for c in survey.columns if c.values.size and c.meaning.place != "derived"]
    measured = [found for found in measured if found.column not in labels]
    thermometry = Thermometry(measured)
    chosen = best_assignment(measured, thermometry)
    channels = {"point": Guess((survey.point,))} if survey.point else {}
    for side, stream in chosen.streams.items():
        for end, grid in (("in", stream.inlet), ("out", stream.outlet)):
            if grid:
                channels[f"{side}_{end}"] = _guess(grid, thermometry.unit)
    channels |= {f"{side}_flow": Guess((found,)) for side, found in chosen.flows.items()}
    if "hot" in chosen.streams and (pressure := chosen.streams["hot"].pressure):
        read = chosen.streams["hot"].columns[:1]
        is_gauge = read and reads_as_gauge(pressure, thermometry.celsius(read))
        channels["hot_pressure"] = Guess(
            (pressure,), f"{pressure.column.unit}(g)" if is_gauge else None
        )
    used = {found for guess in channels.values() for found in guess.columns}
    rest, air, signals = [c for c in measured if c not in used], _air_side(chosen), {}
    for found in rest:
        side, meaning = chosen.side_of(found), found.meaning
        if (meaning.place, meaning.quantity) in (("fan", None), ("meter", "drop")):
            signals.setdefault(f"{side or air or 'cold'}_flow", found)
        # A pressure drop can be done without, so one with no unit is left out and not asked about.
        elif side and meaning.quantity == "drop" and found.typical > 0 and found.column.unit:
            channels.setdefault(f"{side}_dp", Guess((found,)))
    if air:
        channels |= _air_channels(rest, thermometry.unit)
    fluids = _fluids(chosen)
    if fluids["hot"] == "air" and "hot_out" in channels and channels.keys() & HUMIDITIES:
        channels |= _wet_channels(rest, thermometry.unit)
    if len(chosen.streams) == 1 and any(c.meaning.stream == "refrigerant" for c in rest):
        fluids |= {side: name for side, name in _REFRIGERANTS.items() if side not in chosen.streams}
    return Guesses(channels, fluids, signals)


def _guess(columns: Sequence[Surveyed], unit: str) -> Guess:
    return Guess(tuple(columns), None if columns[0].column.unit else unit)


def _air_side(chosen: Assignment) -> str | None:
    return next((side for side, s in reversed(chosen.streams.items()) if s.name == "air"), None)


def _air_channels(others: Sequence[Surveyed], degrees: str) -> dict[str, Guess]:
    """Find the barometer and one measure of the humidity at the inlet."""
    channels: dict[str, Guess] = {}
    others = [found for found in others if found.meaning.end != "outlet"]
    for found in reversed(others):
        if found.meaning.quantity == "pressure" and (unit := _barometer_unit(found)):
            channels["barometer"] = _guess([found], unit)
    humidity = _humidity(others, degrees)
    bulbs = [found for found in others if found.meaning.place == "dry_bulb"]
    return (
        channels
        | humidity
        | ({"dry_bulb": _guess(bulbs[:1], degrees)} if humidity and bulbs else {})
    )


def _humidity(columns: Sequence[Surveyed], degrees: str) -> dict[str, Guess]:
    """Return one measure of humidity, if the columns have any."""
    channels: dict[str, Guess] = {}
    for found in reversed(columns):
        meaning = found.meaning
        if is_humidity_ratio(found.column.unit):
            channels["humidity"] = Guess((found,))
        elif meaning.quantity == "humidity" and 1 < found.typical <= 102:
            channels["relative_humidity"] = _guess([found], "%")
        elif meaning.place in ("wet_bulb", "dew_point"):
            channels[meaning.place] = _guess([found], degrees)
    by_preference = ("relative_humidity", "wet_bulb", "dew_point", "humidity")
    return next(({name: channels[name]} for name in by_preference if name in channels), {})


def _wet_channels(others: Sequence[Surveyed], degrees: str) -> dict[str, Guess]:
    """Find the humidity of the air that leaves a cooling coil, and then its drain."""
    leaving = _humidity([found for found in others if found.meaning.end == "outlet"], degrees)
    channels = {f"{name}_out": guess for name, guess in leaving.items()}
    for found in filter(is_condensate, others if channels else ()):
        if found.meaning.quantity == "flow" and found.column.unit:
            channels.setdefault("condensate", Guess((found,)))
        elif found.meaning.quantity == "temperature":
            channels.setdefault("condensate_temperature", _guess([found], degrees))
    return channels


def _barometer_unit(found: Surveyed) -> str | None:
    """Return the unit in which a pressure reads as the atmosphere's, if there is one."""
    if found.meaning.stream not in (None, "air"):
        return None
    if unit := found.column.unit:
        convert = find_conversion(unit, Kind.PRESSURE)
        plausible = convert and not convert.gauge and 6e4 < convert(found.typical) < 1.1e5
        return unit if plausible else None
    ranges = _BAROMETER_UNITS.items()
    return next((unit for unit, (low, high) in ranges if low < found.typical < high), None)


def _fluids(chosen: Assignment) -> dict[str, str]:
    streams = chosen.streams
    hot, cold = (streams[side].name if side in streams else None for side in ("hot", "cold"))
    return {
        "hot": hot if hot in ("air", "steam", "oil", "glycol", "condensing") else "water",
        "cold": cold if cold in ("air", "oil", "glycol", "evaporating") else "water",
    }
