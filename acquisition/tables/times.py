"""Columns of dates and times as microseconds, by arithmetic on the digits of each shape."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from .numbers import compute
from .settings import DateOrder, ShortTime
from .time_spelling import IN_ASCII, TimeShape, match_shape

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR

Integers = npt.NDArray[np.int64]
_Flags = npt.NDArray[np.bool_]
_Fields = dict[str, Integers]

_ORDERS: dict[DateOrder, tuple[str, str, str]] = {
    "day-first": ("day", "month", "year"),
    "month-first": ("month", "day", "year"),
    "year-first": ("year", "month", "day"),
}
_ZEROED = bytes.maketrans(b"123456789", b"000000000")


@dataclass(frozen=True)
class Times:
    """Microseconds since 1970 on the clock that wrote them, or since midnight if not `dated`.

    `offset` is that clock's lead over UTC, where it is `zoned`. `period` is how long a clock
    with no date runs before it starts again.
    """

    micros: Integers
    valid: _Flags
    dated: _Flags
    zoned: _Flags
    offset: Integers
    period: Integers


def parse_times(
    cells: pa.Array, order: DateOrder, short_time: ShortTime, *, swapped: bool = False
) -> Times:
    """Return the dates or times in a column of trimmed text.

    `swapped` says that a spreadsheet has exchanged day and month in the dates that it took in.
    """
    count = len(cells)
    micros, offset, period = np.zeros((3, count), dtype=np.int64)
    valid, dated, zoned = np.zeros((3, count), dtype=bool)
    for shape, rows, fields in _by_shape(cells):
        if "larger" in fields:
            names = ("hour", "minute") if short_time == "hours:minutes" else ("minute", "sec")
            fields |= dict(zip(names, (fields["larger"], fields["smaller"]), strict=True))
        if swapped and "month" in fields:
            fields["day"], fields["month"] = fields["month"], fields["day"]
        clock, sound = _clock(shape, fields, len(rows))
        if shape.has_date:
            days, is_date = _days(shape, fields, order)
            clock, sound = clock + days * DAY, sound & is_date & (clock <= DAY)
        micros[rows], valid[rows], dated[rows] = clock, sound, shape.has_date
        period[rows] = DAY if "hour" in fields else HOUR
        if shape.zone_sign:
            minutes = 60 * fields.get("zone_hour", shape.zone_hours) + fields.get("zone_minute", 0)
            zoned[rows], offset[rows] = True, shape.zone_sign * minutes * 60 * SECOND
    return Times(micros, valid, dated, zoned, offset, period)


def _by_shape(cells: pa.Array) -> Iterator[tuple[TimeShape, Integers, _Fields]]:
    """Yield each spelling of a time in `cells`, the rows that have it, and their fields."""
    cells = cells.fill_null("")
    if not len(cells):
        return
    data = cells.buffers()[2].to_pybytes()
    if not data.isascii():
        for pattern, plain in IN_ASCII:
            cells = compute.replace_substring_regex(cells, pattern, plain)
        data = cells.buffers()[2].to_pybytes()
    offsets, digits = cells.buffers()[1], np.frombuffer(data, np.uint8)
    starts = np.frombuffer(offsets, np.int32)[cells.offset :]
    zeroed = pa.py_buffer(data.translate(_ZEROED))
    shapes = pa.Array.from_buffers(
        pa.string(), len(cells), [None, offsets, zeroed], offset=cells.offset
    ).dictionary_encode()
    which = shapes.indices.to_numpy()
    for code, text in enumerate(shapes.dictionary.to_pylist()):
        if shape := match_shape(text):
            rows = np.flatnonzero(which == code)
            texts = np.lib.stride_tricks.sliding_window_view(digits, len(text))[starts[rows]]
            yield shape, rows, _read_fields(shape, texts)


def _read_fields(shape: TimeShape, texts: npt.NDArray[np.uint8]) -> _Fields:
    weights = np.zeros((len(shape.spans), texts.shape[1]), dtype=np.float32)
    for row, (name, (start, end)) in zip(weights, shape.spans.items(), strict=True):
        length = 6 if name == "fraction" else end - start
        used = min(end - start, length)
        row[start : start + used] = 10.0 ** np.arange(length - 1, length - 1 - used, -1)
    # No field has more than six digits, so single precision is exact.
    values = weights @ (texts - ord("0")).T.astype(np.float32)
    return dict(zip(shape.spans, values.astype(np.int64), strict=True))


def _clock(shape: TimeShape, fields: _Fields, count: int) -> tuple[Integers, _Flags]:
    zero = np.zeros(count, dtype=np.int64)
    hour, minute, second = (fields.get(name, zero) for name in ("hour", "minute", "sec"))
    sound = (second <= 60) & ((minute < 60) | ("hour" not in fields))
    if shape.afternoon is not None:
        sound &= hour <= 12
        hour = hour % 12 + 12 * shape.afternoon
    seconds = ((fields.get("days", 0) * 24 + hour) * 60 + minute) * 60 + second
    return seconds * SECOND + fields.get("fraction", 0), sound


def _days(shape: TimeShape, fields: _Fields, order: DateOrder) -> tuple[Integers, _Flags]:
    """Return the days since 1970, and which of the dates exist."""
    if "first" in fields:
        written = (fields["first"], fields["second"], fields["third"])
        fields = dict(zip(_ORDERS[order], written, strict=True))
    year, day = fields["year"], fields["day"]
    month = fields["month"] if shape.month is None else np.full_like(day, shape.month)
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    exists = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(exists, (year - 1900) * 12 + month - 1, 0)
    days = _MONTH_STARTS[months] + day - 1
    return days, exists & (days < _MONTH_STARTS[months + 1])


_MONTH_STARTS = np.arange("1900-01", "2200-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)


def possible_orders(columns: Iterable[pa.Array]) -> list[DateOrder]:
    """Return the orders of day, month and year that a column allows, the likeliest first.

    Reading stops as soon as one is left. Where they all give the same dates, one is returned.
    """
    orders: list[DateOrder] = []
    differ = False
    for cells in columns:
        shapes = [shape for shape, _, _ in _by_shape(cells) if "first" in shape.spans]
        if not shapes:
            continue
        orders = orders or _usual_orders(shapes[0])
        times = {order: parse_times(cells, order, "hours:minutes") for order in orders}
        scores = {order: _credit(found) for order, found in times.items()}
        orders = [order for order in orders if scores[order] == max(scores.values())]
        first = times[orders[0]]
        differ |= any((times[order].micros != first.micros)[first.valid].any() for order in orders)
        if len(orders) == 1:
            break
    return orders if differ else orders[:1] or ["day-first"]


def are_text_dates(cells: pa.Array) -> _Flags:
    """Return which cells hold a date such as 13/03/2025, which does not show its own order."""
    found = np.zeros(len(cells), dtype=bool)
    for shape, rows, _ in _by_shape(cells):
        found[rows] = "first" in shape.spans
    return found


def _usual_orders(shape: TimeShape) -> list[DateOrder]:
    if shape.mark == ".":
        return ["day-first"]
    start, end = shape.spans["third"]
    if shape.mark == "-" and end - start == 2:
        return ["day-first", "month-first", "year-first"]
    twelve_hours = shape.afternoon is not None
    return ["month-first", "day-first"] if twelve_hours else ["day-first", "month-first"]


def _credit(times: Times) -> tuple[int, int]:
    """Count the dates that exist, and then the midnights that the rows run smoothly through."""
    micros = times.micros[times.valid]
    through_midnight = (np.abs(np.diff(micros // DAY)) == 1) & (np.abs(np.diff(micros)) <= 3 * HOUR)
    return len(micros), int(through_midnight.sum())
