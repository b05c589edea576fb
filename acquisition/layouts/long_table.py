"""A log with one reading a row: its tag, its time and its value, as historians export them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError
from ...thermal.arrays import FloatArray
from ..tables import limits
from ..tables.columns import Column, find_column, make_column, unit_conversion
from ..tables.number_spelling import is_value, split_reading
from ..tables.problems import ProblemLog, quoted
from ..tables.reader import Table
from ..tables.settings import LongColumns, TableSettings
from ..tables.time_columns import counts_time, is_named_for_time
from ..tables.timeline import TimeKind
from .own_clocks import AlignedTable
from .tracks import Track
from .wide_table import Named

_VALUE_NAME = re.compile(
    r"\w*val(ue)?|state|reading|\w*wert|vrednost|warto[sś][cć]|valeur|valore?|значение|pv|y", re.I
)
# In order of preference: an export may name both the device and the quantity.
_TAG_NAMES = (
    r"tag|_?field|entity|variable|metric|param|signal|quantit|datenpunkt|messstelle",
    r"sensor|channel|kanal|name|item|point|key|topic|id$",
)
_UNIT_NAME = re.compile(
    r"(eng\w*.?)?units?(.of.\w+)?|uom|einheit|jedinica|jednostka|unit[eéà]", re.I
)
_QUALITY_NAME = re.compile(r"(data.?)?(quality|integrity)|status|qualität|is.?good", re.IGNORECASE)
# In OPC's codes, 192 is good, and under 128 is bad or uncertain.
_BAD_QUALITY = r"(?i)bad|uncertain|invalid|fail|fault|error|stale|down|schlecht|^false$"
_OPC_GOOD, _OPC_BAD = "192", r"|^(\d\d?|1[01]\d|12[0-7])$"
_CELLS_KEPT = 20


def clock_of(table: Table) -> Column | None:
    """Return the column of times, preferring a time of day to the date that goes with it."""
    order: tuple[TimeKind, ...] = ("clock", "date", "unix", "day-count", "number")
    clocks = [
        column
        for column in table.columns
        if table.time_kind(column) != "number"
        or is_named_for_time(column)
        or counts_time(column, list(dict.fromkeys(table.first_cells(column)))[:10])
    ]

    def merit(column: Column) -> tuple[bool, int]:
        return len(set(table.first_cells(column))) < 2, order.index(table.time_kind(column))

    return min(clocks, key=merit, default=None)


def find_long_columns(table: Table) -> LongColumns | None:
    """Return the columns of tags and values, if the table looks as if it had one reading a row."""
    if table.is_time_series or (clock := clock_of(table)) is None:
        return None
    others = [c for c in table.columns if c is not clock and table.time_kind(c) == "number"]
    others = [column for column in others if any(table.first_cells(column))]
    numeric = [column for column in others if _are_mostly_values(table.first_cells(column))]
    values = [column for column in others if _VALUE_NAME.fullmatch(column.stem)]
    values = [column for column in values if column in numeric] or values or numeric
    # Some historians have a column for whole numbers, and one for the others.
    values = [c for c in values if not c.stem.lower().startswith("int")] or values
    # Beside the value there may be a row's number, a tag's number and a quality code.
    if len(values) != 1 or len(numeric) > 4:
        return None
    unit = next((column for column in others if _UNIT_NAME.fullmatch(column.stem)), None)
    tags = [column for column in others if column not in (values[0], unit)]
    named = [c for name in _TAG_NAMES for c in tags if re.search(name, c.stem, re.IGNORECASE)]
    tags = [*named, *(column for column in tags if column not in numeric)]
    tags = [c for c in tags if len(set(table.first_cells(c))) < len(table.first_cells(c))]
    if not tags:
        return None
    return LongColumns(tag=tags[0].name, value=values[0].name, unit=unit and unit.name)


def _are_mostly_values(cells: Iterable[str]) -> bool:
    found = [is_value(cell) for cell in cells if cell]
    return 2 * sum(found) > len(found)


class LongTable(AlignedTable):
    """Each tag is a column. The file is read once to list them, and once more for its readings."""

    def __init__(self, written: Table, settings: TableSettings, long: LongColumns) -> None:
        clock = clock_of(written)
        super().__init__(written, settings, clock.name if clock else "…")
        self._long = long
        self._value = written.find(long.value)
        own = {written.find(name) for name in (long.tag, long.value, long.unit) if name}
        self._beside = [column for column in written.columns if column not in own]
        self._only = {
            name: labels for name, labels in settings.rows.items() if self._is_beside(name)
        }
        self._quality = next((c for c in self._beside if _QUALITY_NAME.fullmatch(c.stem)), None)
        self._cells: dict[str, list[str]] = {}
        self._units: dict[str, str] = {}
        self._list_tags()
        first = len(written.columns)
        self._tags = {first + at: tag for at, tag in enumerate(self._cells)}
        self.columns = (*self._beside, *map(self._column, self._tags))
        written.replace_column(
            replace(self._value, unit=None, unit_in_cells=None, mixes_units=True)
        )

    def _is_beside(self, name: str) -> bool:
        try:
            return bool(find_column(self._beside, name))
        except InputError:
            return False

    def _list_tags(self) -> None:
        texts = {key: name for key, name in self._long if name}
        for frame in self.written.blocks(texts=texts, only=self._only):
            first = (
                frame.dropna(subset=["tag", "value"]).groupby("tag", sort=False).head(_CELLS_KEPT)
            )
            for tag, cell in zip(first["tag"], first["value"], strict=True):
                if len(cells := self._cells.setdefault(tag, [])) < _CELLS_KEPT:
                    cells.append(cell)
            if "unit" in frame:
                for tag, unit in (
                    frame.loc[:, ["tag", "unit"]].drop_duplicates().dropna().to_numpy()
                ):
                    self._units.setdefault(tag, unit)
            if len(self._cells) > limits.COLUMNS:
                raise InputError(
                    f'{self.name} has over {limits.COLUMNS:,} tags in "{self._long.tag}", which '
                    "is the limit. Export only the tags in use."
                )

    def _column(self, index: int) -> Column:
        tag = self._tags[index]
        in_cells = (split_reading(cell).unit for cell in self._cells[tag])
        column = make_column(index, tag, None if self._value.unit_in_cells else self._value.unit)
        return replace(
            column, unit=self._units.get(tag) or next(filter(None, in_cells), column.unit)
        )

    def is_tag(self, column: Column) -> bool:
        return column.index in self._tags

    def first_cells(self, column: Column) -> list[str]:
        tag = self._tags.get(column.index)
        return super().first_cells(column) if tag is None else self._cells[tag]

    def time_kind(self, column: Column) -> TimeKind:
        return "number" if column.index in self._tags else super().time_kind(column)

    def _tracks(
        self, folder: Path, numbers: Named, texts: Named, time: str, lost: float
    ) -> list[Track]:
        if self.find(time) not in self._beside:
            raise InputError(
                f'{self.name}: "{time}" is a tag. The times are in "{self.time_column}".'
            )
        columns = {key: self.find(name) for key, name in {**numbers, **texts}.items()}
        # The keys of numbers and of texts for each tag, and under None for the columns beside.
        keys: dict[str | None, tuple[list[str], list[str]]] = {}
        for key, column in columns.items():
            keys.setdefault(self._tags.get(column.index), ([], []))[key in texts].append(key)
        tracks = {tag: Track(folder / str(at), *own) for at, (tag, own) in enumerate(keys.items())}
        beside = [{key: columns[key].name for key in own} for own in keys.get(None, ([], []))]
        measured = [tag for tag in keys if tag and keys[tag][0]]
        for frame in self._readings(measured, beside[0], beside[1], time, lost):
            if None in tracks:
                tracks[None].add(frame.drop_duplicates("time_s"), origin_s=self.written.origin_s)
            self._share_out(frame, {tag: tracks[tag] for tag in measured}, columns)
        # Tags that hold labels are read apart, so that their words are no bad numbers.
        if worded := {tag: tracks[tag] for tag in keys if tag and tag not in measured}:
            cells = {"#tag": self._long.tag, "#cell": self._long.value}
            only = {**self._only, self._long.tag: list(worded)}
            for frame in self.written.blocks({}, cells, time, only=only):
                self._share_out(frame, worded, columns)
        return list(tracks.values())

    def _readings(
        self, tags: list[str], numbers: Named, texts: Named, time: str, lost: float
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows of some tags with `#tag`, `#value` and whatever gives their units."""
        has_units = any(split_reading(cell).unit for tag in tags for cell in self._cells[tag])
        own = {"#tag": self._long.tag, "#unit": self._long.unit}
        own |= {
            "#quality": self._quality and self._quality.name,
            "#cell": self._long.value * has_units,
        }
        texts = {**texts, **{key: name for key, name in own.items() if name}}
        only, bad = {**self._only, self._long.tag: tags}, ProblemLog()
        numbers = {**numbers, "#value": self._long.value}
        for frame in self.written.blocks(numbers, texts, time, lost=lost, only=only):
            if self._quality:
                frame.loc[self._are_bad(frame, self._quality, bad), "#value"] = lost
            yield frame
        self._problems += [*self.written.problems, *bad.listed()]

    def _are_bad(self, frame: pd.DataFrame, quality: Column, log: ProblemLog) -> pd.Series:
        """Tell which readings the historian itself does not trust."""
        pattern = _BAD_QUALITY + _OPC_BAD * (_OPC_GOOD in self.written.first_cells(quality))
        marks = frame.loc[:, "#quality"]
        bad = marks.isin([mark for mark in marks.dropna().unique() if re.search(pattern, mark)])
        marked = zip(frame.loc[bad, "#tag"], marks.loc[bad], strict=True)
        messages = (
            f'"{tag}" has the quality {quoted(mark)}, so it is missing.' for tag, mark in marked
        )
        log.add_each(frame.loc[bad, "line"].to_numpy(), "fault_value", messages, quality.name)
        return bad

    def _share_out(
        self, frame: pd.DataFrame, tracks: dict[str, Track], columns: dict[str, Column]
    ) -> None:
        for tag, rows in frame.groupby("#tag", sort=False):
            # The rows were picked in any letter case, and t_in is another tag than T_in.
            if (track := tracks.get(str(tag))) is not None:
                values = {key: self._in_its_unit(rows, columns[key]) for key in track.numbers}
                cells = rows["#cell" if "#cell" in rows else "#value"]
                labels = {key: cells.astype("str") for key in track.labels}
                track.add(rows.assign(**values, **labels), origin_s=self.written.origin_s)

    def _in_its_unit(self, rows: pd.DataFrame, column: Column) -> FloatArray:
        """Return a tag's readings in the unit of its first, in case an instrument changed range."""
        values = np.array(rows["#value"], dtype=float)
        source = next((key for key in ("#unit", "#cell") if key in rows), None)
        if source is None or column.unit is None:
            return values
        which, cells = pd.factorize(rows[source])
        units = [cell if source == "#unit" else split_reading(cell).unit for cell in cells]
        for unit in set(filter(None, units)) - {column.unit}:
            own = np.isin(which, [at for at, other in enumerate(units) if other == unit])
            if (convert := unit_conversion(unit, column.unit)) is None:
                raise InputError(
                    f'{self.name}, line {rows["line"].iat[own.argmax()]}: "{column.name}" is in '
                    f"{unit} here, and in {column.unit} above. Give each quantity its own tag."
                )
            values[own] = convert(values[own])
        return values
