"""A rating case with an `[outer]` stream that crosses two streams in tubes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from ...config.settings import Section, SettingError, SettingsFile, Temperature
from ...config.units import Kind, parse_quantity
from ...errors import InputError
from ...notes import Note
from ...thermal.three_stream import (
    Conductances,
    Identified,
    ThreeStreamExchanger,
    ThreeStreamRating,
    TubeLayout,
    identify,
    parse_layout,
    rate_three_streams,
)
from .streams import CaseStream

_CONDUCTANCES = ("ua_12", "ua_13", "ua_23", "ua_ambient")
# A thermometer's usual error, and the doubt in UA from it that deserves a caution.
_USUAL_ERROR = 0.1
_DOUBTFUL_SHARE = 0.05


@dataclass(frozen=True)
class _Sought:
    """A conductance that is the unknown itself or, with a `ratio`, that many times the unknown."""

    ratio: float | None = None


def _conductance(value: object) -> float | _Sought:
    if str(value).strip().lower() == "unknown":
        return _Sought()
    if isinstance(value, Mapping):
        ratio = value.get("ratio")
        if len(value) != 1 or not isinstance(ratio, int | float) or not 1e-4 <= ratio <= 1e4:
            raise InputError("write it like { ratio = 0.5 }, with a ratio from 0.0001 to 10000.")
        return _Sought(float(ratio))
    if (conductance := parse_quantity(value, Kind.CONDUCTANCE)) < 0:
        raise InputError(f'"{value}" is negative. Check it.')
    return conductance


_Conductance = Annotated[float | _Sought, PlainValidator(_conductance)]


@dataclass(frozen=True)
class ThreeStreamResult:
    """A rating, with the name of the conductance that was sought, if any, and what was found."""

    rating: ThreeStreamRating
    flows: tuple[float, ...]
    unknown: str | None
    found: Identified | None
    notes: tuple[Note, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the result under the names that JSON and CSV use. A duty is heat taken up."""
        rating, exchanger = self.rating, self.rating.field.exchanger
        streams = {}
        for at, name in enumerate(exchanger.layout.fluids):
            streams[f"{name}_in_c"] = rating.field.inlets[at]
            streams[f"{name}_out_c"] = rating.outlets[at]
            streams[f"{name}_q_w"] = rating.duties[at]
            streams[f"{name}_flow_kg_s"] = self.flows[at]
        return {
            "arrangement": exchanger.layout.name,
            "outer_mixed": exchanger.outer_mixed,
            **streams,
            "turn_c": math.nan if rating.turn is None else rating.turn,
            "loss_w": rating.loss,
            **{f"{name}_w_k": ua for name, ua in asdict(exchanger.conductances).items()},
            "unknown": self.unknown,
            "notes": list(self.notes),
        }


class MeasuredStream(CaseStream):
    """A stream whose `outlet` may have been measured."""

    outlet: Temperature | None = None


class ThreeStreamSettings(Section):
    """The `[exchanger]` section. Streams 1, 2 and 3 are numbered as in `TubeLayout`."""

    arrangement: Annotated[TubeLayout, PlainValidator(lambda name: parse_layout(str(name)))]
    outer_mixed: bool = True
    ua_12: _Conductance = 0.0
    ua_13: _Conductance = 0.0
    ua_23: _Conductance = 0.0
    ua_ambient: _Conductance = 0.0
    ambient: Temperature = 20.0

    @model_validator(mode="after")
    def _fits_the_layout(self) -> Self:
        layout, given = self.arrangement, self.model_fields_set
        for wall in _CONDUCTANCES[:3]:
            if (wall in layout.walls) != (wall in given):
                fix = "Remove" if wall in given else "Add"
                walls = " and ".join(layout.walls)
                raise SettingError(f"{layout.name} has {walls}. {fix} {wall}.", wall)
        if ("ua_ambient" in given) != ("ambient" in given):
            raise SettingError("a loss needs both ua_ambient and ambient. Add the other.")
        if self.shares and list(self._sought.values()).count(_Sought()) != 1:
            raise SettingError(
                'exactly one conductance may be "unknown". Give the others as values, or as '
                "multiples of it like { ratio = 0.5 }."
            )
        return self

    @property
    def _sought(self) -> dict[str, _Sought]:
        return {name: value for name, value in self if isinstance(value, _Sought)}

    @property
    def shares(self) -> dict[str, float]:
        """The conductances that are multiples of the unknown one, itself included."""
        return {name: sought.ratio or 1.0 for name, sought in self._sought.items()}

    @property
    def unknown(self) -> str | None:
        return next((name for name, sought in self._sought.items() if not sought.ratio), None)

    def make_exchanger(self) -> ThreeStreamExchanger:
        """Return the exchanger, with nil for what is sought."""
        known = {name: getattr(self, name) for name in _CONDUCTANCES if name not in self.shares}
        conductances = Conductances(**known)
        return ThreeStreamExchanger(self.arrangement, conductances, self.outer_mixed, self.ambient)


