from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_DB, Db, Force, Format, Units


def command(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="The catalogue case file.")],
    db: Db = DEFAULT_DB,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The PDF to write. The .xlsx goes beside it.")
    ] = Path("data-sheet.pdf"),
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Write a data sheet of rating tables, as PDF and xlsx.

    Try: hxlab example heater
    """
    from ..reports.documents.data_sheet import sheet_paths, write_data_sheet
    from ..reports.summaries.catalogue import catalogue_summary
    from ..reports.tables import inform, print_as, print_parts
    from ..sizing.catalogue.ratings import rate_catalogue

    sheet_paths(out, force=force)
    catalogue = rate_catalogue(case, db)
    parts = catalogue_summary(catalogue, units)
    # The files come first, since a reader such as `head` may end the command as it prints.
    try:
        pdf, workbook = write_data_sheet(catalogue, out, units=units, force=force)
    finally:
        print_as(catalogue, catalogue.table, output, lambda: print_parts(parts, units))
    inform(f"Wrote {pdf} and {workbook}.")
