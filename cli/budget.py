from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import NoResultError
from .filters import Runs, selection
from .options import DEFAULT_DB, Db, Exchanger, Format, OptionalRigFile, Units
from .sources import OptionalFile

if TYPE_CHECKING:
    import pandas as pd


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    runs: Runs = None,
    point: Annotated[
        str | None, typer.Option("--point", metavar="POINT", help="Only this point, in detail.")
    ] = None,
    of: Annotated[
        str | None, typer.Option(metavar="NAME", help="The value, such as q or k_std. Default: k.")
    ] = None,
    sample: Annotated[
        bool, typer.Option("--monte-carlo", help="Check the linear interval by random draws.")
    ] = False,
    draws: Annotated[int, typer.Option(min=1000, max=10**7, metavar="N")] = 100_000,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Show which sensor gives what share of the uncertainty."""
    from ..pipeline.uncertainty.budget import (
        budget_shares,
        choose_point,
        main_value,
        monte_carlo,
        value_named,
    )
    from ..reports.tables import tell
    from ..reports.terminal.budget import print_budget
    from ..workflows.sources import Origin

    series = Origin(file, rig, exchanger, db, selection(runs, None, None, None, None)).series()
    tell(series.notes)
    of = value_named(of or main_value(series.points))
    points = choose_point(series.points, point)
    points = points.loc[points[of].notna() & (points["status"] != "rejected")]
    points = points.loc[points["exclusion_reason"].isna()]
    if points.empty:
        which = "Every point" if point is None else f"Point {point}"
        raise NoResultError(f"{which} is rejected or has no {of}, so there is no budget.")
    shares = budget_shares(series.budget.merge(points[["run", "point"]]), of)
    sampled = None
    if sample and file:
        sampled = monte_carlo(file, series.rig, of=of, point=point, draws=draws)
    elif sample:
        sampled = _sample_stored(db, points, of=of, point=point, draws=draws)
    print_budget(points, shares, sampled, of, output, units)


def _sample_stored(db: Path, points: "pd.DataFrame", **options: Any) -> "pd.DataFrame":
    """Sampling needs the whole measurement model, so each run is derived again from its source."""
    import pandas as pd

    from ..acquisition.rig import parse_rig
    from ..pipeline.archive import Selection, load_sources
    from ..pipeline.uncertainty.budget import monte_carlo

    select, sampled = Selection(runs=points["run"].unique().tolist()), []
    for source in load_sources(db, points["exchanger"].iat[0], select=select):
        with source.content.as_file(source.revision.file) as path:
            result = monte_carlo(path, parse_rig(source.rig_text), **options)
        sampled.append(result.assign(run=source.revision.run))
    return pd.concat(sampled).merge(points[["run", "point"]])
