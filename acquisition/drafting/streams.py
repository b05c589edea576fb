"""The streams that a file's names allow: which thermometers may be an inlet and its outlet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from ...config.units import Kind, find_conversion
from ...thermal.arrays import FloatArray
from ...thermal.fluids import ATMOSPHERE
from ...thermal.steam import saturation_temperature
from ..rig.signals import PLAUSIBLE_C
from .names import words_of
from .survey import Surveyed

Grid = tuple[Surveyed, ...]

_CHANGING_PHASE = ("steam", "refrigerant")
_CONDENSATE_WORDS = {"condensate", "kondensat", "cond"}
_SATURATION_WORDS = {
    "evaporating": {"evap", "evaporating", "evaporation", "verdampfung", "sat", "saturation"},
    "condensing": {"cond", "condensing", "condensation", "verflussigung", "sat", "saturation"},
}
_RECUPERATOR = (
    ({"extract", "abluft", "eta"}, {"exhaust", "fortluft", "eha"}),
    ({"outdoor", "outside", "fresh", "aussenluft", "oda"}, {"supply", "zuluft", "sup"}),
)
_NUMBERED_UNIT = re.compile(r"(hx|hex|phe|wt|e|unit|coil|exchanger)[-_ ]?\d", re.IGNORECASE)
_MOST_CHOICES = 4
_MOST_UNNAMED = 6
# The thermometers of a grid agree to this many kelvins, or this share of all that are read.
_GRID_KELVIN, _GRID_SHARE = 3.0, 0.25
_SATURATED_KELVIN = 2.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to make a stream. `merit` counts what speaks for it in the names.

    With `is_unnamed`, nothing in them says that its thermometers belong together.
    """

    inlet: Grid
    outlet: Grid
    merit: float
    side: str | None = None
    name: str | None = None
    pressure: Surveyed | None = None
    is_unnamed: bool = False

    @property
    def is_refrigerant(self) -> bool:
        return self.name in _SATURATION_WORDS

    @property
    def columns(self) -> Grid:
        return (*self.inlet, *self.outlet)


