from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_DB, Db, Force, Format


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The copy to write.")],
    db: Db = DEFAULT_DB,
    force: Force = False,
    output: Format = "table",
) -> None:
    """Write a checked copy of the archive.

    It may replace an earlier backup, but not an archive that holds anything that this one lacks.
    """
    from ..reports.terminal.archive import print_transfer
    from ..workflows.transfer import back_up_archive

    print_transfer(back_up_archive(db, file, force=force), output)
