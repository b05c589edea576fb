"""`[[regime]]` tables, and the duties and flows that follow from what they state."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ..config.moisture import MoistureKeys
from ..config.settings import Name, Power, SettingError, SettingsFile, Temperature, blame
from ..config.units import Kind
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import floats
from ..thermal.fluids import Fluid
from ..thermal.rating import Medium, Stream
from .case_keys import CleanCoefficient, Flow, inlet_temperature, plausible
from .operation import Operation

# Rounded temperatures and a handbook's cp explain a mismatch of this size, and no more.
_MOST_MISMATCH = 0.02
WET_BY_OUTLET = (
    "the coil is wet, so hot_out does not tell the duty: the air loses moisture too. State the "
    "total duty and hot_flow, and leave hot_out out."
)


class RegimeSettings(MoistureKeys):
    """One operating point. A stream with no flow and no outlet keeps the first regime's flow.

    The moisture is that of hot air. With none stated, it is that of the stream's own section.
    """

    name: Name
    duty: Annotated[Power, plausible(Kind.POWER)] | None = None
    hot_in: Temperature | None = None
    cold_in: Temperature | None = None
    hot_out: Temperature | None = None
    cold_out: Temperature | None = None
    hot_flow: Flow | None = None
    cold_flow: Flow | None = None
    k_clean: CleanCoefficient | None = None


class RegimeFile(SettingsFile):
    """A file with one or more `[[regime]]` tables, each under a name of its own."""

    regimes: tuple[RegimeSettings, ...] = Field(alias="regime", min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _regimes_are_listed(cls, table: Any) -> Any:
        if isinstance(table, dict) and isinstance(table.get("regime"), dict):
            raise SettingError("write [[regime]], with double brackets.", "regime")
        return table

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        taken = self._reserved_names()
        for position, regime in enumerate(self.regimes):
            if regime.name in taken:
                message = f'the name "{regime.name}" is taken. Choose another.'
                raise SettingError(message, "regime", position, "name")
            taken.add(regime.name)
        return self

    def _reserved_names(self) -> set[str]:
        return set()

    def _refuse_own_k(self, reason: str) -> None:
        for position, regime in enumerate(self.regimes):
            if regime.k_clean is not None:
                raise SettingError(f"{reason}. Remove it.", "regime", position, "k_clean")


@dataclass(frozen=True)
class _Stated:
    """What a regime says of one stream: its flow, kg/s, and its change of enthalpy, J/kg."""

    flow: float | None
    heat: float | None


def settle_regimes(regimes: Sequence[RegimeSettings], hot: Medium, cold: Medium) -> Operation:
    """Return the regimes' operating points. A `SettingError` leads to the field at fault."""
    points: list[Operation] = []
    inherited: dict[Side, float] = {}
    for position, regime in enumerate(regimes):
        with blame("regime", position):
            points.append(_settle(regime, hot, cold, inherited))
        inherited = {"hot": float(points[0].hot_flow), "cold": float(points[0].cold_flow)}
    require_moisture_stated(regimes, [point.hot_fluid for point in points])
    return Operation.joined(points)


def require_moisture_stated(regimes: Sequence[MoistureKeys], hot: Sequence[Medium]) -> None:
    """Refuse a regime whose `hot` air is dry only because its moisture was forgotten."""
    is_moist = [float(medium.moisture[0]) > 0 for medium in hot]
    for position, regime in enumerate(regimes):
        if any(is_moist) and not (is_moist[position] or regime.humidity is not None):
            raise SettingError(
                "another regime states the air's moisture, and this one would be rated with none. "
                'State it here too, as in wet_bulb = "19 degC" or humidity = "0 g/kg".',
                *("regime", position),
            )


