from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import InputError, NoResultError
from .options import DEFAULT_DB, Db, Format, RigFile

if TYPE_CHECKING:
    from ..acquisition.rig import Rig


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

    if len(files) == 1 and scheduler is None:
        suite_process.start_for(files[0])
    from ..acquisition.rig import load_rig

    ingest_and_tell(
        files,
        load_rig(rig),
        db,
        operator=operator,
        tags=tags or (),
        jobs=jobs,
        scheduler=scheduler,
        output=output,
    )


def ingest_and_tell(
    paths: Sequence[Path],
    rig: "Rig",
    db: Path,
    *,
    operator: str | None = None,
    tags: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    output: Literal["table", "json", "csv"] = "table",
) -> None:
    """Ingest, say what became of each file, and raise if one failed or no point is usable."""
    from ..pipeline.archive.file_intake import Intake
    from ..pipeline.archive.ingestion import find_files, ingest_each, receipts_frame
    from ..reports.tables import plain_text, print_frame
    from ..reports.terminal.archive import ingest_summary, report_ingested

    files = find_files(paths)
    work = ingest_each(files, Intake(db, rig, operator, tags), jobs=jobs, scheduler=scheduler)
    receipts = report_ingested(work, len(files))
    if output == "table":
        print(plain_text(ingest_summary(receipts)))
    else:
        print_frame(receipts_frame(receipts), output)
    if failed := [receipt.file for receipt in receipts if receipt.outcome == "failed"]:
        raise InputError(
            f"{len(failed)} of {len(files)} files failed: {', '.join(failed[:5])}"
            f"{', …' if failed[5:] else ''}. Mend them as told above, and run this again."
        )
    if all(receipt.rejected_points == receipt.points for receipt in receipts):
        raise NoResultError(
            f"{files[0]} has no usable point." if len(files) == 1 else "No file has a usable point."
        )
