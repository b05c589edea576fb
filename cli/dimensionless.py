from .filters import Exchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force, Format, OptionalRigFile, Plot, Units
from .plotting import check_plot, save_plot
from .sources import OptionalFile


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give Re, Pr, Nu, j and f, and fit Nu and f against Re.

    The rig file must have a side's geometry. Try: hxlab example heater
    """
    from ..reports.summaries.dimensionless import dimensionless_summary
    from ..reports.tables import inform, print_as, print_parts
    from ..workflows.sources import Origin
    from ..workflows.surfaces import reduce_surfaces

    check_plot(plot, force)
    origin = Origin(file, rig, exchanger, db, selection(runs, since, until, operator, tags))
    with origin.opened() as series:
        found = reduce_surfaces(series)
    parts = dimensionless_summary(found, units)
    try:
        if plot:
            from ..reports.plots.dimensionless import dimensionless_figure

            save_plot(dimensionless_figure(found), plot, force)
    finally:
        print_as(found, found.points, output, lambda: print_parts(parts, units))
    if plot:
        inform(f"Wrote {plot}.")
