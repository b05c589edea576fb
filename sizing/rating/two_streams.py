"""A rating case with a `[hot]` and a `[cold]` stream."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ...config.settings import Conductance, Names, SettingError, SettingsFile, Share, blame
from ...notes import Note
from ...thermal import Arrangement, UnreachableError, Water, rate_streams
from ...thermal.arrangements import Counterflow, parse_arrangements
from ...thermal.arrangements.returning import ReturningTubes
from ...thermal.arrays import floats
from ...thermal.fluids import ATMOSPHERE
from ...thermal.operating_point import OperatingPoint, Terminals
from ...thermal.profiles import tube_field
from ...thermal.refusals import cautions_kept, describe_excess
from ...thermal.three_stream.rating import require_plausible_ntu
from ...thermal.wet_coil import MOST_OVERSTATED, CoilRating, dry_columns, may_drip, rate_coil
from ..case_keys import CaseExchanger, glide_notes
from .streams import CaseStream

_ESTIMATES = ("wet_estimate", "below_dew_point")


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
    moisture: Mapping[str, float] = field(default_factory=dict)
    """What becomes of the hot stream's vapour, by output name."""
    air: tuple[float, float] = (0.0, math.nan)
    """Its humidity at the inlet, and its pressure."""

    @property
    def is_wet(self) -> bool:
        return self.moisture.get("wet_share", 0) > 0

    def to_dict(self) -> dict[str, Any]:
        """Return the result under the names that JSON and CSV use."""
        ends = self.point.terminals
        # These follow from temperatures, which do not drive a wet surface.
        if_dry = math.nan if self.is_wet else 1.0
        return {
            "arrangement": self.point.arrangement.name,
            "q_w": self.duty,
            **{f"{name}_c": value for name, value in asdict(ends).items()},
            "turn_c": self.turn,
            "hot_flow_kg_s": self.hot_flow,
            "cold_flow_kg_s": self.cold_flow,
            "ua_w_k": self.ua,
            "dt_mean_k": if_dry * self.duty / self.ua,
            "effectiveness": if_dry * ends.effectiveness,
            "ntu": if_dry * self.point.ntu,
            "capacity_ratio": if_dry * ends.capacity_ratio,
            **self.moisture,
            "is_estimate": any(note.code in _ESTIMATES for note in self.notes),
            "notes": list(self.notes),
        }


class TwoStreamExchanger(CaseExchanger):
    """The `[exchanger]` section: one arrangement or several, and the conductance.

    `ua_hot` is that of the hot film alone, and `wet_factor` multiplies it where it is wet.
    """

    arrangement: Annotated[Names, Field(min_length=1)]
    ua: Conductance | None = None
    ua_hot: Conductance | None = None
    ua_cold: Conductance | None = None
    wet_factor: Annotated[Share, Field(ge=0.1, le=2)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set & {"ua", "k_clean", "area", "ua_hot", "ua_cold"}
        if given not in ({"ua"}, {"k_clean", "area"}, {"ua_hot", "ua_cold"}):
            raise SettingError(
                'give either ua, as in ua = "30 kW/K", or both k_clean and area, or both ua_hot '
                "and ua_cold."
            )
        if self.wet_factor is not None and self.ua_hot is None:
            raise SettingError("it is a factor on ua_hot. Give that and ua_cold.", "wet_factor")
        if self.area is None and self.fouling:
            raise SettingError("fouling needs k_clean and area in place of ua.", "fouling")
        with blame("arrangement"):
            parse_arrangements(self.arrangement, **self.tube_options)
        return self

    @property
    def conductance(self) -> float:
        """UA in W/K, with the fouling."""
        if self.k_clean is not None and self.area is not None:
            return self.area / (1 / self.k_clean + self.fouling)
        if self.ua_hot is not None and self.ua_cold is not None:
            return 1 / (1 / self.ua_hot + 1 / self.ua_cold)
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
        self.hot.require_side("hot")
        self.cold.require_side("cold")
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
        wet = self._rate_wet(arrangement)
        rating = wet or rating
        duty, hot_out, cold_out = float(rating.duty), float(rating.hot_out), float(rating.cold_out)
        ends = Terminals(self.hot.inlet_temperature, hot_out, self.cold.inlet_temperature, cold_out)
        point = OperatingPoint(arrangement, ends, duty / effective)
        turn = math.nan
        if isinstance(arrangement, ReturningTubes) and not wet:
            require_plausible_ntu(point.ntu)
            turn = tube_field(point, arrangement).turning_temperature()
        notes = (
            self._wet_cautions(wet, arrangement) if wet else self._cautions(point, duty, effective)
        )
        notes = (*notes, *glide_notes(hot.fluid, cold.fluid))
        humidity, pressure = map(float, hot.fluid.moisture)
        is_unknown = self.exchanger.ua_hot is None and may_drip(hot, cold)
        columns = (
            wet.columns()
            if wet
            else dry_columns(math.nan if is_unknown else duty, humidity or math.nan)
        )
        moisture = {name: float(value) for name, value in columns.items()}
        flows = self.hot.mass_flow(duty), self.cold.mass_flow(duty)
        return TwoStreamResult(point, ua, duty, *flows, turn, notes, moisture, (humidity, pressure))

    def _rate_wet(self, arrangement: Arrangement) -> CoilRating | None:
        """Return the rating if the two sides' conductances are known, and make the coil wet."""
        keys, hot, cold = self.exchanger, self.hot.make_stream(), self.cold.make_stream()
        if keys.ua_hot is None or keys.ua_cold is None or not may_drip(hot, cold):
            return None
        film, rest = (floats(1 / (keys.correction * ua)) for ua in (keys.ua_hot, keys.ua_cold))
        coil = rate_coil(lambda *_: (film, rest), hot, cold, arrangement, keys.wet_factor or 1.0)
        if error := cold.out_of_range("cold", float(floats(cold.inlet)), float(coil.cold_out)):
            raise error
        return coil if coil.is_wet else None

    def _wet_cautions(self, coil: CoilRating, arrangement: Arrangement) -> Iterator[Note]:
        yield from (note for note, _ in coil.doubts(arrangement, self.cold.make_stream()))
        if self.exchanger.wet_factor is None:
            yield Note(
                "wet_estimate",
                "the coil is wet and has no wet_factor, so the duty is an estimate. Wet fins are "
                f"less efficient, and it may be up to {100 * MOST_OVERSTATED:.0f} % too high.",
            )

    def _cautions(self, point: OperatingPoint, duty: float, ua: float) -> Iterator[Note]:
        hot, cold = self.hot.make_stream(), self.cold.make_stream()
        arrangement = point.arrangement
        if self.exchanger.ua_hot is None:
            for note in self.hot.dew_caution("hot", point.terminals.cold_in):
                yield Note(note.code, f"{note} Give ua_hot and ua_cold to rate it wet.")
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
