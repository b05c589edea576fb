import sys
from typing import Annotated

import typer

from ..errors import InputError
from .options import DEFAULT_DB, Db, Format

_MOST_TABLE_ROWS = 1000


def command(
    sql: Annotated[
        str, typer.Argument(metavar="SQL", help='One SELECT, or "-" to read it. Try "SHOW TABLES".')
    ],
    db: Db = DEFAULT_DB,
    params: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE", help="The value of $NAME; may be repeated."),
    ] = None,
    output: Format = "table",
) -> None:
    """Ask the database in SQL; it cannot be changed."""
    from ..reports.tables import inform, print_frame, tell
    from ..workflows.archive import run_query

    text = sys.stdin.read() if sql == "-" else sql
    result = run_query(db, text, dict(map(_parameter, params or ())))
    rows = result.table
    print_frame(rows.head(_MOST_TABLE_ROWS) if output == "table" else rows, output)
    if output == "table" and len(rows) > _MOST_TABLE_ROWS:
        inform(f"These are the first {_MOST_TABLE_ROWS} of {len(rows)} rows; --format csv has all.")
    tell(result.notes)


def _parameter(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise InputError(f'--param "{text}": write NAME=VALUE, as in --param since=2024-03-01.')
    return name.strip().removeprefix("$"), value
