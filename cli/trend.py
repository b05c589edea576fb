from datetime import datetime, time
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError
from .filters import Operator, Tags, Until, selection
from .options import (
    DEFAULT_DB,
    Db,
    Exchanger,
    Format,
    ModelName,
    OptionalRigFile,
    Plot,
    Units,
    quantity_option,
)
from .sources import OptionalFile, load_source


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
    model: Annotated[ModelName, typer.Option(help="The form of the clean law.")] = "power",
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
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Follow fouling over time, and forecast the next cleaning."""
    if note is not None and record_cleaning is None:
        raise InputError("--note goes with --record-cleaning DATE. Add that, or leave it out.")
    if record_cleaning is not None or remove_cleaning is not None:
        if file or rig:
            raise InputError("Cleanings are recorded in a database. With a file, use --cleaned.")
        _change_cleanings(db, exchanger, record_cleaning, remove_cleaning, note or "")
        return
    limit = None if allowance is None else quantity_option("--allowance", allowance, "RESISTANCE")

    from ..fitting import fouling_trend
    from ..reports.tables import inform, warn
    from ..reports.terminal.trend import print_trend

    # There is no --since: it would cut off the clean test, and a fouled one would take its place.
    series = load_source(file, rig, exchanger, db, selection(None, None, until, operator, tags))
    trend = fouling_trend(
        series.points,
        allowance=limit,
        cleanings=[*(cleaned or ()), *(() if file else _recorded_cleanings(db, exchanger, until))],
        clean_runs=clean_runs or (),
        clean_until=clean_until,
        growth=growth,
        model=model,
        budget=series.budget,
        rig=series.rig,
    )
    if plot:
        from ..reports.plots.figures import save_figure
        from ..reports.plots.trend import trend_figure

        save_figure(trend_figure(trend, units=units), plot)
    print_trend(trend, output, units)
    for remark in trend.notes:
        warn(remark)
    if plot:
        inform(f"Wrote {plot}.")


def _recorded_cleanings(db: Path, exchanger: str | None, until: str | None) -> list[datetime]:
    from ..pipeline.archive import load_cleanings
    from ..pipeline.archive.selection import parse_moment

    last = parse_moment(until, time.max) if until else datetime.max
    return [when for when in load_cleanings(db, exchanger)["cleaned_at"] if when <= last]


def _change_cleanings(
    db: Path, exchanger: str | None, record: str | None, remove: str | None, note: str
) -> None:
    from ..pipeline import archive
    from ..pipeline.archive.selection import parse_moment
    from ..reports.tables import inform

    exchanger = archive.resolve_exchanger(db, exchanger)
    # Read first, so that a mistyped date cannot take the old cleaning away and leave none.
    when = None if record is None else parse_moment(record)
    if remove is not None:
        archive.remove_cleaning(db, exchanger, remove)
        inform(f'Removed the cleaning of "{exchanger}" on {remove}.')
    if when is not None:
        new = archive.add_cleaning(db, exchanger, when, note=note)
        outcome = "Recorded" if new else "There is already"
        inform(f'{outcome} a cleaning of "{exchanger}" on {record}.')
