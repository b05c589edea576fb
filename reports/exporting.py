"""A view of the archive as a file, for Python callers."""

from pathlib import Path

from ..pipeline.archive.connection import Database
from ..pipeline.archive.selection import EVERYTHING, Selection
from ..workflows.exporting import export_view


def export(
    db: Database,
    path: str | Path,
    *,
    view: str = "points",
    exchanger: str | None = None,
    select: Selection = EVERYTHING,
    force: bool = False,
) -> int:
    """Write a view in the format that the file's suffix names, and return the number of rows.

    Values are in SI, and each name ends in its unit. A workbook spells the units out on a second
    sheet, and a Parquet file in its metadata.

    Args:
        db: the database file.
        path: the file to write: .parquet, .csv or .xlsx.
        view: "points", "runs", "readings" or another view. Rejected and excluded points are
            written too, and `usable` marks those that count.
        exchanger: one exchanger's id; by default all are written.
        select: the runs to write; by default all.
        force: whether to replace a file that is not an earlier export.

    Raises:
        NoResultError: if no row matches and the file has some, whatever `force` says.

    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import ingest
    >>> coil = example_folder("coil")
    >>> _ = ingest("lab.duckdb", coil / "points.csv", coil / "rig.toml")
    >>> export("lab.duckdb", "points.xlsx")
    9
    """
    return export_view(db, Path(path), view, exchanger, select, force=force).facts["rows"]