class ThreeStreamCase(SettingsFile):
    """A case file for three streams, of which two may be one fluid that turns back."""

    exchanger: ThreeStreamSettings
    outer: MeasuredStream
    tube: MeasuredStream | None = None
    second: MeasuredStream | None = None
    third: MeasuredStream | None = None

    @model_validator(mode="after")
    def _has_its_streams(self) -> Self:
        layout, unknown = self.exchanger.arrangement, self.exchanger.unknown
        if set(self.streams) != set(layout.fluids):
            sections = ", ".join(f"[{name}]" for name in layout.fluids)
            raise SettingError(f"{layout.name} takes the sections {sections}, and no others.")
        if unknown is None and self._measured:
            raise SettingError(
                'an outlet serves to find a conductance. Remove it, or set one to "unknown".',
                next(iter(self._measured)),
                "outlet",
            )
        if unknown is not None and len(self._measured) != 1:
            raise SettingError(
                "one unknown takes one measured outlet. Give it for the stream that you trust "
                'most, as in outlet = "85 degC"; the others are computed.',
                "exchanger",
                unknown,
            )
        return self

    @property
    def streams(self) -> dict[str, MeasuredStream]:
        return {name: value for name, value in self if isinstance(value, MeasuredStream)}

    @property
    def _measured(self) -> dict[str, float]:
        return {name: s.outlet for name, s in self.streams.items() if s.outlet is not None}

    def rate(self) -> ThreeStreamResult:
        """Return outlets and duties, after finding the unknown conductance if there is one."""
        exchanger, unknown = self.exchanger.make_exchanger(), self.exchanger.unknown
        streams = [stream.make_stream() for stream in self.streams.values()]
        found, notes = None, []
        if unknown is None:
            rating = rate_three_streams(exchanger, streams)
        else:
            found = identify(exchanger, streams, self.exchanger.shares, *self._measured.popitem())
            rating, notes = found.rating, [*_doubts(unknown, found)]
        notes += self._local_cautions(rating)
        duties = zip(self.streams.values(), rating.duties, strict=True)
        flows = tuple(stream.mass_flow(-duty) for stream, duty in duties)
        return ThreeStreamResult(rating, flows, unknown, found, tuple(notes))

    def _local_cautions(self, rating: ThreeStreamRating) -> Iterator[Note]:
        """Mean outlets can be safe while the tubes that meet the outer stream first are not."""
        grid = np.linspace(0.0, 1.0, 21)
        fields = rating.field.at(grid, grid)
        by_fluid = [fields[0], fields[1:]] if rating.turn is not None else fields
        for (name, stream), local, outlet in zip(
            self.streams.items(), by_fluid, rating.outlets, strict=True
        ):
            yield from stream.dew_caution(name, outlet)
            fluid = stream.make_fluid()
            if not fluid.holds(local).all():
                extreme = local.max() if local.max() > fluid.t_range[1] else local.min()
                yield Note(
                    "fluid_range",
                    f"in places the {name} stream reaches {extreme:.1f} °C, but its fluid "
                    f"{fluid.describe_range()}.",
                )


def _doubts(name: str, found: Identified) -> Iterator[Note]:
    if found.rival is not None:
        yield Note(
            "second_solution",
            f"{name} = {found.rival:.4g} W/K gives that outlet too; the smaller value is shown.",
        )
    if (doubt := _USUAL_ERROR * found.ua_per_kelvin) > _DOUBTFUL_SHARE * found.ua:
        yield Note(
            "insensitive_outlet",
            f"the outlet says little about {name}: an error of {_USUAL_ERROR} K in it moves "
            f"{name} by {doubt:.3g} W/K.",
        )
