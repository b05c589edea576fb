from pathlib import Path
from typing import Annotated

import typer

from .filters import Exchanger, Run
from .options import DEFAULT_DB, Db, Force, Format, Units


def command(
    run: Run,
    point: Annotated[str, typer.Argument(metavar="POINT", help="A point of the run.")],
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="An earlier revision of the run.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the file and its rig file there.")
    ] = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Follow a point to its raw rows, file, rig file and version."""
    from ..pipeline.archive.provenance import trace
    from ..reports.tables import print_as, tell
    from ..reports.terminal.provenance import print_provenance
    from ..workflows.archive import restore_files

    provenance = trace(db, run, point, exchanger=exchanger, revision=revision)
    written = restore_files(provenance.source, out, force=force).notes if out else ()
    print_as(provenance, provenance.table, output, lambda: print_provenance(provenance, units))
    tell(written)
