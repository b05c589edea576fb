from typing import Annotated

import typer

from .filters import Exchanger, Runs, selection
from .options import DEFAULT_DB, Db, Format, OptionalRigFile, Units
from .sources import OptionalFile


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
    draws: Annotated[
        int,
        typer.Option(min=1000, max=10**7, metavar="N", help="How many draws --monte-carlo makes."),
    ] = 100_000,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Show which sensor gives what share of the uncertainty."""
    from ..pipeline.validation import suite_process

    if file:
        suite_process.start_for(file)
    from ..reports.tables import print_result
    from ..reports.terminal.budget import print_budget
    from ..workflows.budget import uncertainty_budget
    from ..workflows.sources import Origin

    origin = Origin(file, rig, exchanger, db, selection(runs, None, None, None, None))
    budget = uncertainty_budget(origin, of=of, point=point, draws=draws if sample else 0)
    print_result(budget, output, lambda: print_budget(budget, units))
