"""A rating case with a `[hot]` and a `[cold]` stream."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ...config.settings import Conductance, Names, SettingError, SettingsFile, blame
from ...notes import Note
from ...thermal import Arrangement, UnreachableError, Water, rate_streams
from ...thermal.arrangements import Counterflow, parse_arrangements
from ...thermal.arrangements.returning import ReturningTubes
from ...thermal.fluids import ATMOSPHERE
from ...thermal.operating_point import OperatingPoint, Terminals
from ...thermal.profiles import tube_field
from ...thermal.refusals import cautions_kept, describe_excess
from ...thermal.three_stream.rating import require_plausible_ntu
from ..case_keys import CaseExchanger
from .streams import CaseStream


@dataclass(frozen=True)
class TwoStreamResult:
    """One arrangement's rating, in W, W/K and kg/s. `turn` is NaN unless the tubes turn back."""

    point: OperatingPoint
    ua: float
    duty: float
    hot_flow: float
    cold_flow: float
    turn: float
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the result under the names that JSON and CSV use."""
        ends = self.point.terminals
        return {
            "arrangement": self.point.arrangement.name,
            "q_w": self.duty,
            **{f"{name}_c": value for name, value in asdict(ends).items()},
            "turn_c": self.turn,
            "hot_flow_kg_s": self.hot_flow,
            "cold_flow_kg_s": self.cold_flow,
            "ua_w_k": self.ua,
            "dt_mean_k": self.duty / self.ua,
            "effectiveness": ends.effectiveness,
            "ntu": self.point.ntu,
            "capacity_ratio": ends.capacity_ratio,
            "notes": list(self.notes),
        }


class TwoStreamExchanger(CaseExchanger):
    """The `[exchanger]` section: one arrangement or several, and UA or else k and the area."""

    arrangement: Annotated[Names, Field(min_length=1)]
    ua: Conductance | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set & {"ua", "k_clean", "area"}
        if given not in ({"ua"}, {"k_clean", "area"}):
            raise SettingError('give either ua, as in ua = "30 kW/K", or both k_clean and area.')
        if self.ua is not None and self.fouling:
            raise SettingError("fouling needs k_clean and area in place of ua.", "fouling")
        with blame("arrangement"):
            parse_arrangements(self.arrangement, **self.tube_options)
        return self

    @property
    def conductance(self) -> float:
        """UA in W/K, with the fouling."""
        if self.k_clean is not None and self.area is not None:
            return self.area / (1 / self.k_clean + self.fouling)
        assert self.ua is not None
        return self.ua


class TwoStreamCase(SettingsFile):
    """A case file for two streams."""

    exchanger: TwoStreamExchanger
    hot: CaseStream
    cold: CaseStream

    @model_validator(mode="after")
    def _heat_flows_from_hot(self) -> Self:
        hot_in, cold_in = self.hot.inlet_temperature, self.cold.inlet_temperature
        if hot_in <= cold_in:
            raise SettingError(
                f"the hot inlet ({hot_in:g} °C) is not above the cold inlet ({cold_in:g} °C). "
                "Are the streams swapped?",
                "hot",
                "inlet",
            )
        if self.cold.condenses:
            raise SettingError(
                "steam can only be the hot stream. For one that boils, write capacity_rate = "
                '"infinite".',
                "cold",
                "fluid",
            )
        return self

    def compare(self, names: Sequence[str]) -> list[TwoStreamResult]:
        """Rate each arrangement. One with no answer is noted, unless none has an answer."""
        results, refusals = [], {}
        for arrangement in parse_arrangements(names, **self.exchanger.tube_options):
            try:
                results.append(self.rate(arrangement))
            except UnreachableError as error:
                refusals[arrangement.name] = error
        if not results:
            raise next(iter(refusals.values()))
        notes = [Note("left_out", f"{name} is left out: {why}") for name, why in refusals.items()]
        return [replace(results[0], notes=(*results[0].notes, *notes)), *results[1:]]

    def rate(self, arrangement: Arrangement) -> TwoStreamResult:
        """Return the duty and outlets of this exchanger, were it built in `arrangement`."""
        hot, cold = self.hot.make_stream(), self.cold.make_stream()
        ua = self.exchanger.conductance
        effective = ua * self.exchanger.correction
        # The caution about an approximation goes into the notes instead.
        with cautions_kept():
            rating = rate_streams(effective, hot, cold, arrangement)
        duty, hot_out, cold_out = float(rating.duty), float(rating.hot_out), float(rating.cold_out)
        ends = Terminals(self.hot.inlet_temperature, hot_out, self.cold.inlet_temperature, cold_out)
        point = OperatingPoint(arrangement, ends, duty / effective)
        turn = math.nan
        if isinstance(arrangement, ReturningTubes):
            require_plausible_ntu(point.ntu)
            turn = tube_field(point, arrangement).turning_temperature()
        notes = [*self._cautions(point, duty, effective), *self.hot.dew_caution("hot", hot_out)]
        flows = self.hot.mass_flow(duty), self.cold.mass_flow(duty)
        return TwoStreamResult(point, ua, duty, *flows, turn, tuple(notes))

    def _cautions(self, point: OperatingPoint, duty: float, ua: float) -> Iterator[Note]:
        hot, cold = self.hot.make_stream(), self.cold.make_stream()
        arrangement = point.arrangement
        # Water with no stated pressure is rated as if kept liquid, which the user should hear of.
        boiling_point = (Water(ATMOSPHERE) if cold.fluid == Water() else cold).t_range[1]
        yield from point.scheme_cautions(boiling_point)
        ends = point.terminals
        if ends.cold_in < boiling_point < ends.cold_out and not point.sections():
            yield Note(
                "pressure_assumed",
                f"in {arrangement.name} the cold water leaves at {ends.cold_out:.1f} °C, and would "
                "boil at one atmosphere. It is rated as a liquid: add its pressure to check that.",
            )
        if arrangement.approximate:
            best = rate_streams(ua, hot, cold, Counterflow(), quiet=True).duty
            yield from filter(None, [describe_excess(arrangement, duty / best - 1)])
        elif rate_streams(0.99 * ua, hot, cold, arrangement, quiet=True).duty > duty * (1 + 1e-6):
            message = f"{arrangement.name} is past its peak: less area would give more duty."
            yield Note("past_peak", message)
