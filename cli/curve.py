from pathlib import Path
from typing import Annotated

import typer

from .options import Format, Plot, Units


def command(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    plot: Plot = None,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Supply and return temperatures against the outdoor one.

    For case files to start from: hxlab example curves
    """
    from ..reports.tables import print_result
    from ..reports.terminal.curve import print_curve
    from ..workflows.cases import tabulate_supply

    result = tabulate_supply(case)
    if plot:
        from ..reports.plots.curve import curve_figure
        from ..reports.plots.figures import save_figure

        save_figure(curve_figure(result.case, units), plot)
    print_result(result, output, lambda: print_curve(result, units))
