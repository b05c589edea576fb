"""Of the assignments of columns that the names allow, the one that the readings bear out.

The hot stream must cool and the cold one warm. Then the names and a rough heat balance decide.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ...config.units import Kind, find_conversion
from ...thermal.arrays import BoolArray, FloatArray
from .streams import Candidate, Thermometry, is_of_air
from .survey import Surveyed

# Heat capacity and density, near enough to tell one assignment from another.
_PROPERTIES = {"air": (1010.0, 1.17), "oil": (2000.0, 860.0), "glycol": (3600.0, 1040.0)}
_WATER = (4185.0, 992.0)
_LATENT_HEAT = 2.25e6
_SLACK_K = 1.0
_CLOSES = 0.15
_CLEAR_LEAD = 0.5
_MOST_FLOWS = 4


@dataclass(frozen=True)
class Assignment:
    """The stream and the flow of each side that has one.

    With `by_balance`, no name supports its streams, or the side of one of its flows.
    """

    streams: dict[str, Candidate] = field(default_factory=dict)
    flows: dict[str, Surveyed] = field(default_factory=dict)
    merit: float = 0.0
    by_balance: bool = False

    def side_of(self, found: Surveyed) -> str | None:
        """Say which stream a flow or a pressure drop is named for."""
        meaning, streams = found.meaning, self.streams
        if meaning.side:
            named = (side for side in streams if streams[side].side == meaning.side)
            return next(named, meaning.side)
        name = meaning.stream or ("air" if is_of_air(found) and meaning.place != "meter" else None)
        tests = [
            lambda s: name and s.name == name,
            lambda s: any(meaning.others & other.meaning.others for other in s.columns),
        ]
        if meaning.quantity == "flow" and name not in ("air", "steam"):
            tests.append(
                lambda s: s.name != "air" and (s.name != "steam" or not _may_be_mass(found))
            )
        metered = {side: stream for side, stream in streams.items() if not stream.is_refrigerant}
        for test in tests:
            if len(sides := [side for side, stream in metered.items() if test(stream)]) == 1:
                return sides[0]
        return None


def best_assignment(measured: Sequence[Surveyed], thermometry: Thermometry) -> Assignment:
    """Return the best assignment, with nothing in it that another would fit as well."""
    flows = [c for c in measured if c.meaning.quantity == "flow" and np.nanmax(c.values) > 0]
    candidates = [None, *thermometry.candidates()]
    found = [Assignment()]
    for hot, cold in product(candidates, repeat=2):
        streams = {side: stream for side, stream in (("hot", hot), ("cold", cold)) if stream}
        if (
            streams
            and _names_allow(streams)
            and (trial := _Trial(streams, thermometry)).is_possible()
        ):
            found += trial.with_flows(flows)
    best, *others = sorted(found, key=lambda assignment: -assignment.merit)
    rivals = (other for other in others if other.merit > best.merit - _CLEAR_LEAD)
    if best.by_balance and any(other.by_balance for other in rivals):
        return max((other for other in others if not other.by_balance), key=lambda a: a.merit)
    return best


def _names_allow(streams: dict[str, Candidate]) -> bool:
    columns = [found for stream in streams.values() for found in stream.columns]
    names = {side: stream.name for side, stream in streams.items()}
    if len(set(columns)) < len(columns) or names.get("cold") in ("steam", "condensing"):
        return False
    if refrigerants := sum(stream.is_refrigerant for stream in streams.values()):
        others = [s for s in streams.values() if s.inlet and s.outlet and s.name != "steam"]
        return names.get("hot") != "evaporating" and refrigerants == len(others) == 1
    # What steam heats may well be called hot water.
    return names.get("hot") == "steam" or all(s.side in (None, side) for side, s in streams.items())


def _may_be_mass(found: Surveyed) -> bool:
    return not (found.column.unit and find_conversion(found.column.unit, Kind.VOLUME_FLOW))


class _Trial:
    """A choice of streams, on the rows in which the exchanger is at work."""

    def __init__(self, streams: dict[str, Candidate], thermometry: Thermometry) -> None:
        self._streams = streams
        ends: dict[str, FloatArray | None] = {}
        for side, stream in streams.items():
            ends[f"{side}_in"] = thermometry.inlet_of(stream)
            ends[f"{side}_out"] = thermometry.celsius(stream.outlet) if stream.outlet else None
        read = {name: values for name, values in ends.items() if values is not None}
        span = np.nan_to_num(np.ptp(list(read.values()), axis=0))
        self._rows: BoolArray = span >= 0.7 * np.quantile(span, 0.9, method="lower")
        self._t = {name: values[self._rows] for name, values in read.items()}

    def _excess(self, warmer: str, cooler: str) -> FloatArray | None:
        both = warmer in self._t and cooler in self._t
        return self._t[warmer] - self._t[cooler] if both else None

    def is_possible(self) -> bool:
        condenses = "hot" in self._streams and self._streams["hot"].name == "steam"
        orders = {
            ("hot_in", "hot_out"): -5 * _SLACK_K if condenses else 0.0,
            ("cold_out", "cold_in"): 0.0,
            ("hot_in", "cold_in"): 0.0,
            ("hot_out", "cold_in"): -_SLACK_K,
            ("hot_in", "cold_out"): -_SLACK_K,
        }
        excesses = ((self._excess(*pair), least) for pair, least in orders.items())
        return all(e is None or (e > least).sum() >= (e <= least).sum() for e, least in excesses)

    def with_flows(self, flows: list[Surveyed]) -> Iterator[Assignment]:
        """Yield the assignment with each choice of flows that the names or the balance support."""
        streams = self._streams
        bare = Assignment(
            streams, {}, sum(s.merit for s in streams.values()) + 1e-3 * ("hot" in streams)
        )
        # Where no name is understood, the c of Qc may as well be chaud.
        is_unnamed = any(stream.is_unnamed for stream in streams.values())
        named = {found: None if is_unnamed else bare.side_of(found) for found in flows}
        options = (
            [None, *[found for found in flows if named[found] in (side, None)][:_MOST_FLOWS]]
            for side in ("hot", "cold")
        )
        for hot, cold in product(*options):
            chosen = {side: found for side, found in (("hot", hot), ("cold", cold)) if found}
            if (hot and hot is cold) or any(
                s in streams and streams[s].is_refrigerant for s in chosen
            ):
                continue
            unnamed = {s for s, c in chosen.items() if not (named[c] or self._numbered_alike(s, c))}
            by_balance = is_unnamed or bool(unnamed)
            miss = self._imbalance(chosen)
            if by_balance and not miss < _CLOSES:
                continue
            merit = bare.merit + sum(
                _flow_merit(c, is_named=s not in unnamed) for s, c in chosen.items()
            )
            merit += 3 * (1 - miss / (2 * _CLOSES)) if miss < 2 * _CLOSES else 0
            # HX1's flow goes with HX1's thermometers.
            read = (*chosen.values(), *(c for stream in streams.values() for c in stream.columns))
            numbers = {found.meaning.numbers for found in read}
            merit += 0.6 * (len(numbers) == 1 and () not in numbers)
            yield replace(bare, flows=chosen, merit=merit, by_balance=by_balance)

    def _numbered_alike(self, side: str, flow: Surveyed) -> bool:
        ends = self._streams[side].columns if side in self._streams else ()
        return bool(flow.meaning.numbers) and {c.meaning.numbers for c in ends} == {
            flow.meaning.numbers
        }

    def _imbalance(self, flows: dict[str, Surveyed]) -> float:
        """Return by what share the two duties usually differ, or NaN if that cannot be told."""
        if len(flows) < 2 or len(self._streams) < 2:
            return np.nan
        units = [found.column.unit for found in flows.values()]
        kinds = {_PROPERTIES.get(s.name or "", s.name == "steam") for s in self._streams.values()}
        # Two flows of one fluid that have no unit are taken to share one.
        if not (all(units) or (not any(units) and len(kinds) == 1)):
            return np.nan
        hot, cold = (self._duty(side, found) for side, found in flows.items())
        with np.errstate(all="ignore"):
            misses = np.abs(2 * (hot - cold) / (hot + cold))
        misses = misses[np.isfinite(misses)]
        return float(np.quantile(misses, 0.7)) if misses.size else np.nan

    def _duty(self, side: str, flow: Surveyed) -> FloatArray:
        name = self._streams[side].name or ""
        cp, density = _PROPERTIES.get(name, _WATER)
        convert = find_conversion(flow.column.unit or "kg/s", Kind.MASS_FLOW, Kind.VOLUME_FLOW)
        scale = (
            convert.scale * (density if convert.kind is Kind.VOLUME_FLOW else 1)
            if convert
            else np.nan
        )
        change = self._excess(f"{side}_in", f"{side}_out")
        gain = (
            _LATENT_HEAT if name == "steam" else np.nan if change is None else cp * np.abs(change)
        )
        return scale * flow.rows[self._rows] * gain


def _flow_merit(found: Surveyed, *, is_named: bool) -> float:
    return is_named + 0.1 * bool(found.column.unit) - 1e-5 * found.column.index
