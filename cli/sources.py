"""Where a command's points come from: a file with its rig file, or the database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, NoResultError

if TYPE_CHECKING:
    from ..fitting.stored import Series
    from ..pipeline.archive import Selection

OptionalFile = Annotated[
    Path | None,
    typer.Argument(help="A data file, with --rig. Leave it out to use a stored exchanger."),
]


def load_source(
    file: Path | None,
    rig: Path | None,
    exchanger: str | None,
    db: Path,
    select: "Selection | None" = None,
) -> "Series":
    """Return the points, budget and rig of `FILE --rig RIG`, or of `--exchanger ID --db DB`."""
    check_source(file, rig, exchanger, select)
    if file is not None and rig is not None:
        return _reduce(file, rig)
    from ..fitting.stored import load_series

    series = load_series(db, exchanger, select)
    if series.points.empty:
        raise NoResultError(f"{db} has no such points: all are excluded or filtered out.")
    return series


def check_source(
    file: Path | None, rig: Path | None, exchanger: str | None, select: "Selection | None" = None
) -> None:
    """Refuse options that name half of a source, or both kinds."""
    if file is None:
        if rig is not None:
            raise InputError("--rig goes with a data file. Name the file, or leave --rig out.")
    elif rig is None:
        raise InputError(
            f"{file} needs its rig file: add --rig RIG. For a stored exchanger, "
            "write --exchanger ID instead."
        )
    elif exchanger is not None or (select is not None and select != type(select)()):
        raise InputError(f"--exchanger and the filters choose stored points. Drop them or {file}.")


def _reduce(file: Path, rig_file: Path) -> "Series":
    from ..pipeline.validation import suite_process

    suite_process.start_for(file)
    from ..acquisition.rig import load_rig
    from ..fitting.stored import Series
    from ..pipeline.readings_to_points import reduce_file
    from ..reports.points import report_findings

    rig = load_rig(rig_file)
    reduction = reduce_file(file, rig)
    report_findings(reduction, str(file))
    return Series(reduction.points, reduction.budget, rig)
