"""Following a point back to the rows of its file, as they were written."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...acquisition.layouts.own_clocks import AlignedTable
from ...acquisition.layouts.wide_table import WideTable
from ...acquisition.readings import table_for
from ...acquisition.rig import Rig
from ...acquisition.rig.stored import parse_stored_rig
from ...acquisition.tables.reader import Table
from ...notes import Note
from ...plain_values import plain
from .connection import Database, reading
from .loading import RunSource, load_source, revision_readings
from .selection import check_point, find_run

_ORIGIN = (
    *("exchanger", "run", "revision", "cause", "stored_at", "hxlab_version"),
    *("file", "path", "sheet", "source_sha256", "rig_file", "rig_sha256"),
)
_ALIGNED = (
    "The file gives each reading its own time. These are the lines of the readings that timed the "
    "rows; the others were taken from their own lines, by time."
)


@dataclass(frozen=True)
class Provenance:
    """A point and all that it rests on."""

    point: pd.DataFrame
    """Its one row of the view `point_history`."""
    rows: pd.DataFrame
    """Its rows of the stored file, each cell as text. The index is the file's line."""
    readings: pd.DataFrame
    """The same rows as hxlab read them, in SI."""
    source: RunSource
    """The whole file, the rig file's text, and the revision with its version of hxlab."""
    notes: tuple[Note, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """`rows`, with the file's line as the first column."""
        return self.rows.reset_index(names="file line" if "line" in self.rows else "line")

    def to_dict(self) -> dict[str, Any]:
        origin = {name: getattr(self.source.revision, name) for name in _ORIGIN}
        parts = {"point": plain(self.point)[0], "rows": self.table, "readings": self.readings}
        return plain(origin | {"rig_text": self.source.rig_text} | parts)


def trace(
    db: Database, run: str, point: str, *, exchanger: str | None = None, revision: int | None = None
) -> Provenance:
    """Follow a point back to the rows of its file, its rig file and the version that stored it.

    Args:
        db: the database file.
        run: the run's name, as `hxlab list runs` gives it.
        point: the point's label.
        exchanger: the exchanger's id, needed only if several have a run of that name.
        revision: the number of an earlier revision of the run, from 1; by default the current one.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> found = trace("lab.duckdb", "points.csv", "3")
    >>> len(found.rows), found.source.revision.rig_file
    (1, 'rig.toml')
    """
    point = str(point)
    with reading(db) as connection:
        found = find_run(connection, exchanger, run, revision)
        check_point(connection, found, point)
        row = connection.frame(
            "FROM point_history WHERE exchanger = ? AND run = ? AND revision = ? AND point = ?",
            *(found.exchanger, found.run, found.revision, point),
        )
        readings = revision_readings(connection, found, point).drop(columns="point")
        source = load_source(connection, found)
    with source.content.as_file(source.revision.file) as path:
        table = _table_of(path, parse_stored_rig(source.rig_text, source.revision.rig_file), point)
        rows = _raw_rows(table.written, readings["line"].tolist())
    notes = (Note("aligned_rows", _ALIGNED, "info"),) if isinstance(table, AlignedTable) else ()
    return Provenance(row, rows, readings, source, notes)


def _table_of(path: Path, rig: Rig, point: str) -> WideTable:
    if rig.file.point_per == "sheet":
        one_sheet = rig.file.model_copy(update={"point_per": None, "sheet": point})
        rig = rig.model_copy(update={"file": one_sheet})
    return table_for(path, rig)


def _raw_rows(table: Table, lines: list[int]) -> pd.DataFrame:
    # The file's own names may be those that the reader gives its columns, such as "line".
    names, found = {f"cell {column.index}": column.name for column in table.columns}, []
    for block in table.blocks(texts=names):
        found.append(block.loc[block["line"].isin(lines)])
        if block["line"].iat[-1] >= max(lines):
            break
    return pd.concat(found).set_index("line").filter(list(names)).rename(columns=names)