class Thermometry:
    """A file's thermometers, with the `unit` of those whose headers have none."""

    def __init__(self, measured: Sequence[Surveyed]) -> None:
        self._measured = measured
        self._all = [found for found in measured if found.meaning.quantity == "temperature"]
        sure = [found for found in self._all if not found.meaning.is_doubtful] or self._all
        self.unit = _temperature_unit([found for found in sure if found.meaning.end] or sure)
        self._span = np.ptp([self._typical(found) for found in sure] or [0])

    def celsius(self, grid: Grid) -> FloatArray:
        """Return the mean of some thermometers in each row."""
        units = (found.column.unit or self.unit for found in grid)
        lines = (find_conversion(unit, Kind.TEMPERATURE) or np.asarray for unit in units)
        t = np.mean([line(found.rows) for line, found in zip(lines, grid, strict=True)], axis=0)
        # A sensor that has died says nothing of which stream it was in.
        plausible = (t > PLAUSIBLE_C[0]) & (t < PLAUSIBLE_C[1])
        return np.where(plausible, t, np.nan) if plausible.any() else t

    def _typical(self, found: Surveyed) -> float:
        return float(np.nanmedian(self.celsius((found,))))

    def candidates(self) -> list[Candidate]:
        """Return every stream that the names allow."""
        groups: dict[object, list[Surveyed]] = {}
        for found in self._all:
            meaning = found.meaning
            if meaning.place in (None, "dry_bulb") and meaning.stream not in _CHANGING_PHASE:
                key = meaning.side or meaning.stream or meaning.others
                groups.setdefault(key, []).append(found)
        named = [stream for group in groups.values() for stream in self._of_group(group)]
        endless = [found for group in groups.values() for found in group if not found.meaning.end]
        pairs = permutations(endless, 2) if len(endless) <= _MOST_UNNAMED else ()
        unnamed = [Candidate((inlet,), (outlet,), 0.0, is_unnamed=True) for inlet, outlet in pairs]
        saturated = *self._steam(), *self._refrigerants()
        return [*named, *saturated, *self._recuperator(), *self._room_air(named), *unnamed]

    def _of_group(self, group: list[Surveyed]) -> Iterator[Candidate]:
        side = group[0].meaning.side
        name = next(filter(None, (found.meaning.stream for found in group)), None)
        ends = [
            [found for found in group if found.meaning.end == end] for end in ("inlet", "outlet")
        ]
        if (side or name) and len(group) == 2 and not any(ends):
            # As with T_hot_1 and T_hot_2: the readings show which is the inlet.
            for inlet, outlet in permutations(group):
                yield Candidate((inlet,), (outlet,), 1.5, side, name)
        apart = not all(self._agree(grid) for end in ends for grid in _grids(end))
        choices = [
            ([(c,) for c in end] if apart else _grids(end))[:_MOST_CHOICES] or [()] for end in ends
        ]
        for inlet, outlet in product(*choices) if any(ends) else ():
            merit = _merit(inlet, outlet) + bool(side) + 0.5 * bool(name)
            # A lone "supply" or "in" may be of anything.
            meaning = (inlet or outlet)[0].meaning
            is_vague = (meaning.either_end and name != "air") or (
                meaning.is_doubtful and not (side or name)
            )
            if is_vague and not (inlet and outlet):
                continue
            yield Candidate(inlet, outlet, merit, side, name)
            if all(found.meaning.either_end for found in (*inlet, *outlet)):
                yield Candidate(outlet, inlet, merit - 0.05, side, name)

    def _agree(self, grid: Grid) -> bool:
        # HX1 and HX2 number two exchangers if they number flows or the other stream's ends too.
        numbers = {found.meaning.numbers for found in grid}
        flows = {c.meaning.numbers for c in self._measured if c.meaning.quantity == "flow"}
        is_prefix = all(_NUMBERED_UNIT.match(found.column.stem) for found in grid)
        if len(grid) > 1 and (numbers <= flows or is_prefix):
            return False
        apart = np.ptp([self._typical(found) for found in grid])
        return bool(apart <= max(_GRID_KELVIN, _GRID_SHARE * self._span))

    def _steam(self) -> Iterator[Candidate]:
        """Steam has one temperature, so no name need say "in", and its pressure will do instead."""
        steam = [found for found in self._measured if found.meaning.stream == "steam"]
        steam = steam if len(steam) > 1 else [c for c in steam if not c.meaning.is_doubtful]
        read = [found for found in steam if found in self._all]
        outlet = [c for c in read if c.meaning.end == "outlet" or is_condensate(c)]
        inlet = [found for found in read if found not in outlet]
        pressures = {c: t for c in self._measured if (t := _boils_at(c)) is not None}
        pressure = next((found for found in pressures if found in steam), None)
        if inlet or pressure:
            yield Candidate(tuple(inlet[:1]), tuple(outlet[:1]), 2.5, None, "steam", pressure)
        for pressure, found in product(pressures, self._all):
            if abs(np.nanmedian(pressures[pressure]) - self._typical(found)) < _SATURATED_KELVIN:
                yield Candidate(
                    (found,), (), 2.4 + 1.2 * bool(found.meaning.side), None, "steam", pressure
                )

    def _refrigerants(self) -> Iterator[Candidate]:
        """The readings show which side a saturation temperature is on."""
        for found, (name, words) in product(self._all, _SATURATION_WORDS.items()):
            written = set(words_of(found.column.stem))
            is_other = found.meaning.stream not in (None, *_CHANGING_PHASE) or "steam" in written
            # "Evaporator in" is where the other stream enters.
            if words & written and not (found.meaning.end or is_other):
                yield Candidate((found,), (), 2.2, None, name)

    def _recuperator(self) -> Iterator[Candidate]:
        def called(words: set[str]) -> Grid:
            return tuple(
                c
                for c in self._measured
                if words & set(words_of(c.column.stem))
                and c.meaning.quantity in ("temperature", None)
            )[:1]

        streams = [(called(inlet), called(outlet)) for inlet, outlet in _RECUPERATOR]
        if all(all(ends) for ends in streams):
            yield from (Candidate(*ends, 3.0, None, "air") for ends in streams)

    def _room_air(self, named: list[Candidate]) -> Iterator[Candidate]:
        """The room's thermometer is an air inlet only where something else speaks of air."""
        room = tuple(found for found in self._all if found.meaning.place == "ambient")[:1]
        air = [stream for stream in named if stream.name == "air"]
        for stream in air:
            if room and not stream.inlet:
                yield Candidate(room, stream.outlet, stream.merit + 0.5, stream.side, "air")
        if room and not air and any(map(is_of_air, self._measured)):
            yield Candidate(room, (), 0.5, None, "air")

    def inlet_of(self, stream: Candidate) -> FloatArray | None:
        """Return a stream's inlet temperature in each row, if anything gives it."""
        boiling = stream.pressure and _boils_at(stream.pressure)
        return self.celsius(stream.inlet) if stream.inlet else boiling


