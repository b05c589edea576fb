from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_DB, Db, Format


def command(
    other: Annotated[Path, typer.Argument(metavar="OTHER", help="The archive to bring in.")],
    db: Db = DEFAULT_DB,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would come in, and store nothing.")
    ] = False,
    output: Format = "table",
) -> None:
    """Bring another bench's archive into this one, whole.

    Nothing is doubled, no certificate is renumbered, and OTHER is only read.
    """
    from ..reports.terminal.archive import print_transfer
    from ..workflows.transfer import merge_archives

    print_transfer(merge_archives(db, other, dry_run=dry_run), output)
