from pathlib import Path
from typing import Annotated

import typer

from ..errors import NoResultError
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
    from ..acquisition.rig import load_rig
    from ..pipeline.readings_to_points import reduce_file
    from ..reports.points import print_points, report_findings
    from ..reports.tables import print_frame

    reduction = reduce_file(file, load_rig(rig))
    if output == "table":
        print_points(reduction.points, units)
    else:
        print_frame(reduction.points, output)
    report_findings(reduction, str(file))
    if set(reduction.points["status"]) == {"rejected"}:
        raise NoResultError(f"{file} has no usable point.")
