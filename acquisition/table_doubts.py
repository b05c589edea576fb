"""What a table says of itself beside its readings: that it is a log, or of several exchangers."""

import re
from collections.abc import Collection, Iterator, Mapping

from ..errors import InputError
from .layouts.sheet_points import SheetPoints
from .layouts.wide_table import WideTable
from .rig import Rig
from .rig.exchangers import arrangement_named
from .tables.columns import Column
from .tables.frame_table import FrameTable

_MOST_EXCHANGERS = 1000
_EXCHANGER_NAME = re.compile(
    r"((heat.?)?exchanger|hx|hex|design|model|type|specimen|sample|prototype|variant|coil|core|dut"
    r"|unit|serial|geometry|config(uration)?|apparat|bauart|izmenjivač|wymiennik)"
    r"(.?(id|no|nr|number|name|type))?\.?",
    re.IGNORECASE,
)


def labels_in(table: WideTable | FrameTable, column: Column) -> list[str]:
    """Return the different cells among a column's first."""
    return list(dict.fromkeys(filter(None, table.first_cells(column))))


def arrangement_columns(table: WideTable | FrameTable) -> Iterator[tuple[Column, list[str]]]:
    """Yield each column whose cells all name arrangements, with those that it names."""
    for column in table.columns:
        labels = labels_in(table, column)
        if labels and all(map(arrangement_named, labels)):
            yield column, sorted({arrangement_named(label) or "" for label in labels})


def exchanger_columns(table: WideTable | FrameTable) -> Iterator[Column]:
    """Yield each column that is named for the exchanger, and has a few labels that recur."""
    for column in table.columns:
        count = len(labels_in(table, column))
        recur = 1 < count < sum(map(bool, table.first_cells(column)))
        if recur and column.unit is None and _EXCHANGER_NAME.fullmatch(column.stem):
            yield column


def exchanger_labels(
    table: WideTable | FrameTable, column: str, rows: Mapping[str, Collection[str]]
) -> list[str]:
    """Return all the labels in a column, each in its first spelling, of the `rows` to be read."""
    written = table if isinstance(table, FrameTable | SheetPoints) else table.written
    labels: dict[str, str] = {}
    for frame in written.blocks({}, {"": column, **{name: name for name in rows}}, None):
        for name, wanted in rows.items():
            frame = frame.loc[frame[name].str.lower().isin([label.lower() for label in wanted])]
        for label in frame.loc[:, ""].dropna().unique():
            labels.setdefault(label.lower(), label)
        if len(labels) > _MOST_EXCHANGERS:
            raise InputError(
                f'{table.name}: "{column}" has over {_MOST_EXCHANGERS} labels. Is it the column '
                "that names the exchanger?"
            )
    if not labels:
        raise InputError(f'{table.name}: "{column}" names no exchanger. Correct [exchangers].')
    return list(labels.values())


def refuse_mixed_arrangements(table: WideTable | FrameTable, rig: Rig) -> None:
    """Raise if the rows to be read are said to be of several arrangements."""
    for column, named in _arrangements_read(table, rig):
        if len(named) > 1:
            raise InputError(
                f'{table.name}: "{column.name}" says that the rows are {" and ".join(named)}, and '
                f"one arrangement would give some a wrong k. {_how_to_part(column)}"
            )


def doubt_one_exchanger(table: WideTable | FrameTable, rig: Rig) -> Iterator[str]:
    """Say where the table speaks against the rig file's one exchanger and arrangement."""
    stated = rig.exchanger.arrangement
    for column, named in _arrangements_read(table, rig):
        if len(named) == 1 and not stated.startswith(named[0]):
            yield f'"{column.name}" says {named[0]}, but {rig.name} says {stated}. Which is right?'
    for column in exchanger_columns(table):
        if len(_labels_read(table, rig, column)) > 1:
            yield (
                f'all rows are taken as one exchanger, although "{column.name}" names several. '
                f"{_how_to_part(column)}"
            )


def doubt_rows_as_points(table: WideTable | FrameTable, rig: Rig) -> Iterator[str]:
    """Say so if the rows of a log, or of a rig with `[steady]`, are each taken as a point."""
    lead = "each row is taken as a point"
    if table.is_time_series:
        clock = f'time = {{ from = "{table.time_column}" }}'
        yield f"{lead}. To search this log for steady points, add {clock} to [channels]."
    elif "steady" in rig.model_fields_set:
        yield (
            f"[steady] is not used, since the rows have no time, and {lead}. For a log, add a "
            "time channel; if it has no clock, give the time between rows as step in [file]."
        )


def _labels_read(table: WideTable | FrameTable, rig: Rig, column: Column) -> set[str]:
    """Return a column's labels in those of the first rows that the rig file picks."""
    cells = [cell.lower() for cell in table.first_cells(column)]
    for name, labels in rig.file_settings.rows.items():
        picks, wanted = table.first_cells(table.find(name)), {label.lower() for label in labels}
        cells = [cell * (pick.lower() in wanted) for cell, pick in zip(cells, picks, strict=False)]
    return set(cells) - {""}


def _arrangements_read(
    table: WideTable | FrameTable, rig: Rig
) -> Iterator[tuple[Column, list[str]]]:
    for column, _ in arrangement_columns(table):
        labels = _labels_read(table, rig, column)
        yield column, sorted(set(filter(None, map(arrangement_named, labels))))


def _how_to_part(column: Column) -> str:
    return (
        f'To keep them apart, add a section [exchangers] with from = "{column.name}" to the rig '
        "file. To read only one, set rows under [file]."
    )
