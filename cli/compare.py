from typing import Annotated, Literal

import typer

from .filters import Since, Until, selection
from .options import DEFAULT_DB, Db, Force, Format, Plot, Units
from .plotting import check_plot, save_plot
from .sources import ColdFlows, HotFlows, RatingModel, Steps


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID|FIT.json]...", help="Stored exchangers or saved fits; the reference first."
        ),
    ] = None,
    exchangers: Annotated[
        list[str] | None, typer.Option("--exchanger", metavar="ID", help="The same as naming it.")
    ] = None,
    db: Db = DEFAULT_DB,
    split: Annotated[
        str | None, typer.Option(metavar="DATE", help="Compare one exchanger before and from then.")
    ] = None,
    runs: Annotated[
        list[str] | None,
        typer.Option("--run", metavar="RUN", help="Compare runs of one exchanger."),
    ] = None,
    since: Since = None,
    until: Until = None,
    model: RatingModel = None,
    target: Annotated[
        Literal["k_std", "k", "ua"] | None,
        typer.Option(case_sensitive=False, help="What to compare. Default: k, else ua."),
    ] = None,
    hot_flow: HotFlows = None,
    cold_flow: ColdFlows = None,
    steps: Steps = 3,
    same_sensors: Annotated[
        bool | None,
        typer.Option(
            "--same-sensors/--different-sensors",
            help="Whether one set of sensors measured all. Default: only for one exchanger.",
            show_default=False,
        ),
    ] = None,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Compare the laws of exchangers, periods or runs."""
    from ..reports.tables import inform, print_as
    from ..reports.terminal.fit import print_comparison
    from ..workflows.comparison import compare_tests

    check_plot(plot, force)
    comparison = compare_tests(
        db,
        [*(names or ()), *(exchangers or ())],
        selection(runs, since, until, None, None),
        {"hot": hot_flow or (), "cold": cold_flow or ()},
        split=split,
        model=model,
        target=target,
        same_sensors=same_sensors,
        steps=steps,
    )
    if plot:
        from ..reports.plots.comparison import comparison_figure

        save_plot(comparison_figure(comparison, units=units), plot, force)
    rows = comparison.differences.merge(comparison.tests.loc[:, ["law", "p_value", "differ"]])
    print_as(comparison, rows, output, lambda: print_comparison(comparison, units))
    if plot:
        inform(f"Wrote {plot}.")
