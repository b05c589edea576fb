from typing import Annotated

import typer

from ..errors import InputError, NoResultError
from .filters import Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Exchanger, Format, OptionalRigFile, Units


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
    from ..reports.tables import print_frame, print_json
    from ..reports.terminal.archive import print_changes, report_reprocessing, with_progress

    result = reprocess(
        db,
        rig,
        exchanger=exchanger,
        select=selection(runs, since, until, operator, tags),
        dry_run=dry_run,
        track=lambda steps, count: with_progress(steps, count, "Reprocessing"),
    )
    if output == "table":
        print_changes(result.changes, units)
    elif output == "json":
        print_json(vars(result))
    else:
        print_frame(result.changes, output)
    report_reprocessing(result, dry_run=dry_run)
    if failed := list(result.runs["outcome"]).count("failed"):
        raise InputError(
            f"{failed} of {len(result.runs)} runs could not be derived and are as they were. "
            "Mend the rig file, or choose the runs that it describes with --run, --since or --tag."
        )
    if len(result.changes) and {"ok", "warning"}.isdisjoint(result.changes["status"]):
        raise NoResultError("This rig file leaves no usable point. Is it the right one?")
