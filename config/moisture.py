"""The ways in which a case may state how moist its air is."""

from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from ..thermal import moist_air, psychrometrics
from ..thermal.fluids import Air
from ..thermal.medium import Medium
from .settings import Section, SettingError, Share, Temperature
from .streams import check_humidity_unit


class MoistureKeys(Section):
    """At most one measure of the moisture of the air at its inlet."""

    humidity: Annotated[Share, Field(le=1), BeforeValidator(check_humidity_unit)] | None = None
    wet_bulb: Temperature | None = None
    dew_point: Temperature | None = None
    relative_humidity: Annotated[Share, Field(le=1)] | None = None

    def moistened(self, medium: Medium, inlet: float) -> Medium:
        """Return a medium with the moisture that is stated here, if any, at `inlet` °C."""
        stated = [key for key in MoistureKeys.model_fields if getattr(self, key) is not None]
        if not stated:
            return medium
        if stated[1:]:
            raise SettingError(f"{stated[0]} gives the humidity already. Keep one.", stated[1])
        if not isinstance(medium, Air):
            raise SettingError('it applies only to a hot stream of "air". Remove it.', stated[0])
        pressure, humidity = medium.pressure, self.humidity
        if self.wet_bulb is not None:
            humidity = psychrometrics.humidity_from_wet_bulb(inlet, self.wet_bulb, pressure)
        elif self.dew_point is not None:
            humidity = psychrometrics.humidity_from_dew_point(self.dew_point, pressure)
        elif self.relative_humidity is not None:
            humidity = psychrometrics.humidity_from_relative(
                inlet, self.relative_humidity, pressure
            )
        assert humidity is not None
        # One `humidity` may serve inlets of many temperatures, so a wet rating warns of that one.
        is_foggy = self.humidity is None and moist_air.is_foggy(inlet, humidity, pressure)
        if np.isnan(humidity) or is_foggy:
            raise SettingError(
                f"no air at {inlet:g} °C has this. Check it, and that the bulbs are not swapped.",
                stated[0],
            )
        return Air(pressure, float(humidity))
