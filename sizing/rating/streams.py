"""A stream in a rating case: a fluid with its flow and inlet, or just a capacity rate."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from ...config.moisture import MoistureKeys
from ...config.settings import SettingError, Temperature
from ...config.streams import StreamSettings
from ...config.units import Kind, parse_quantity
from ...errors import InputError
from ...notes import Note
from ...thermal import Fluid, Stream
from ..case_keys import Flow, inlet_temperature


def _capacity_rate(text: object) -> float:
    if str(text).strip().lower() in ("infinite", "inf"):
        return math.inf
    if (rate := parse_quantity(text, Kind.CONDUCTANCE)) <= 0:
        raise InputError(f'"{text}" is not above zero. Check it.')
    return rate


class CaseStream(StreamSettings, MoistureKeys):
    """One stream. A volume `flow` is that at the inlet; steam has none, since the duty sets it."""

    inlet: Temperature | None = None
    flow: Flow | None = None
    capacity_rate: Annotated[float, PlainValidator(_capacity_rate)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _stand_for_a_fluid(cls, table: Any) -> Any:
        """A capacity rate acts as that many kg/s of a fluid whose cp is 1."""
        if not isinstance(table, Mapping) or "capacity_rate" not in table:
            return table
        for key in ("fluid", "flow", "pressure", *MoistureKeys.model_fields):
            if key in table:
                raise SettingError(f"capacity_rate leaves no use for {key}. Remove one.", key)
        return {**table, "fluid": {"cp": "1 J/(kg*K)"}}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.changes_phase:
            if self.flow is not None:
                raise SettingError(
                    f"{self.make_fluid().action}, and the duty sets the flow. Remove it.", "flow"
                )
        elif self.inlet is None:
            raise SettingError('"inlet" is missing. Add it, as in inlet = "70 degC".')
        elif self.flow is None and self.capacity_rate is None:
            raise SettingError('"flow" is missing. Add it, or give capacity_rate and no fluid.')
        self.make_stream()
        return self

    @property
    def inlet_temperature(self) -> float:
        """The inlet, °C, which for steam may follow from its pressure."""
        return inlet_temperature(self.make_fluid(), self.inlet, "inlet")

    def make_stream(self) -> Stream:
        inlet = self.inlet_temperature
        fluid = self.moistened(self.make_fluid(), inlet)
        fluid.require(inlet, "the inlet")
        if self.flow is not None and isinstance(fluid, Fluid):
            return Stream(fluid, self.flow.mass(fluid, inlet), inlet)
        return Stream(fluid, self.capacity_rate or math.nan, inlet)

    def mass_flow(self, duty: float) -> float:
        """Return kg/s: for steam, what `duty` condenses; NaN for a bare capacity rate."""
        return math.nan if self.capacity_rate else float(self.make_stream().flow_at(duty))

    def dew_caution(self, name: str, coldest: float) -> Iterator[Note]:
        """Yield a caution if this is moist air that meets anything below its dew point."""
        if coldest < (dew := float(self.make_stream().fluid.dew_point)):
            yield Note(
                "below_dew_point",
                f"the {name} stream is cooled toward {coldest:.1f} °C, below its dew point of "
                f"{dew:.1f} °C. It is rated as dry, so the real duty and outlets may differ.",
            )
