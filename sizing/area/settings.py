"""The sections of a sizing case file, and the rules that hold between their keys."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...config.settings import (
    Area,
    Coefficient,
    Conductivity,
    Length,
    NonNegative,
    Resistance,
    Section,
    SettingError,
    Share,
    blame,
    quantity,
)
from ...config.streams import StreamSettings
from ...config.units import Kind
from ...thermal.arrangements import Arrangement, parse_arrangement
from ...thermal.shell_and_tube import TubeBundle
from ..case_keys import CaseExchanger, plausible
from ..fit_source import FitSource
from ..regimes import RegimeFile
from .season import SEASON, SeasonSettings

_Dimension = Annotated[Length, plausible(Kind.LENGTH)]
_Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]


class ExchangerSettings(CaseExchanger):
    """The `[exchanger]` section. With an `area`, the unit is checked and not sized."""

    arrangement: str | None = None
    hot_area: Area | None = None
    cold_area: Area | None = None
    fit: FitSource | None = None
    hot_fouling: Resistance = 0.0
    cold_fouling: Resistance = 0.0
    plugged: Share = 0.0

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        given = self.model_fields_set
        if "fouling" in given and given & {"hot_fouling", "cold_fouling"}:
            raise SettingError(
                "fouling is that of both sides together. Give it, or each side's, not both.",
                "fouling",
            )
        if self.plugged >= 1:
            raise SettingError('that plugs every tube. Write a share such as "5 %".', "plugged")
        if self.fit and self.arrangement is None:
            for key in sorted(self.tube_options):
                raise SettingError(
                    "the arrangement is that of the fit's rig. Remove it, or add arrangement.", key
                )
        with blame("arrangement"):
            _ = self.flow_arrangement
        return self

    @cached_property
    def flow_arrangement(self) -> Arrangement | None:
        if self.arrangement is None:
            return None
        return parse_arrangement(self.arrangement, **self.tube_options)


class GeometrySettings(Section):
    """The `[geometry]` section. With a `tube_length`, the unit is checked and not sized."""

    tubes: _Count
    passes: _Count
    shells: _Count | None = None
    outer_diameter: _Dimension
    inner_diameter: _Dimension
    tube_length: _Dimension | None = None
    roughness: Annotated[float, NonNegative, quantity(Kind.LENGTH)] = 0.0
    wall_conductivity: Conductivity
    pitch: _Dimension
    layout: Literal["triangular", "square"]
    shell_diameter: _Dimension
    baffle_spacing: _Dimension
    tube_film: Coefficient | None = None
    shell_film: Coefficient | None = None

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for key, cause in self._faults():
            raise SettingError(f"{cause} Check the values and their units.", key)
        return self

    def _faults(self) -> Iterator[tuple[str, str]]:
        outer = f"outer_diameter ({1e3 * self.outer_diameter:g} mm)"
        if self.inner_diameter >= self.outer_diameter:
            yield "inner_diameter", f"it is not below {outer}, so the tube has no wall."
        if self.pitch <= self.outer_diameter:
            yield "pitch", f"it is not above {outer}, so the tubes leave no gap."
        if self.shell_diameter <= self.outer_diameter:
            yield "shell_diameter", f"it is not above {outer}, so no tube fits."
        if self.tubes > (most := self.bundle(shells=1).most_tubes):
            shell = f"shell_diameter of {1e3 * self.shell_diameter:g} mm"
            yield "tubes", f"at this pitch, no more than {most} tubes fit in a {shell}."
        if self.passes > self.tubes:
            yield "passes", "there are more passes than tubes."
        if self.passes > 1 and self.passes % 2:
            yield "passes", "it must be 1 or an even number."
        if self.roughness > 0.1 * self.inner_diameter:
            yield "roughness", "it is over a tenth of inner_diameter."
        if self.tube_length and self.baffle_spacing > self.tube_length:
            yield "baffle_spacing", "it is more than tube_length."

    def bundle(self, shells: int) -> TubeBundle:
        return TubeBundle(shells=shells, **self.model_dump(exclude={"shells", "tube_length"}))


class SizingFile(RegimeFile):
    """A sizing case as it is written. A fit brings its own fluids and arrangement."""

    exchanger: ExchangerSettings
    hot: StreamSettings | None = None
    cold: StreamSettings | None = None
    geometry: GeometrySettings | None = None
    season: SeasonSettings | None = None

    @model_validator(mode="after")
    def _one_source_of_k(self) -> Self:
        exchanger = self.exchanger
        sources = {"k_clean": exchanger.k_clean, "fit": exchanger.fit, "[geometry]": self.geometry}
        given = [name for name, source in sources.items() if source is not None]
        if not given:
            raise SettingError("k has no source. Add k_clean, fit or a [geometry].", "exchanger")
        if len(given) > 1:
            raise SettingError(
                f"{' and '.join(given)} each give k. Keep one of them.", "exchanger", given[0]
            )
        if exchanger.k_clean is None:
            self._refuse_own_k(f"{given[0]} gives k in every regime")
        if self.geometry and exchanger.area:
            raise SettingError(
                "the geometry gives the area. Set its tube_length instead.", "exchanger", "area"
            )
        return self

    @property
    def named_files(self) -> list[str]:
        """The other files that the case reads, from its own folder."""
        fit, season = self.exchanger.fit, self.season
        names = (fit and fit.file, season and season.curve, season and season.table)
        return [name for name in names if isinstance(name, str)]

    def _reserved_names(self) -> set[str]:
        return {SEASON} if self.season else set()
