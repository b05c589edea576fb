"""`hxlab init`: draft a rig file."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A data file. With none, a template is written."),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="RIG", help="The rig file to write.")
    ] = Path("rig.toml"),
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    header_line: Annotated[
        int | None,
        typer.Option(
            "--header-line", metavar="N", min=0, help="The line of column names; 0 for none."
        ),
    ] = None,
) -> None:
    """Draft a commented rig file from a data file's headers.

    The draft is printed and saved. It never replaces a file.
    """
    from ..acquisition.drafting.draft import draft_rig, rig_template
    from ..acquisition.tables.settings import TableSettings
    from ..config.files import write_atomically
    from ..reports.tables import inform, warn

    # `hxlab init FILE > rig.toml` has made the file, empty, before hxlab starts.
    if out.exists() and (not out.is_file() or out.stat().st_size):
        raise InputError(f"{out} exists already. Name another file with --out, or remove it.")
    settings = TableSettings(sheet=sheet, header_line=header_line)
    draft = draft_rig(file, settings) if file else rig_template()
    with write_atomically(out) as path:
        path.write_text(draft.text, encoding="utf-8")
    # As bytes, since a rig file is UTF-8 whatever the locale is.
    typer.echo(draft.text.encode(), nl=False)

    for assumption in draft.assumed:
        warn(assumption)
    if file is None:
        inform(f"\nWrote {out}. Put in the names and units of your columns, then run:")
    elif draft.missing:
        inform(f"\nWrote {out}. The headers do not give {', '.join(draft.missing)}.")
        inform("Complete the lines marked FILL IN and check those marked GUESS, then run:")
    else:
        inform(f"\nWrote {out}. Check the lines marked GUESS, then run:")
    inform(f"  {shlex.join(['hxlab', 'ingest', str(file or 'FILE'), '--rig', str(out)])}")
