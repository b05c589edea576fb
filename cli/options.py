"""Options that several commands share, so that they read and behave alike."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..config.files import DEFAULT_DB as DEFAULT_DB
from ..errors import concerning

Format = Annotated[
    Literal["table", "json", "csv"], typer.Option("--format", help="How to print the result.")
]
Units = Annotated[
    Literal["si", "us", "kcal"],
    typer.Option(
        "--units", case_sensitive=False, help="Units of tables and plots. JSON and CSV stay in SI."
    ),
]
Db = Annotated[Path, typer.Option("--db", metavar="DB", help="The database file.")]
_RIG = typer.Option("--rig", metavar="RIG", help="The rig file.")
RigFile = Annotated[Path, _RIG]
OptionalRigFile = Annotated[Path | None, _RIG]
Force = Annotated[
    bool, typer.Option("--force", help="Replace a file that is not this command's earlier output.")
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it: a .png, .svg or .pdf file.")
]


def quantity_option(flag: str, text: str, kind: str) -> float:
    """Return an option such as `--hot-flow "8 kg/min"` in SI. `kind` names a `units.Kind`."""
    from ..config.units import Kind, parse_quantity

    with concerning(flag):
        return parse_quantity(text, Kind[kind])
