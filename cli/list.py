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
    from ..pipeline.archive.listing import load_view
    from ..reports.tables import inform, print_frame
    from ..reports.terminal.archive import print_listing

    select = selection(runs, since, until, operator, tags)
    rows = load_view(what, db, exchanger=exchanger, select=select)
    if output != "table":
        print_frame(rows, output)
    elif rows.empty:
        filtered = any((exchanger, runs, since, until, operator, tags))
        inform(f"{db} has no {what}{' that meet those conditions' if filtered else ''}.")
    else:
        print_listing(what, rows, units)
