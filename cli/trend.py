from typing import Annotated, Literal

import typer

from ..errors import InputError
from .filters import Exchanger, Operator, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force, Format, OptionalRigFile, Plot, Units, quantity_option
from .plotting import check_plot, save_plot
from .sources import OptionalFile, RatingModel


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    allowance: Annotated[
        str | None,
        typer.Option(metavar="R", help='Forecast when fouling reaches this: "0.2 m2*K/kW".'),
    ] = None,
    clean_runs: Annotated[
        list[str] | None,
        typer.Option(
            "--clean-run", metavar="RUN", help="A run of the clean unit; may be repeated."
        ),
    ] = None,
    clean_until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Points up to here are clean. Default: the first 24 h."),
    ] = None,
    model: RatingModel = None,
    growth: Annotated[
        Literal["auto", "linear", "asymptotic"],
        typer.Option(help="The form of the growth; auto is linear unless it clearly levels off."),
    ] = "auto",
    cleaned: Annotated[
        list[str] | None,
        typer.Option(metavar="DATE", help="Allow for a cleaning, but do not record it."),
    ] = None,
    record_cleaning: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Record a cleaning in the database, and stop."),
    ] = None,
    note: Annotated[
        str | None, typer.Option(metavar="TEXT", help="What was done, with --record-cleaning.")
    ] = None,
    remove_cleaning: Annotated[
        str | None, typer.Option(metavar="DATE", help="Take back a recorded cleaning, and stop.")
    ] = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Follow fouling over time, and forecast the next cleaning."""
    from ..reports.tables import inform, print_as, tell
    from ..reports.terminal.trend import print_trend
    from ..workflows.fouling import change_cleanings, follow_fouling
    from ..workflows.sources import Origin

    if note is not None and record_cleaning is None:
        raise InputError("--note goes with --record-cleaning DATE. Add that, or leave it out.")
    if record_cleaning is not None or remove_cleaning is not None:
        if file or rig:
            raise InputError("Cleanings are recorded in a database. With a file, use --cleaned.")
        changes = {"record": record_cleaning, "remove": remove_cleaning, "note": note or ""}
        tell(change_cleanings(db, exchanger, **changes).notes)
        return
    check_plot(plot, force)
    limit = None if allowance is None else quantity_option("--allowance", allowance, "RESISTANCE")
    trend = follow_fouling(
        # There is no --since: it would cut off the clean test, and a fouled one would replace it.
        Origin(file, rig, exchanger, db, selection(None, None, until, operator, tags)),
        cleaned or (),
        allowance=limit,
        clean_runs=clean_runs or (),
        clean_until=clean_until,
        growth=growth,
        model=model,
    )
    if plot:
        from ..reports.plots.trend import trend_figure

        save_plot(trend_figure(trend, units=units), plot, force)
    print_as(trend, trend.points, output, lambda: print_trend(trend, units))
    if plot:
        inform(f"Wrote {plot}.")
