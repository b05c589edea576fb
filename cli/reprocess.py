from typing import Annotated

import typer

from .filters import Exchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Format, OptionalRigFile, Units


def command(
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Derive stored runs again with a corrected rig file.

    The old results are kept. With no --rig, each run that another version of hxlab stored is
    derived again with its own rig file.
    """
    from ..pipeline.archive.reprocessing import reprocess
    from ..reports.tables import print_result
    from ..reports.terminal.archive import print_changes, with_progress

    result = reprocess(
        db,
        rig,
        exchanger=exchanger,
        select=selection(runs, since, until, operator, tags),
        dry_run=dry_run,
        track=lambda steps, count: with_progress(steps, count, "Reprocessing"),
    )
    print_result(result, output, lambda: print_changes(result.changes, units))
