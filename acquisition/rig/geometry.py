"""The sizes of a side's passages, its fins and the wall, which make results dimensionless."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...config.settings import Area, Conductivity, Length, Section, SettingError
from ...thermal.fins import Fins, PlateFins, RoundFins

_LossCoefficient = Annotated[float, Field(strict=True, ge=-2, le=1000)]
_OWN_KEYS = {"plate": ("transverse_pitch", "longitudinal_pitch"), "round": ("outer_diameter",)}


class FinSettings(Section):
    """A side's fins. `area` is theirs alone, and `root_diameter` that of the tube or the collar."""

    kind: Literal["plate", "round"]
    area: Area
    thickness: Length
    conductivity: Conductivity
    root_diameter: Length
    outer_diameter: Length | None = None
    transverse_pitch: Length | None = None
    longitudinal_pitch: Length | None = None

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for kind, keys in _OWN_KEYS.items():
            for key in keys:
                if kind == self.kind and getattr(self, key) is None:
                    raise SettingError(f'{kind} fins need "{key}". Add it.')
                if kind != self.kind and getattr(self, key) is not None:
                    raise SettingError(f"only {kind} fins have this. Remove it.", key)
        widest = _OWN_KEYS[self.kind][0]
        if getattr(self, widest) <= self.root_diameter:
            raise SettingError(
                "it must be above root_diameter. Check both, and their units.", widest
            )
        if self.thickness >= self.root_diameter:
            raise SettingError("no fin is as thick as its tube. Check the unit.", "thickness")
        if isinstance(fins := self.on(self.area), PlateFins) and fins.radius_ratio <= 1:
            message = "tubes this close leave no fin between them. Check the unit."
            raise SettingError(message, "longitudinal_pitch")
        return self

    def on(self, area: float) -> Fins:
        """Return the fins of a side whose whole area, m², is this."""
        common = self.area / area, self.thickness, self.conductivity, self.root_diameter
        own = (getattr(self, key) for key in _OWN_KEYS[self.kind])
        return (PlateFins if self.kind == "plate" else RoundFins)(*common, *own)


class PassageSettings(Section):
    """`[hot.geometry]` or `[cold.geometry]`. The `flow_area` is the narrowest free one."""

    flow_area: Area
    hydraulic_diameter: Length
    face_area: Area | None = None
    entrance_loss: _LossCoefficient = 0.0
    exit_loss: _LossCoefficient = 0.0
    fins: FinSettings | None = None

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.face_area is not None and self.face_area < self.flow_area:
            raise SettingError("it is less than flow_area. Are the two swapped?", "face_area")
        # One round tube has the largest for its area, D² = 1.27·A. The rest is for rounding.
        if self.hydraulic_diameter**2 > 1.5 * self.flow_area:
            message = "no passage this wide fits into flow_area. Check both, and their units."
            raise SettingError(message, "hydraulic_diameter")
        return self

    @property
    def contraction(self) -> float:
        """σ, the free flow area over the face area. With none stated, the flow does not narrow."""
        return self.flow_area / (self.face_area or self.flow_area)


class WallSettings(Section):
    """The wall between the streams. Its `area` is by default the smaller of the two sides'."""

    thickness: Length
    conductivity: Conductivity
    area: Area | None = None