def _settle(
    regime: RegimeSettings, hot: Medium, cold: Medium, inherited: Mapping[Side, float]
) -> Operation:
    hot_in = inlet_temperature(hot, regime.hot_in, "hot_in")
    cold_in = inlet_temperature(cold, regime.cold_in, "cold_in")
    hot = regime.moistened(hot, hot_in)
    if hot_in <= cold_in:
        raise SettingError(
            f"hot_in ({hot_in:g} °C) is not above cold_in ({cold_in:g} °C). Are the two swapped?",
            "hot_in",
        )
    streams: dict[Side, _Stated] = {}
    for side, medium, inlet in zip(SIDES, (hot, cold), (hot_in, cold_in), strict=True):
        if error := Stream(medium, math.nan, inlet).out_of_range(side, inlet, inlet):
            raise SettingError(str(error), f"{side}_in")
        if isinstance(medium, Fluid):
            streams[side] = _stated(regime, side, medium)
        elif set_by_duty := {f"{side}_flow", f"{side}_out"} & regime.model_fields_set:
            message = f"{medium.action} at {side}_in, and the duty sets its flow. Remove it."
            raise SettingError(message, min(set_by_duty))
    try:
        duty = _duty(regime.duty, streams, inherited)
    except SettingError:
        if regime.duty and regime.hot_flow and regime.hot_out and cold_in < hot.dew_point:
            raise SettingError(WET_BY_OUTLET, "hot_out") from None
        raise
    flows = {side: _flow(side, stated, duty, inherited) for side, stated in streams.items()}
    return Operation(
        hot_fluid=hot,
        cold_fluid=cold,
        duty=floats(duty),
        hot_in=floats(hot_in),
        cold_in=floats(cold_in),
        hot_flow=floats(flows.get("hot", math.nan)),
        cold_flow=floats(flows.get("cold", math.nan)),
        k_clean=floats(regime.k_clean or math.nan),
        states_hot_out=float(regime.hot_out is not None),
    )


def _stated(regime: RegimeSettings, side: Side, fluid: Fluid) -> _Stated:
    inlet, outlet, flow = (getattr(regime, f"{side}_{key}") for key in ("in", "out", "flow"))
    with blame(f"{side}_flow"):
        mass = None if flow is None else flow.mass(fluid, inlet)
    if outlet is None:
        return _Stated(mass, None)
    if outlet >= inlet if side == "hot" else outlet <= inlet:
        verb, relation = ("gives", "below") if side == "hot" else ("takes", "above")
        raise SettingError(
            f"{side}_out ({outlet:g} °C) is not {relation} {side}_in ({inlet:g} °C), so the stream "
            f"{verb} no heat. Are the two swapped?",
            f"{side}_out",
        )
    return _Stated(mass, abs(float(fluid.gain_per_kg(inlet, outlet))))


def _duty(
    stated: float | None, streams: Mapping[Side, _Stated], inherited: Mapping[Side, float]
) -> float:
    """Return the duty, once every stream that carries a known heat agrees with it."""
    carried: dict[Side, float] = {
        side: s.flow * s.heat for side, s in streams.items() if s.flow and s.heat
    }
    if stated is None and not carried and inherited:
        carried = {side: inherited[side] * s.heat for side, s in streams.items() if s.heat}
    if stated is None and not carried:
        raise SettingError('"duty" is missing. Add it, or one stream\'s flow and outlet.')
    duty = stated or max(carried.values())
    for side, heat in carried.items():
        if abs(heat / duty - 1) > _MOST_MISMATCH:
            given = streams[side].flow is not None
            flow = f"{side}_flow" if given else f"the first regime's {side} flow"
            other = "the duty is" if stated else "the other stream carries"
            raise SettingError(
                f"{flow} carries {heat / 1e3:.5g} kW from {side}_in to {side}_out, but {other} "
                f"{duty / 1e3:.5g} kW. "
                + ("Correct one of them, or leave one out." if given else "State the duty."),
                f"{side}_flow" if given else f"{side}_out",
            )
    return duty


def _flow(side: Side, stated: _Stated, duty: float, inherited: Mapping[Side, float]) -> float:
    if stated.heat is not None:
        # Where a flow and an outlet differ a little, the smaller flow asks for the larger area.
        return min(duty / stated.heat, stated.flow or math.inf)
    if stated.flow is None and not inherited:
        raise SettingError(f"the first regime needs {side}_out or {side}_flow. Add one.")
    return stated.flow or inherited[side]
