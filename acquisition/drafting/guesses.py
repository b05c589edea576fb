"""Guessing which columns feed which channels, from their names, units and readings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...config.units import Kind, find_conversion
from .names import words_of
from .survey import Survey, Surveyed

_POINT_WORDS = {"point", "run", "test", "trial", "case", "experiment", "exp", "punkt", "versuch"}
_COUNTER_WORDS = {"setpoint", "step", "stage"}
_CONDENSATE_WORDS = {"condensate", "kondensat"}
_BAROMETER_UNITS = {
    "Pa": (80_000, 110_000),
    "hPa": (850, 1100),
    "mmHg": (640, 800),
    "kPa": (85, 110),
    "inHg": (25, 32),
}


@dataclass(frozen=True)
class Guess:
    """Columns for a channel. `unit` is set only where the header has none, and is a guess too."""

    columns: tuple[Surveyed, ...]
    unit: str | None = None

    @property
    def lacks_unit(self) -> bool:
        return self.unit is None and self.columns[0].column.unit is None


@dataclass
class _Thermometers:
    """The thermometers whose names put them in one stream."""

    side: str | None
    name: str | None
    inlet: list[Surveyed] = field(default_factory=list)
    outlet: list[Surveyed] = field(default_factory=list)


@dataclass(frozen=True)
class Guesses:
    """The channels and fluids of a rig, and signals that could give a flow once calibrated."""

    channels: dict[str, Guess]
    fluids: dict[str, str]
    signals: dict[str, Surveyed]


def guess_channels(survey: Survey) -> Guesses:
    """Return the likeliest use of a file's columns."""
    measured = [c for c in survey.columns if c.values.size and c.meaning.place != "derived"]
    streams = _streams([c for c in measured if c.meaning.quantity == "temperature"])
    steam = [c for c in measured if c.meaning.stream == "steam"]
    if steam and "hot" not in streams:
        # Steam has one temperature, so its thermometer's name need not say "in".
        inlet = [c for c in steam if c.meaning.quantity == "temperature"]
        inlet = [c for c in inlet if not _CONDENSATE_WORDS & set(words_of(c.column.stem))]
        streams = {"hot": _Thermometers("hot", "steam", inlet), **streams}
    channels: dict[str, Guess] = {}
    if point := _point(survey):
        channels["point"] = Guess((point,))
    thermometers = [c for stream in streams.values() for c in (*stream.inlet, *stream.outlet)]
    degrees = _temperature_unit(thermometers)
    for side, stream in streams.items():
        for end, found in (("in", stream.inlet), ("out", stream.outlet)):
            if found:
                channels[f"{side}_{end}"] = _guess(_grid(found), degrees)
    signals = {}
    for found in measured:
        side = _side_of(found, streams)
        quantity, place = found.meaning.quantity, found.meaning.place
        if (place, quantity) in (("fan", None), ("meter", "drop")):
            signals[f"{side or _air_side(streams) or 'cold'}_flow"] = found
        elif side and quantity in ("flow", "drop") and found.typical > 0:
            channel = f"{side}_flow" if quantity == "flow" else f"{side}_dp"
            _offer(channels, channel, Guess((found,)))
    pressures = [c for c in steam if c.meaning.quantity == "pressure" and c.column.unit]
    if pressures and streams["hot"].name == "steam":
        channels["hot_pressure"] = Guess((pressures[0],))
    if _air_side(streams):
        channels |= _air_channels([c for c in measured if c not in thermometers], degrees)
    # A pressure drop can be done without, so one with no unit is left out and not asked about.
    channels = {n: g for n, g in channels.items() if not (n.endswith("_dp") and g.lacks_unit)}
    return Guesses(channels, _fluids(streams), signals)


def _guess(columns: Sequence[Surveyed], unit: str) -> Guess:
    return Guess(tuple(columns), None if columns[0].column.unit else unit)


def _offer(channels: dict[str, Guess], name: str, guess: Guess) -> None:
    """Keep the first column for a channel, unless only a later one has a unit."""
    if name not in channels or (channels[name].lacks_unit and not guess.lacks_unit):
        channels[name] = guess


def _point(survey: Survey) -> Surveyed | None:
    for found in survey.columns:
        words = set(words_of(found.column.stem)) - {"no", "nr", "number", "id", "name", "label"}
        if found.column.unit or found.content in ("empty", "dates", "times") or len(words) != 1:
            continue
        steps = set(np.diff(found.values))
        counts_up = steps in ({1}, {0, 1}) and found.values[0] <= 1
        # One label throughout a log names the whole run, and would make it a single point.
        varies = steps - {0} or len(set(survey.table.first_cells(found.column))) > 1
        if words <= _POINT_WORDS and (varies or survey.time is None):
            return found
        if words <= _COUNTER_WORDS and counts_up:
            return found
    return None


