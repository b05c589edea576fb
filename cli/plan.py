from contextlib import suppress
from typing import Annotated

import typer

from ..errors import InputError
from .filters import Exchanger
from .options import DEFAULT_DB, Db, Format, OptionalRigFile, Units
from .sources import ModelName, OptionalFile

_RANGE = 'such as "4..12 kg/min". Default: the range tested so far.'


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    hot_flow: Annotated[
        list[str] | None, typer.Option(metavar="RANGE", help=f"The hot flows to cover, {_RANGE}")
    ] = None,
    cold_flow: Annotated[
        list[str] | None, typer.Option(metavar="RANGE", help=f"The cold flows to cover, {_RANGE}")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many tests to propose.")] = 6,
    model: Annotated[ModelName, typer.Option(help="The form of the law.")] = "power",
    scatter: Annotated[
        str | None,
        typer.Option(metavar="PCT", help="Scatter of a point. Default: as so far, or else 2 %."),
    ] = None,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Propose the next tests, and say what they would gain.

    Given both ranges and no file, --exchanger or --db, it plans a new series.
    """
    from ..reports.tables import print_as
    from ..reports.terminal.fit import print_plan
    from ..workflows.laws import plan_tests
    from ..workflows.sources import Origin

    named = file or rig or exchanger or db != DEFAULT_DB
    has_points = named or (db.exists() and not (hot_flow and cold_flow))
    planned = plan_tests(
        Origin(file, rig, exchanger, db) if has_points else None,
        {"hot": hot_flow or (), "cold": cold_flow or ()},
        count=count,
        model=model,
        scatter=_share(scatter) if scatter else None,
    )
    print_as(planned, planned.tests, output, lambda: print_plan(planned, model, units))


def _share(text: str) -> float:
    # A bare 0.02 may mean 2 % or 0.02 %, so the sign is required.
    if text.strip().endswith("%"):
        with suppress(ValueError):
            return float(text.strip().removesuffix("%").replace(",", ".")) / 100
    raise InputError(f'--scatter: "{text}" is not a percentage. Write it like "2 %".')
