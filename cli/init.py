"""`hxlab init`: draft a rig file."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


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
) -> None:
    """Draft a commented rig file from a data file's headers.

    The draft is printed and saved. It never replaces a file.
    """
    from ..reports.tables import inform, tell
    from ..workflows.starting import write_rig_draft

    done = write_rig_draft(file, out, sheet=sheet, header_line=header_line)
    # As bytes, since a rig file is UTF-8 whatever the locale is.
    typer.echo(done.facts["text"].encode(), nl=False)
    tell(done.notes)
    if file is None:
        inform(f"\nWrote {out}. Put in the names and units of your columns, then run:")
    elif missing := done.facts["missing"]:
        inform(f"\nWrote {out}. The headers do not give {', '.join(missing)}.")
        inform("Complete the lines marked FILL IN and check those marked GUESS, then run:")
    else:
        inform(f"\nWrote {out}. Check the lines marked GUESS, then run:")
    inform(f"  {shlex.join(['hxlab', 'ingest', str(file or 'FILE'), '--rig', str(out)])}")
