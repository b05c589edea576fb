"""The `[steady]` section of a rig file: what counts as a steady point in a time series."""

from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, model_validator

from ...config.settings import (
    Duration,
    Name,
    Positive,
    Section,
    SettingError,
    Share,
    TemperatureDifference,
)
from ...config.units import Kind, parse_quantity
from ...errors import InputError
from ...thermal.arrays import BoolArray, FloatArray


def _moment(value: object) -> float | datetime:
    """Read an elapsed time as seconds, or a date and time on the clock that readings use."""
    if isinstance(value, str) and ":" in value:
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            raise InputError(_NOT_A_MOMENT.format(value)) from None
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
    if not isinstance(value, str | int | float):
        raise InputError(_NOT_A_MOMENT.format(value))
    return parse_quantity(value, Kind.DURATION)


_NOT_A_MOMENT = (
    '"{}" is neither an elapsed time nor a date with a time. '
    'Write it like "25 min" or "2025-03-14 09:30".'
)
_Moment = Annotated[float | datetime, BeforeValidator(_moment)]


class TimeRange(Section):
    """A stretch of a log that the user names as a point. Both ends belong to it."""

    start: _Moment
    end: _Moment
    point: Annotated[Name, BeforeValidator(str)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_pair(cls, value: Any) -> Any:
        if isinstance(value, Mapping | cls):
            return value
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError('a range needs two times. Write ranges = [["10 min", "15 min"]].')
        return {"start": value[0], "end": value[1]}

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if isinstance(self.start, datetime) != self.is_dated:
            raise InputError("one end is a date and the other is not. Write both in the same way.")
        if _order(self.start) >= _order(self.end):
            raise InputError("the range does not end after it starts. Check its two times.")
        return self

    @property
    def is_dated(self) -> bool:
        return isinstance(self.end, datetime)

    def holds(self, time_s: FloatArray, time: NDArray[np.datetime64]) -> BoolArray:
        """Tell which rows belong to it, from their elapsed times and their dates."""
        clock = time if self.is_dated else time_s
        start, end = np.array([self.start, self.end], dtype=clock.dtype)
        return (clock >= start) & (clock <= end)


def _order(moment: float | datetime) -> float:
    return moment.replace(tzinfo=UTC).timestamp() if isinstance(moment, datetime) else moment


class SteadySettings(Section):
    """The bands of a steady window, and what separates one operating condition from the next."""

    window: Duration = 300.0
    temperature_band: Annotated[TemperatureDifference, Positive] = 0.5
    flow_band: Annotated[Share, Positive] = 0.02
    inlet_step: Annotated[TemperatureDifference, Positive] = 10.0
    max_gap: Duration | None = None
    """The longest pause between two rows of a window. By default it follows the sampling rate."""
    ranges: tuple[TimeRange, ...] = ()

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if len({span.is_dated for span in self.ranges}) > 1:
            raise SettingError("some are dates and some elapsed times. Use one kind.", "ranges")
        by_start = sorted(enumerate(self.ranges, 1), key=lambda item: _order(item[1].start))
        for (first, earlier), (second, later) in pairwise(by_start):
            if _order(later.start) < _order(earlier.end):
                raise SettingError(f"ranges {first} and {second} overlap. Shorten one.", "ranges")
        if len(set(self.range_names)) < len(self.ranges):
            raise SettingError("two ranges have the same point name. Rename one.", "ranges")
        return self

    @property
    def range_names(self) -> list[str]:
        """The point that each range gives: its own name, or else its place in the list."""
        return [span.point or str(number) for number, span in enumerate(self.ranges, 1)]