def _streams(thermometers: Sequence[Surveyed]) -> dict[str, _Thermometers]:
    """Sort the inlet and outlet thermometers into a hot and a cold stream."""
    groups: dict[str | None, _Thermometers] = {}
    for found in thermometers:
        meaning = found.meaning
        if meaning.end and meaning.place in (None, "dry_bulb"):
            stream = groups.setdefault(
                meaning.side or meaning.stream, _Thermometers(meaning.side, None)
            )
            stream.name = stream.name or meaning.stream
            (stream.inlet if meaning.end == "inlet" else stream.outlet).append(found)
    streams = sorted(groups.values(), key=lambda s: not (s.inlet and s.outlet))[:2]
    ambient = [found for found in thermometers if found.meaning.place == "ambient"][:1]
    if ambient and len(streams) == 1 and streams[0].name != "air":
        streams.append(_Thermometers(None, "air"))
    for stream in streams:
        if stream.name == "air" and not stream.inlet:
            stream.inlet = ambient
    if not streams:
        return {}
    sides = ("hot", "cold") if _first_is_hot(streams) else ("cold", "hot")
    return dict(sorted(zip(sides, streams, strict=False), key=lambda item: item[0] != "hot"))


def _first_is_hot(streams: Sequence[_Thermometers]) -> bool:
    first, other = streams[0], streams[-1]
    if first.side or other.side:
        return first.side == "hot" if first.side else other.side == "cold"
    if other is not first and first.inlet and other.inlet:
        return _celsius(first.inlet[0]) > _celsius(other.inlet[0])
    has_both_ends = first.inlet and first.outlet
    return not has_both_ends or _celsius(first.inlet[0]) > _celsius(first.outlet[0])


def _celsius(found: Surveyed) -> float:
    convert = find_conversion(found.column.unit or "degC", Kind.TEMPERATURE)
    return convert(found.typical) if convert else found.typical


def _temperature_unit(thermometers: Sequence[Surveyed]) -> str:
    """Guess the unit of thermometers whose headers have none."""
    if stated := next((found.column.unit for found in thermometers if found.column.unit), None):
        return stated
    typical = [found.typical for found in thermometers] or [0]
    if min(typical) > 240:
        return "K"
    return "degF" if min(typical) > 45 and max(typical) > 105 else "degC"


def _grid(found: Sequence[Surveyed]) -> list[Surveyed]:
    """Keep the first thermometer, with those whose names differ from its by a number only."""
    patterns = [re.sub(r"\d+", "", thermometer.column.name) for thermometer in found]
    return [other for other, own in zip(found, patterns, strict=True) if own == patterns[0]]


def _air_side(streams: dict[str, _Thermometers]) -> str | None:
    return next((side for side in reversed(streams) if streams[side].name == "air"), None)


def _side_of(found: Surveyed, streams: dict[str, _Thermometers]) -> str | None:
    """Say which stream a flow or a pressure drop belongs to."""
    meaning = found.meaning
    if meaning.side:
        return meaning.side
    in_air = (found.column.unit or "").casefold().endswith("cfm") or meaning.place == "fan"
    name = meaning.stream or ("air" if in_air else None)
    tests: list[Callable[[_Thermometers], bool]] = [lambda stream: stream.name == name]
    if meaning.quantity == "flow" and name != "air":
        tests.append(lambda stream: stream.name != "air")
    for test in tests:
        if len(sides := [side for side, stream in streams.items() if test(stream)]) == 1:
            return sides[0]
    return None


def _air_channels(others: Sequence[Surveyed], degrees: str) -> dict[str, Guess]:
    """Find the barometer and one measure of humidity."""
    channels: dict[str, Guess] = {}
    for found in reversed(others):
        meaning = found.meaning
        if meaning.end == "outlet":
            continue
        if meaning.quantity == "pressure" and (unit := _barometer_unit(found)):
            channels["barometer"] = _guess([found], unit)
        elif meaning.quantity == "humidity" and 1 < found.typical <= 100:
            channels["relative_humidity"] = _guess([found], "%")
        elif meaning.place in ("wet_bulb", "dry_bulb", "dew_point"):
            channels[meaning.place] = _guess([found], degrees)
    by_preference = ("relative_humidity", "wet_bulb", "dew_point")
    humidities = [name for name in by_preference if name in channels]
    spare = humidities[1:] if humidities else ["dry_bulb"]
    return {name: guess for name, guess in channels.items() if name not in spare}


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


def _fluids(streams: dict[str, _Thermometers]) -> dict[str, str]:
    hot, cold = (streams[side].name if side in streams else None for side in ("hot", "cold"))
    return {
        "hot": hot if hot in ("air", "steam", "oil", "glycol") else "water",
        "cold": cold if cold in ("air", "oil", "glycol") else "water",
    }
