"""The claim file: the duties claimed, the rule that decides them, and who certifies for whom."""

import datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...acquisition.rig import Rig
from ...config.settings import (
    Name,
    Resistance,
    Section,
    SettingError,
    Share,
    TemperatureDifference,
    load_settings,
    parse_settings,
)
from ..operation import Operation
from ..regimes import RegimeFile, settle_regimes
from .decision import Rule


class Terms(Section):
    """How the claim is decided. `share` of each claimed duty must be reached with the `fouling`."""

    rule: Rule = "guarded"
    share: Annotated[Share, Field(gt=0)] = 0.95
    fouling: Resistance = 0.0
    model: Literal["power", "wilson", "shifted", "films"] | None = None
    temperature_margin: TemperatureDifference = 10.0

    @property
    def states_margin(self) -> bool:
        """Whether `temperature_margin` was given, and so binds even the films law."""
        return "temperature_margin" in self.model_fields_set


class Particulars(Section):
    """What a certificate states and only the laboratory knows."""

    laboratory: Name
    customer: Name
    signatory: Name
    signatory_role: Name | None = None
    prefix: Annotated[str, Field(max_length=24)] = ""
    site: Name | None = None
    received: datetime.date | None = None
    condition: Name | None = None
    sampling: Name | None = None
    deviations: Name | None = None
    outside_results: Name | None = None


class Claim(RegimeFile):
    """A checked claim file. Get one from `load_claim`."""

    terms: Terms = Field(default_factory=Terms, alias="claim")
    certificate: Particulars

    @model_validator(mode="after")
    def _k_is_measured(self) -> Self:
        self._refuse_own_k("a certificate takes k from the tests")
        return self

    def operation(self, rig: Rig) -> Operation:
        """Return the regimes' duties, inlets and mass flows, for the fluids that were tested."""
        try:
            return settle_regimes(self.regimes, rig.hot.make_fluid(), rig.cold.make_fluid())
        except SettingError as error:
            raise self.fault(str(error), *error.key) from None


def parse_claim(text: str, name: str = "the claim file") -> Claim:
    """Check the text of a claim file. `name` stands for it in messages."""
    return parse_settings(text, name, Claim)


def load_claim(path: str | Path) -> Claim:
    """Read and check a claim file."""
    return load_settings(path, Claim)