def is_of_air(found: Surveyed) -> bool:
    """Say whether a column is a flow of air, or the signal of a fan or a nozzle."""
    in_cfm = (found.column.unit or "").casefold().endswith("cfm")
    is_flow = found.meaning.quantity == "flow" and found.meaning.stream == "air"
    return in_cfm or is_flow or found.meaning.place in ("fan", "meter")


def is_condensate(found: Surveyed) -> bool:
    return bool(_CONDENSATE_WORDS & set(words_of(found.column.stem)))


def reads_as_gauge(pressure: Surveyed, t: FloatArray) -> bool:
    """Say whether steam at `t` is saturated only if its pressure is gauge, unmarked as it is."""
    as_read, as_gauge = (_boils_at(pressure, above) for above in (0.0, ATMOSPHERE))
    if as_read is None or as_gauge is None:
        return False
    misses = [abs(np.nanmedian(boils - t)) for boils in (as_read, as_gauge)]
    return bool(misses[1] < _SATURATED_KELVIN < misses[0])


def _boils_at(found: Surveyed, above: float = 0.0) -> FloatArray | None:
    if found.meaning.quantity != "pressure" or found.meaning.place or not found.column.unit:
        return None
    if (convert := find_conversion(found.column.unit, Kind.PRESSURE)) is None:
        return None
    return saturation_temperature(
        (convert(found.rows) + (ATMOSPHERE if convert.gauge else above)).clip(1e3, 2e7)
    )


def _merit(inlet: Grid, outlet: Grid) -> float:
    ends = [grid[0] for grid in (inlet, outlet) if grid]
    merit = sum(0.6 if found.meaning.is_doubtful else 1.0 for found in ends)
    alike = {(found.meaning.others, found.meaning.numbers) for found in ends}
    merit -= 0.4 * sum(found.meaning.either_end for found in ends[:1])
    return merit + 0.3 * (len(alike) == 1) - 1e-5 * sum(found.column.index for found in ends)


def _grids(found: Sequence[Surveyed]) -> list[Grid]:
    """Put together the thermometers whose names differ by a number only."""
    grids: dict[str, list[Surveyed]] = {}
    for thermometer in found:
        grids.setdefault(re.sub(r"\d+", "", thermometer.column.name), []).append(thermometer)
    return list(map(tuple, grids.values()))


def _temperature_unit(thermometers: Sequence[Surveyed]) -> str:
    """Guess the unit of thermometers whose headers have none."""
    if stated := next((found.column.unit for found in thermometers if found.column.unit), None):
        return stated
    typical = [found.typical for found in thermometers] or [0]
    if min(typical) > 240:
        return "K"
    return "degF" if min(typical) > 45 and max(typical) > 105 else "degC"
