from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_DB, Db, Format, RigFile


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="Data files, or folders of them.")
    ],
    rig: RigFile,
    db: Db = DEFAULT_DB,
    operator: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who ran the tests; overrides the rig file.")
    ] = None,
    tags: Annotated[
        list[str] | None,
        typer.Option(
            "--tag", metavar="TAG", help="A tag; may be repeated. Overrides the rig file."
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes; by default to suit the work.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Reduce on a Dask cluster that sees the same files."),
    ] = None,
    output: Format = "table",
) -> None:
    """Reduce files and store them, with their sources."""
    from ..pipeline.validation import suite_process

    if scheduler is None and (jobs in (None, 1) or len(files) == 1):
        suite_process.start_for(*files)
    from ..reports.terminal.archive import print_ingestion, tell_each_file
    from ..workflows.ingesting import ingest_files

    result = ingest_files(
        db,
        files,
        rig,
        operator=operator,
        tags=tags or (),
        jobs=jobs,
        scheduler=scheduler,
        track=tell_each_file,
    )
    print_ingestion(result, output)
