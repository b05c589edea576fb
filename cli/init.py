"""`hxlab init`: draft a rig file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..config.operating_system import command_line
from .options import Force


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A data file. With none, a template is written."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="RIG", help="The rig file to write.")] = Path(
        "rig.toml"
    ),
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    header_line: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="The line of column names; 0 for none."),
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help='The time between rows of a log with no clock, as "30 s".'
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Draft a commented rig file from a data file's headers.

    The draft is tried on the readings, printed and saved. An edited rig file is left alone.
    """
    from ..reports.tables import inform, tell
    from ..workflows.starting import write_rig_draft

    done = write_rig_draft(file, out, sheet=sheet, header_line=header_line, step=step, force=force)
    # As bytes where the stream takes them, since a rig file is UTF-8 whatever the locale is.
    text = done.facts["text"]
    typer.echo(text.encode() if hasattr(sys.stdout, "buffer") else text, nl=False)
    tell(done.notes)
    if outcome := done.facts["outcome"]:
        inform(f"The draft on {file}: {outcome}.")
    if file is None:
        inform(f"\nWrote {out}. Put in the names and units of your columns, then run:")
    elif missing := done.facts["missing"]:
        inform(f"\nWrote {out}. The headers do not give {', '.join(missing)}.")
        inform("Complete the lines marked FILL IN and check those marked GUESS, then run:")
    else:
        inform(f"\nWrote {out}. Check the lines marked GUESS, then run:")
    inform(f"  {command_line(['hxlab', 'ingest', file or 'FILE', '--rig', out])}")
