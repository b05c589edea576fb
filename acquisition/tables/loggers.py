"""The exports of data loggers, and hxlab's own journal, each told by its content."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from ...errors import InputError
from .. import journal
from .columns import Column, make_column, number_repeats
from .header import find_layout
from .labview import labview_layout
from .layout import Layout, Row
from .problems import Problem
from .settings import DateOrder

_DATE = re.compile(r"\b(\d\d?)[-/.](\d\d?)[-/.]\d{4}\b")


def logger_layout(head: Sequence[Row]) -> Layout | None:
    """Return the layout of the first format that knows these rows as its own."""
    rows = [row for row in head if row.filled]
    formats = (_journal, labview_layout, _toa5, _benchlink, _hobo, _picolog, _graphtec)
    return next(filter(None, (recognise(rows) for recognise in formats)), None)


def _log(name: str, header: Row, columns: Sequence[Column], time: int) -> Layout:
    columns = number_repeats(columns)
    first_line = header.last_line + 1
    return Layout(name, columns, header, first_line, is_time_series=True, time_column=columns[time])


def _as_named(header: Row) -> list[Column]:
    return [make_column(at, cell) for at, cell in enumerate(header.cells)]


def _folded(row: Row, count: int) -> tuple[str, ...]:
    return tuple(cell.casefold() for cell in row.cells[:count])


def _journal(rows: Sequence[Row]) -> Layout | None:
    version = journal.version_of(rows[0].cell(0))
    if version is None:
        return None
    if version > journal.VERSION:
        raise InputError(
            f"this journal has format version {version}, and this hxlab reads up to "
            f"{journal.VERSION}. Upgrade hxlab."
        )
    header = next((row for row in rows if not row.cell(0).startswith("#")), None)
    if header is None or _folded(header, 2) != journal.TIME_COLUMNS:
        expected = ",".join(journal.TIME_COLUMNS)
        raise InputError(f'the journal has lost its header. Put back the line "{expected},…".')
    # An instrument's channel may be called anything, and its unit is the rig file's to give.
    columns = [Column(at, name, name) for at, name in enumerate(header.cells)]
    columns[1] = replace(columns[1], unit="s")
    simulated = [row.line for row in rows if row.cell(0).startswith(journal.SIMULATED)][:1]
    message = "the readings are simulated: they come from a model and not from instruments."
    return replace(
        _log("journal", header, columns, time=1),
        stamp_column=columns[0],
        remark=re.compile(rb'\n"?#'),
        ends_every_line=True,
        assumed=tuple(Problem(line, None, "assumed", message) for line in simulated),
    )


def _toa5(rows: Sequence[Row]) -> Layout | None:
    """Campbell Scientific: rows for the station, the names, the units and the processing."""
    if rows[0].cell(0) != "TOA5" or len(rows) < 2:
        return None
    header = rows[1]
    units = next((row for row in rows if row.line == header.line + 1), Row(0, (), 0))
    columns = [
        make_column(at, name, None if units.cell(at) in ("TS", "RN") else units.cell(at))
        for at, name in enumerate(header.cells)
    ]
    time = next((column for column in columns if column.name.upper() == "TIMESTAMP"), None)
    return replace(
        _log("toa5", header, columns, time=0),
        time_column=time,
        first_line=header.line + 3,
        # The ends of the range of the logger's two-byte numbers stand for a failed measurement.
        fault_values=(-7999.0, 7999.0, -6999.0),
    )


def _benchlink(rows: Sequence[Row]) -> Layout | None:
    """Keysight BenchLink Data Logger: settings of any length, then `Scan,Time,101 (C),…`."""
    header = next((row for row in rows if _folded(row, 2) == ("scan", "time")), None)
    if header is None or not re.match(r"\d{3,4}\b", header.cell(2)):
        return None
    columns = _as_named(header)
    for at, column in enumerate(columns):
        if match := re.fullmatch(r"(\d+)(?: ?<(.*)>)? ?\((.*)\)", column.name):
            unit = {"VDC": "V", "VAC": "V", "ADC": "A", "AAC": "A"}.get(match[3], match[3])
            stem = column.name[: match.start(3) - 1].strip()
            aliases = (match[1], match[2]) if match[2] else ()
            columns[at] = replace(column, stem=stem, unit=unit, aliases=aliases)
    return replace(_log("benchlink", header, columns, time=1), date_order=_benchlink_order(rows))


def _benchlink_order(rows: Sequence[Row]) -> DateOrder | None:
    """The default name of a log has its date month first; the other dates follow the PC."""
    details = {row.cell(0): row.cell(1) for row in rows[:10]}
    name, acquired = details.get("Name:", ""), details.get("Acquisition Date:", "")
    named, local = _DATE.search(name), _DATE.search(acquired)
    if not (name.startswith("Data ") and named and local):
        return None
    month, day, first, second = map(int, (*named.groups(), *local.groups()))
    if month == day:
        return None
    orders: dict[tuple[int, int], DateOrder]
    orders = {(month, day): "month-first", (day, month): "day-first"}
    return orders.get((first, second))


def _hobo(rows: Sequence[Row]) -> Layout | None:
    """Onset HOBOware: a title, then names such as `Temp, °C (LGR S/N: 1, SEN S/N: 1)`."""
    for header in rows[:3]:
        time = next((n for n in (0, 1, 2) if re.match("(Date.)?Time, GMT", header.cell(n))), None)
        if time is not None:
            break
    else:
        return None
    columns = []
    for column in _as_named(header):
        short = re.sub(r"\s*\((LGR|SEN) S/N.*", "", column.name)
        stem, _, unit = short.partition(", ")
        label = re.search(r"LBL: (.*)\)$", column.name)
        aliases = (short, label[1]) if label else (short,)
        unit = None if column.index == time else unit or None
        columns.append(replace(column, stem=stem, unit=unit, aliases=aliases))
    offset = None
    if zone := re.search(r"GMT ?([-+])(\d\d?):?(\d\d)", header.cell(time)):
        offset = timedelta(hours=int(zone[1] + zone[2]), minutes=int(zone[1] + zone[3]))
    return replace(
        _log("hobo", header, columns, time),
        utc_offset=offset,
        fault_values=(-888.88, -888.9),
        has_event_rows=True,
    )


def _picolog(rows: Sequence[Row]) -> Layout | None:
    """PicoLog 6: no name over the time, and names such as `Channel 1 Ave. (C)`."""
    header = rows[0]
    statistic = re.compile(r" (Last|Ave\.|Min\.|Max\.) \(.*\)$")
    if header.cell(0) or not any(statistic.search(cell) for cell in header.cells):
        return None
    return _log("picolog", header, [make_column(0, "Time"), *_as_named(header)[1:]], time=0)


def _graphtec(rows: Sequence[Row]) -> Layout | None:
    """Graphtec: a table of the amplifiers' settings stands above the readings' two header rows."""
    if "GRAPHTEC" not in rows[0].cell(1).upper():
        return None
    header = next(
        (above for above, row in pairwise(rows) if _folded(row, 2) == ("no.", "time")), None
    )
    if header is None:
        return None
    layout = find_layout("", rows, header.line)
    return replace(layout, format="graphtec", is_time_series=True, time_column=layout.columns[1])
