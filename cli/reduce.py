from pathlib import Path
from typing import Annotated

import typer

from .options import Format, RigFile, Units


def command(
    file: Annotated[
        Path, typer.Argument(help="A table of points, a logger's export or a journal.")
    ],
    rig: RigFile,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Print a file's reduced points; nothing is stored."""
    from ..pipeline.validation import suite_process

    suite_process.start_for(file)
    from ..reports.points import print_points
    from ..reports.tables import print_result
    from ..workflows.reducing import reduce_data

    result = reduce_data(file, rig)

    def show() -> None:
        for _, points in result.table.groupby("exchanger", sort=False):
            print_points(points, units)

    print_result(result, output, show)
