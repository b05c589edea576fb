"""The catalogue case: which exchangers, at which flows, in which regimes."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from ...config.moisture import MoistureKeys
from ...config.ranges import range_ends
from ...config.settings import (
    Name,
    Resistance,
    Section,
    SettingError,
    SettingsFile,
    Temperature,
    one_or_more,
)
from ...config.streams import StreamSettings
from ...errors import InputError
from ...thermal.arrangements import SIDES, Side
from ..case_keys import StatedFlow, stated_flow
from ..fit_source import FitSource

FlowRanges = tuple[tuple[StatedFlow, StatedFlow], ...]


def _flow_ranges(given: object) -> FlowRanges:
    if not (texts := one_or_more(given)):
        raise InputError("the list is empty. Give a flow, or leave the key out.")
    ends = [[stated_flow(end) for end in range_ends(str(text))] for text in texts]
    return tuple((flows[0], flows[-1]) for flows in ends)


class FlowKeys(Section):
    """The flows to rate at: one, a list, or a range such as "1000..4000 m3/h"."""

    hot_flow: Annotated[FlowRanges, PlainValidator(_flow_ranges)] | None = None
    cold_flow: Annotated[FlowRanges, PlainValidator(_flow_ranges)] | None = None

    def flows(self, side: Side) -> FlowRanges | None:
        return self.hot_flow if side == "hot" else self.cold_flow


class SheetSettings(FlowKeys):
    """`[catalogue]`. Rows `outside` what the tests support are marked, or else left empty."""

    title: Name | None = None
    manufacturer: Name | None = None
    reference: Name | None = None
    remarks: Name | None = None
    fouling: Annotated[
        tuple[Resistance, ...], BeforeValidator(one_or_more), Field(min_length=1)
    ] = (0.0,)
    steps: Annotated[int, Field(strict=True, ge=2, le=100)] = 5
    outside: Literal["mark", "empty"] = "mark"


class ListedExchanger(FlowKeys):
    """One `[[exchanger]]`. Its `name` is by default its id."""

    fit: FitSource
    name: Name | None = None


class CatalogueRegime(MoistureKeys, FlowKeys):
    """One `[[regime]]`. On a side whose outlet it states, the flow is found."""

    name: Name | None = None
    hot_in: Temperature | None = None
    cold_in: Temperature | None = None
    hot_out: Temperature | None = None
    cold_out: Temperature | None = None

    @model_validator(mode="after")
    def _outlet_or_flow(self) -> Self:
        for side in SIDES:
            if self.outlet(side) is not None and self.flows(side):
                raise SettingError(
                    f"{side}_out sets this flow. Keep one of the two.", f"{side}_flow"
                )
        return self

    def outlet(self, side: Side) -> float | None:
        return self.hot_out if side == "hot" else self.cold_out


class CatalogueFile(SettingsFile):
    """A checked catalogue case. `[hot]` and `[cold]` take the place of the tested fluids."""

    sheet: SheetSettings = Field(default_factory=SheetSettings, alias="catalogue")
    exchangers: Annotated[tuple[ListedExchanger, ...], BeforeValidator(one_or_more)] = Field(
        alias="exchanger", min_length=1
    )
    regimes: Annotated[tuple[CatalogueRegime, ...], BeforeValidator(one_or_more)] = Field(
        alias="regime", min_length=1
    )
    hot: StreamSettings | None = None
    cold: StreamSettings | None = None

    @model_validator(mode="after")
    def _sides_fit(self) -> Self:
        for side in SIDES:
            if stream := self.stream(side):
                stream.require_side(side)
        return self

    def stream(self, side: Side) -> StreamSettings | None:
        return self.hot if side == "hot" else self.cold

    def named_files(self, folder: Path) -> list[Path]:
        """Return the saved fits that the case reads, if it lies in `folder`."""
        return [folder / each.fit.file for each in self.exchangers if each.fit.file]
