from pathlib import Path
from typing import Annotated

import typer

from .options import Force, Format, Plot, Units
from .plotting import check_plot, save_plot


def command(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    arrangement: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help='In place of a two-stream case\'s own; may be repeated, or "all".'
        ),
    ] = None,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give the duty and the outlets from UA, flows and inlets.

    For case files to start from: hxlab example rating
    """
    from ..reports.tables import print_result
    from ..reports.terminal.rate import print_ratings
    from ..workflows.cases import rate_arrangements

    check_plot(plot, force)
    ratings = rate_arrangements(case, arrangement or ())
    if plot:
        from ..reports.plots.exchanger import rating_figure

        save_plot(rating_figure(ratings.results, units), plot, force)
    print_result(ratings, output, lambda: print_ratings(ratings, units))
