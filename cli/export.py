from pathlib import Path
from typing import Annotated

import typer

from .filters import AnyExchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force


def command(
    file: Annotated[Path, typer.Argument(help="The file to write: .parquet, .csv or .xlsx.")],
    view: Annotated[
        str, typer.Option("--view", metavar="VIEW", help="points, runs, readings or another view.")
    ] = "points",
    db: Db = DEFAULT_DB,
    exchanger: AnyExchanger = None,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    force: Force = False,
) -> None:
    """Write stored points as Parquet, CSV or xlsx, in SI."""
    from ..reports.tables import tell
    from ..workflows.exporting import export_view

    select = selection(runs, since, until, operator, tags)
    tell(export_view(db, file, view, exchanger, select, force=force).notes)
