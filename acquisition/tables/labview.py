"""LabVIEW measurement files (.lvm): a file header, then segments that may each have their own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from ...errors import InputError
from ...thermal.arrays import FloatArray
from .columns import make_column, number_repeats
from .layout import Block, Layout, Row
from .number_spelling import parse_number
from .problems import Problem


def labview_layout(rows: Sequence[Row]) -> Layout | None:
    """Return the layout of an .lvm file, or None if these rows are something else."""
    if rows[0].cell(0) != "LabVIEW Measurement":
        return None
    header = next((row for row in rows if row.cell(0) == "X_Value"), None)
    if header is None:
        raise InputError('this LabVIEW file has no "X_Value" row of names. Save it with headers.')
    # A segment's Date and Time, which are those of its first sample, replace the file's.
    details = {row.cell(0): row for row in rows if row.line < header.line}

    def detail(key: str, index: int = 1) -> str:
        return details[key].cell(index) if key in details else ""

    columns = number_repeats(
        [
            make_column(at, name, "s" if name == "X_Value" else detail("Y_Unit_Label", at))
            for at, name in enumerate(header.cells)
        ]
    )
    started_at = _moment(detail("Date"), detail("Time"))
    layout = Layout(
        "lvm",
        columns,
        header,
        header.line + 1,
        is_time_series=True,
        time_column=columns[0],
        started_at=started_at,
        decimal="," if detail("Decimal_Separator") == "," else ".",
        remark=re.compile(rb"\n(?!NaN)[A-Za-z*]"),
        optional_cells=int(header.cells[-1] == "Comment"),
    )
    if detail("X_Columns") != "No":
        return layout
    interval = _seconds(detail("Delta_X"))
    if interval is None:
        return replace(layout, time_column=None)
    if detail("Multi_Headings") == "No" and detail("Samples") == "1":
        message = (
            f"the file has no times, so its rows are taken to be Delta_X = {interval:g} s apart."
        )
        layout = replace(layout, assumed=(Problem(header.line, None, "assumed", message),))
    return replace(layout, interval_s=interval)


def _seconds(text: str) -> float | None:
    number = parse_number(text.replace(",", "."))
    return number.value() if number and number.value() > 0 else None


def _moment(date: str, time: str) -> datetime | None:
    try:
        return datetime.fromisoformat(f"{date.replace('/', '-')}T{time}")
    except ValueError:
        return None


class SampleClock:
    """Times for rows that have none: each segment's start, and then a sample every Delta_X."""

    def __init__(self, started_at: datetime | None, interval_s: float) -> None:
        self._started_at = started_at
        self._interval_s = interval_s
        self._date = ""
        self._segment_s = 0.0
        self._count = 0

    def seconds(self, block: Block) -> FloatArray:
        """Return the time of each row of the next block, from the first row of the file."""
        parts, done = [], 0
        for line, remark in block.remarks:
            row = int(np.searchsorted(block.lines, line))
            parts.append(self._advance(row - done))
            done = row
            key, value, *_ = [*remark.split("\t" if "\t" in remark else ","), ""]
            self._read(key, value)
        return np.concatenate([*parts, self._advance(len(block.lines) - done)])

    def _advance(self, rows: int) -> FloatArray:
        self._count += rows
        samples = np.arange(self._count - rows, self._count, dtype=np.float64)
        return self._segment_s + samples * self._interval_s

    def _read(self, key: str, value: str) -> None:
        if key == "Date":
            self._date = value
        elif key == "Delta_X" and (interval := _seconds(value)):
            self._segment_s += self._count * self._interval_s
            self._interval_s, self._count = interval, 0
        elif key == "Time" and self._started_at and (start := _moment(self._date, value)):
            self._segment_s, self._count = (start - self._started_at) / timedelta(seconds=1), 0
