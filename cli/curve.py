from pathlib import Path
from typing import Annotated

import typer

from .options import Force, Format, Plot, Units
from .plotting import check_plot, save_plot


def command(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give supply and return temperatures for any weather.

    For case files to start from: hxlab example curves
    """
    from ..reports.tables import print_result
    from ..reports.terminal.curve import print_curve
    from ..workflows.cases import tabulate_supply

    check_plot(plot, force)
    result = tabulate_supply(case)
    if plot:
        from ..reports.plots.curve import curve_figure

        save_plot(curve_figure(result.case, units), plot, force)
    print_result(result, output, lambda: print_curve(result, units))
