from typing import Annotated, Literal

import typer

from .filters import AnyExchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Format, Units

Listing = Literal["runs", "exchangers", "fits", "certificates", "exclusions", "cleanings"]


def command(
    what: Annotated[Listing, typer.Argument(help="What to list.")] = "runs",
    db: Db = DEFAULT_DB,
    exchanger: AnyExchanger = None,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """List stored runs, exchangers, fits, certificates and more."""
    from ..reports.tables import print_frame, tell
    from ..reports.terminal.archive import print_listing
    from ..workflows.archive import list_stored

    select = selection(runs, since, until, operator, tags)
    result = list_stored(db, what, exchanger=exchanger, select=select)
    if output != "table":
        print_frame(result.table, output)
    elif not result.table.empty:
        print_listing(what, result.table, units)
    tell(note for note in result.notes if output == "table" or note.level == "warning")
