"""A table's columns become a rig's sensors, in SI. This is the one place where units change."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from ..config.operating_system import closing_files_on_error
from ..config.units import Conversion, Kind, ask_for_unit, conversion, find_conversion
from ..errors import InputError, suggest
from ..thermal.arrays import FloatArray, floats
from .layouts.opening import open_layout
from .layouts.wide_table import WideTable
from .rig import Rig
from .rig.signals import column_kinds
from .rig_history import RigHistory
from .row_stages import RowStages
from .table_doubts import (
    doubt_one_exchanger,
    doubt_rows_as_points,
    exchanger_labels,
)
from .tables.columns import Column
from .tables.frame_table import FrameTable
from .tables.problems import ProblemLog
from .tables.settings import TableSettings


class Readings:
    """Iterates over a table in frames of `line`, one column for each of the rig's sensors, and
    `point`, `time_s` and `time` where the table has them."""

    def __init__(self, table: WideTable | FrameTable, rig: Rig) -> None:
        self._table, self._log = table, ProblemLog()
        self.name = table.name
        self._columns = {
            name: [self._find(column, rig, name) for column in channel.columns]
            for name, channel in rig.channels.items()
        }
        self.rig = rig.with_units(self._header_units(rig))
        self._signals = {name: self.rig.signal(name) for name in rig.measured}
        self._numbers = {
            f"={column}": self._find(column, rig, name).name
            for name, channel in rig.measured.items()
            for column in (*channel.columns, *channel.reference_columns)
        }
        self._labels = {
            f"point {at}": c.name for at, c in enumerate(self._columns.get("point", ()))
        }
        has_clock = "time" in rig.channels or table.format == "journal"
        self.is_time_series = has_clock or rig.file.step is not None
        self._time = self._time_column(has_clock)
        self._seconds = self._time_scale()
        self._doubts_of_table: list[str] = []
        self.history = RigHistory(self.name, rig)
        """How the rig stands to the rig files of a journal, as far as that has been read."""
        self.names_points = False
        """Whether any row read so far carries a point's label."""

    @property
    def started_at(self) -> datetime | None:
        return self._table.started_at

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for block in self._blocks():
            if isinstance(self._table, WideTable) and self._table.format == "journal":
                self.history.add(block["line"].to_numpy(), self._table.written.rig_records)
            frame = {"line": block["line"], **self._sensors(block)}
            if self.is_time_series:
                frame["time_s"] = block["time_s"]
            if "time" in block:
                frame["time"] = block["time"]
            if parts := [block[key] for key in self._labels or ["mark"] if key in block]:
                frame["point"] = parts[0].str.cat(parts[1:], sep=" ") if parts[1:] else parts[0]
                self.names_points |= bool(frame["point"].notna().any())
            elif self.rig.file.point_per == "file":
                frame["point"], self.names_points = pd.Series("1", block.index, "str"), True
            yield pd.DataFrame(frame, copy=False)

    def _blocks(self) -> Iterator[pd.DataFrame]:
        # Before the readings, since each pass through a table starts its problems afresh.
        self._doubts_of_table = list(doubt_one_exchanger(self._table, self.rig))
        columns = (self._numbers, self._labels, self._time, self._seconds)
        return RowStages(self._table, self.rig, *columns, self.is_time_series, self._log).frames()

    def problems(self) -> pd.DataFrame:
        """Return the `line`, `code`, `message` and `channel` of what was left out or assumed.

        `point` is set where the lines of several points share their numbers.
        """
        channels = {column.name: name for name, found in self._columns.items() for column in found}
        rows = [
            (p.line, p.code, p.message, channels.get(p.column or ""), p.point)
            for p in (*self._table.problems, *self._log.listed())
        ]
        rows += [(line, "assumed", text, None, None) for line, text in self.history.assumptions()]
        rows += [(None, "assumed", message, None, None) for message in self._doubts()]
        texts = ["code", "message", "channel", "point"]
        frame = pd.DataFrame(rows, columns=["line", *texts])
        return frame.astype({"line": "Int64", **dict.fromkeys(texts, "str")})

    def _find(self, column: str, rig: Rig, channel: str) -> Column:
        try:
            return self._table.find(column)
        except InputError as error:
            raise InputError(f"{error} ({rig.name} names it for {channel}.)") from None

    def _header_units(self, rig: Rig) -> dict[str, str]:
        """Take a unit from the header for each channel that states none."""
        units = {}
        for name, channel in rig.measured.items():
            found = {column.unit for column in self._columns[name] if column.unit}
            if channel.unit is not None or not found:
                continue
            kinds = column_kinds(name, channel)
            try:
                meanings = {conversion(unit, *kinds) for unit in sorted(found)}
            except InputError as error:
                raise rig.fault(
                    f'in the header of {self.name}, {error} State the unit with unit = "…".',
                    *("channels", name),
                ) from None
            if len(meanings) > 1:
                raise rig.fault(
                    f"{self.name} gives the unit as {' and '.join(sorted(found))}, which is not "
                    f"one unit of {kinds[0].label}. Map columns of one unit, or give each a "
                    "calibration that brings it to the unit that you state.",
                    *("channels", name),
                )
            units[name] = min(found)
        return units

    def _time_column(self, has_clock: bool) -> str | None:
        if self.is_time_series and not has_clock:
            return None
        if named := self._columns.get("time" if has_clock else "date"):
            return named[0].name
        return self._table.time_column if has_clock else None

    def _time_scale(self) -> float | None:
        """Return the seconds in one unit of the time column, if it holds plain numbers."""
        if self._time is None or not self._table.is_numeric(self._time):
            return None
        if not self.is_time_series:
            raise self.rig.fault(
                f'"{self._time}" in {self.name} holds no dates. Write them like 2024-03-01.',
                *("channels", "date"),
            )
        channel = self.rig.channels.get("time")
        unit = (channel and channel.unit) or self._table.find(self._time).unit
        if (to_seconds := find_conversion(unit or "", Kind.DURATION)) is None:
            raise self.rig.fault(
                f'neither the rig file nor the header of "{self._time}" gives a unit of time. '
                + ask_for_unit(Kind.DURATION),
                *("channels", "time"),
            )
        return to_seconds.scale

    def _sensors(self, block: pd.DataFrame) -> dict[str, FloatArray]:
        columns = {key[1:]: floats(block[key]) for key in self._numbers}
        sensors = {}
        for name, signal in self._signals.items():
            values = signal.read(columns, len(block))
            sensors |= dict(zip(self.rig.sensors(name), values, strict=True))
            if signal.channel.calibration or signal.channel.thermocouple:
                pairs = zip(signal.channel.columns, self._columns[name], values, strict=False)
                for key, column, value in pairs:
                    self._note_dead_signals(block["line"].to_numpy(), column, columns[key], value)
        return sensors

    def _note_dead_signals(
        self, lines: np.ndarray, column: Column, raw: FloatArray, value: FloatArray
    ) -> None:
        dead = np.flatnonzero(np.isfinite(raw) & np.isnan(value))
        messages = (
            f'"{column.name}" reads {signal:g}, which gives no value. '
            "Is the circuit broken, the unit wrong, or a reading that it needs missing?"
            for signal in raw[dead]
        )
        self._log.add_each(lines[dead], "fault_value", messages, column.name)

    def _doubts(self) -> Iterator[str]:
        if not self.is_time_series:
            yield from doubt_rows_as_points(self._table, self.rig)
        yield from self._doubts_of_table
        for name, signal in self._signals.items():
            kinds = column_kinds(name, signal.channel)
            for column in () if signal.channel.calibration else self._columns[name]:
                if _differ(find_conversion(column.unit or "?", *kinds), signal.to_si):
                    yield (
                        f'"{column.name}" is headed {column.unit}, but is read as '
                        f"{signal.channel.unit} because {self.rig.name} says so. Which is right?"
                    )


