"""The flow that gives a stated outlet, as a catalogue's regime of 75/65/20 °C asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..notes import Doubt, Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import BoolArray, FloatArray, floats
from .estimate import Interval
from .performance import Performance
from .sample import Variables
from .tested_exchanger import TestedExchanger

# The search runs this many times beyond the middle of the tested flows, each way.
_REACH = 1000.0
_NODES = 25
_SETTLED = 1e-9
_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class FlowSearch:
    """Regimes `at` whose flow is wanted on each side that has one of the `outlets`, °C.

    With both outlets the balance ties the two flows together, so there is one unknown either way:
    the duty that the stated temperatures carry.
    """

    unit: TestedExchanger
    at: Variables
    outlets: Mapping[Side, FloatArray]
    fouling: float = 0.0

    def rate(self) -> tuple[Performance, list[Doubt]]:
        """Return the performance, and the regimes that have none, by cause.

        Those regimes are rated at a flow amid the tests, and their figures mean nothing.
        """
        self._check()
        scale, failures = self._search()
        at = self._flows_at(np.nan_to_num(scale))
        rated = self.unit.rate(at, fouling=self.fouling)
        is_found = np.isfinite(scale)
        if "hot" in self.outlets and rated.coil and (wet := rated.coil.is_wet & is_found).any():
            text = (
                "the coil is wet, so the air's outlet does not tell the duty: it loses moisture "
                "too. Give the air's flow in its place."
            )
            failures.append((Note("no_flow", text), wet))
        return self._at_fixed_outlets(rated, np.nan_to_num(scale)), failures

    def _check(self) -> None:
        for side, outlet in self.outlets.items():
            inlet = self.at[f"{side}_in"]
            if not np.all(outlet < inlet if side == "hot" else outlet > inlet):
                raise InputError(
                    f"The {side} outlet is not {'below' if side == 'hot' else 'above'} the {side} "
                    "inlet, so that stream passes no heat. Are the two swapped?"
                )
            self.unit.fluids[side].require(inlet, f"The {side} inlet")
            self.unit.fluids[side].require(outlet, f"The {side} outlet")

    def _heat(self, side: Side) -> FloatArray:
        """Return what a kilogram carries between its inlet and its stated outlet, in J."""
        return np.abs(self.unit.fluids[side].gain_per_kg(self.at[f"{side}_in"], self.outlets[side]))

    def _carried(self, scale: FloatArray) -> FloatArray:
        """Return the duty, W, that the first side carries at e^scale of its usual tested flow."""
        side = next(iter(self.outlets))
        return np.exp(scale + np.log(self.unit.law.range[side]).mean()) * self._heat(side)

    def _flows_at(self, scale: FloatArray) -> Variables:
        flows = {f"{side}_flow": self._carried(scale) / self._heat(side) for side in self.outlets}
        given = {**self.at, **flows}
        return dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))

    def _surplus(self, scale: FloatArray) -> FloatArray:
        """Return ln of the duty that passes the wall, over the duty that the flow must carry."""
        with np.errstate(all="ignore"):
            passed = self.unit.duty(self._flows_at(scale), fouling=self.fouling)
            return np.log(passed / self._carried(scale))

    def _search(self) -> tuple[FloatArray, list[Doubt]]:
        from scipy.optimize.elementwise import find_root

        shape = np.shape(self.at["hot_in"])
        nodes = np.linspace(-1, 1, _NODES) * np.log(_REACH)
        surplus = self._surplus(nodes.reshape(-1, *[1] * len(shape)) + np.zeros(shape))
        # A law that is read far from its tests may cross again. The crossing nearest them counts.
        crosses = surplus[:-1] * surplus[1:] <= 0
        distance = np.abs(nodes[:-1] + nodes[1:]).reshape(-1, *[1] * len(shape))
        first = np.where(crosses, distance, np.inf).argmin(axis=0)
        trial = np.array(nodes[first])

        def surplus_of(scale: FloatArray, rows: np.ndarray) -> FloatArray:
            # The solver drops the rows that have settled, and the unit's air cannot follow that.
            trial.flat[rows] = scale
            return np.take(self._surplus(trial), rows)

        root = find_root(
            surplus_of,
            (nodes[first], nodes[first + 1]),
            args=(np.arange(trial.size).reshape(shape),),
            tolerances={"xatol": _SETTLED, "fatol": _SETTLED},
        )
        is_found = crosses.any(axis=0) & root.success
        return np.where(is_found, root.x, np.nan), list(self._causes(~is_found, surplus))

    def _causes(self, is_lost: BoolArray, surplus: FloatArray) -> Iterator[Doubt]:
        for side, outlet in self.outlets.items():
            other = SIDES[side == "hot"]
            limit = self.at[f"{other}_in"]
            if (crossed := is_lost & (outlet <= limit if side == "hot" else outlet >= limit)).any():
                text = (
                    f"no flow gives that {side} outlet: it is at or past the {other} inlet, which "
                    "no exchanger can reach."
                )
                yield Note("no_flow", text), crossed
                is_lost = is_lost & ~crossed
        arrangement = self.unit.rig.exchanger.arrangement
        is_ample = np.nan_to_num(surplus, nan=-1.0).max(axis=0) > 0
        for where, end, cause in (
            (is_lost & is_ample, f"up to {_REACH:g} times", "changes the temperature by more"),
            (
                is_lost & ~is_ample,
                f"down to 1/{_REACH:g} of",
                "cannot change the temperature so far",
            ),
        ):
            if where.any():
                text = (
                    f"no flow gives the stated outlet{'s' * (len(self.outlets) > 1)}: at every "
                    f"flow {end} those tested, this {arrangement} unit {cause}."
                )
                yield Note("no_flow", text), where

    def _at_fixed_outlets(self, rated: Performance, scale: FloatArray) -> Performance:
        """Widen the intervals, since a unit that is better than its law also takes more flow.

        If the duty grows as the flow to the power s, an error e at one flow becomes e / (1 − s).
        """
        above, below = self._surplus(np.stack([scale + _STEP, scale - _STEP]))
        with np.errstate(all="ignore"):
            gain, duty = np.abs(2 * _STEP / (above - below)), rated.duty.value

            def widened(ends: Interval) -> Interval:
                return duty * (ends[0] / duty) ** gain, duty * (ends[1] / duty) ** gain

            return replace(
                rated,
                duty=rated.duty.scaled(floats(gain)),
                confidence=widened(rated.confidence),
                prediction=widened(rated.prediction),
                found=tuple(self.outlets),
            )
