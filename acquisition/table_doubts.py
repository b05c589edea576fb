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
from .tables.frames import has_label
from .tables.problems import quoted

AnyTable = WideTable | FrameTable
Picks = Mapping[str, Collection[str]]

_MOST_EXCHANGERS = 1000
_EXCHANGER_NAME = re.compile(
    r"((heat.?)?exchanger|hx|hex|phe|design|model|type|specimen|sample|prototype|variant|coil|core"
    r"|dut|unit|serial|geometry|config(uration)?|equipment|asset|device|apparat|bauart|izmenjivač"
    r"|wärme(tauscher|übertrager)|wymiennik|[ée]changeur|scambiatore|intercambiador)"
    r"(.?(id|no|nr|number|name|type))?\.?",
    re.IGNORECASE,
)


def _labels(table: AnyTable, column: str, rows: Picks) -> list[str]:
    """Return a column's labels in the `rows` to be read, each in its first spelling."""
    written = table if isinstance(table, FrameTable | SheetPoints) else table.written
    labels: dict[str, str] = {}
    known = {c.name for c in written.columns}
    rows = {name: wanted for name, wanted in rows.items() if table.find(name).name in known}
    for frame in written.blocks({}, {"": column, **{name: name for name in rows}}, None):
        for name, wanted in rows.items():
            frame = frame.loc[has_label(frame[name], wanted)]
        for label in frame.loc[:, ""].dropna().unique()[: _MOST_EXCHANGERS + 1]:
            labels.setdefault(label.lower(), label)
        if len(labels) > _MOST_EXCHANGERS:
            break
    return list(labels.values())


def _label_columns(table: AnyTable) -> Iterator[tuple[Column, list[str]]]:
    """Yield the file's own columns that have no unit, with their first cells that are filled."""
    written = table if isinstance(table, FrameTable) else table.written
    for column in table.columns:
        if column.unit is None and column in written.columns:
            yield column, list(filter(None, table.first_cells(column)))


def arrangement_columns(table: AnyTable, rows: Picks) -> Iterator[tuple[Column, list[str]]]:
    """Yield each column that mostly names arrangements, with those of the `rows` to be read."""
    for column, cells in _label_columns(table):
        labels = set(cells)
        if labels and 2 * sum(bool(arrangement_named(label)) for label in labels) >= len(labels):
            named = map(arrangement_named, _labels(table, column.name, rows))
            yield column, sorted(set(filter(None, named)))


def arrangements_in_titles(table: AnyTable) -> list[str]:
    """Return the arrangements that titles name, as "Parallel flow" above its rows does."""
    titles = [] if isinstance(table, FrameTable) else table.written.titles
    # A title may as well begin "Contract" or "Counter reset".
    short = (title for title in titles if re.search(r"(?i)(flow|current|strom)\W*$", title))
    return sorted(set(filter(None, map(arrangement_named, short))))


def exchanger_columns(table: AnyTable, rows: Picks) -> Iterator[Column]:
    """Yield each column that is named for the exchanger, and has several labels that recur."""
    for column, cells in _label_columns(table):
        may_be = len(set(cells)) < len(cells) and _EXCHANGER_NAME.fullmatch(column.stem)
        if may_be and 1 < len(_labels(table, column.name, rows)) <= _MOST_EXCHANGERS:
            yield column


def exchanger_labels(table: AnyTable, rig: Rig) -> list[str]:
    """Return the labels in the column that `[exchangers]` names."""
    assert rig.exchangers is not None
    column = rig.exchangers.column
    labels = _labels(table, column, rig.file.rows)
    if not 0 < len(labels) <= _MOST_EXCHANGERS:
        count = f"over {_MOST_EXCHANGERS}" if labels else "no"
        raise InputError(
            f'{table.name}: "{column}" has {count} labels. Does it name the exchanger?'
        )
    stated = {label.casefold() for label in rig.exchangers.each}
    unknown = [label for label in labels if not arrangement_named(label)]
    for label in unknown if len(unknown) < len(labels) else ():
        if label.casefold() not in stated:
            raise rig.fault(
                f'"{column}" in {table.name} names arrangements, but {quoted(label)} is not known '
                f'as one. Correct the cell, or add each.{quoted(label)} = {{ arrangement = "…" }}.',
                "exchangers",
            )
    return labels


def doubt_one_exchanger(table: AnyTable, rig: Rig) -> Iterator[str]:
    """Say where the table speaks against the rig file's one exchanger and arrangement.

    Rows of several arrangements are an error, since most of their points would be wrong.
    """
    stated, rows = rig.exchanger.arrangement, rig.file_settings.rows
    said = [
        (f'"{c.name}"', named, _how_to_part(c)) for c, named in arrangement_columns(table, rows)
    ]
    said += [("a title", arrangements_in_titles(table), "Put each table in a file of its own.")]
    for subject, named, advice in said:
        if len(named) > 1:
            raise InputError(
                f"{table.name}: {subject} says that the rows are {' and '.join(named)}, and one "
                f"arrangement would give some a wrong k. {advice}"
            )
        if named and not stated.startswith(named[0]):
            yield f"{subject} says {named[0]}, but {rig.name} says {stated}. Which is right?"
    for column in exchanger_columns(table, rows):
        yield (
            f'all rows are taken as one exchanger, although "{column.name}" names several. '
            f"{_how_to_part(column)}"
        )


def doubt_rows_as_points(table: AnyTable, rig: Rig) -> Iterator[str]:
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


def _how_to_part(column: Column) -> str:
    return (
        f'To keep them apart, add a section [exchangers] with from = "{column.name}" to the rig '
        "file. To read only one, set rows under [file]."
    )