def _differ(header: Conversion | None, stated: Conversion) -> bool:
    return header is not None and not np.allclose(
        header(floats([0, 1])), stated(floats([0, 1])), atol=0
    )


@closing_files_on_error()
def open_readings(path: str | Path, rig: Rig) -> Readings:
    """Return the readings of a file, which must be of one exchanger."""
    rig = rig_named(path, rig, None)
    return Readings(table_for(path, rig), rig)


def frame_readings(frame: pd.DataFrame, rig: Rig) -> Readings:
    """Return the readings of a DataFrame that has the columns which the rig names."""
    return Readings(FrameTable(frame), rig_named(frame, rig, None))


def table_for(path: str | Path, rig: Rig) -> WideTable:
    """Return a file as one table, in the layout that has the columns which a rig names."""
    wanted = [column for channel in rig.measured.values() for column in channel.columns]
    has_unit = "time" in rig.channels and rig.channels["time"].unit is not None
    return open_layout(path, rig.file_settings, wanted, time_has_unit=has_unit)


@closing_files_on_error()
def rigs_in(data: str | Path | pd.DataFrame, rig: Rig) -> list[Rig]:
    """Return a rig for each exchanger that the readings name, or else the rig itself."""
    if not rig.is_of_several:
        return [rig]
    table = FrameTable(data) if isinstance(data, pd.DataFrame) else table_for(data, rig)
    labels = exchanger_labels(table, rig)
    rigs = {}
    for label, chosen in zip(labels, map(rig.choosing, labels), strict=True):
        if (other := rigs.setdefault(chosen.exchanger.id, (label, chosen))[0]) != label:
            raise rig.fault(
                f'"{other}" and "{label}" in {table.name} would both be "{chosen.exchanger.id}". '
                "Spell them alike in the file, or give each its own id.",
                "exchangers",
            )
    return [chosen for _, chosen in rigs.values()]


def rig_named(data: str | Path | pd.DataFrame, rig: Rig, exchanger: str | None) -> Rig:
    """Return the rig of the exchanger with this id, which is optional if the readings have one."""
    rigs = {each.exchanger.id: each for each in rigs_in(data, rig)}
    name = FrameTable.name if isinstance(data, pd.DataFrame) else data
    if exchanger is None and len(rigs) > 1:
        raise InputError(
            f"{name} holds {len(rigs)} exchangers: {', '.join(rigs)}. Name one with --exchanger, "
            "or ingest the file."
        )
    if exchanger is not None and exchanger not in rigs:
        raise InputError(f'{name} holds no exchanger "{exchanger}". {suggest(exchanger, rigs)}')
    return rigs[exchanger or next(iter(rigs))]


def convert_frame(frame: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Return the sensors of a DataFrame in SI, whatever the rig says of points and times."""
    plain = {"channels": rig.measured, "file": TableSettings(), "exchangers": None}
    return next(iter(frame_readings(frame, rig.model_copy(update=plain))))
