from typing import Annotated

import typer

from .filters import Exchanger, Run
from .options import DEFAULT_DB, Db


def command(
    run: Run,
    points: Annotated[
        list[str] | None, typer.Argument(metavar="POINT", help="With none, the whole run.")
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why; it is kept on record.")] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Put them back.")] = False,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Take points or a run out of fits, or put them back."""
    from ..pipeline.archive import exclude, undo_exclusion
    from ..reports.tables import plain_text, tell

    if undo:
        done = undo_exclusion(db, run, points or (), exchanger=exchanger)
    else:
        done = exclude(db, run, points or (), reason=reason, exchanger=exchanger)
    tell(done.notes)
    named = f"point{'s' * (len(done.points) > 1)} {', '.join(done.points)} of " * bool(done.points)
    action = "Undid the exclusion of" if undo else "Excluded"
    usable = f"Usable points in the run: {done.usable_points}."
    print(plain_text(f'{action} {named}run "{done.run}". {usable}'))
