from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .flows import Inlets, Range, flow_ranges
from .options import DEFAULT_DB, Db, Exchanger, Format, ModelName, OptionalRigFile, Units
from .sources import OptionalFile, load_source

if TYPE_CHECKING:
    from ..fitting.stored import Series
    from ..thermal.arrangements import Side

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
    """Propose the next tests, and the interval to expect after them.

    Given both ranges and no file, --exchanger or --db, it plans a new series.
    """
    from ..fitting import plan
    from ..reports.tables import print_frame, warn
    from ..reports.terminal.fit import print_plan

    named = file or rig or exchanger or db != DEFAULT_DB
    has_points = named or (db.exists() and not (hot_flow and cold_flow))
    series = load_source(file, rig, exchanger, db) if has_points else None
    condenses = series is not None and series.rig.hot.condenses
    planned = plan(
        None if condenses else _range("hot", hot_flow, series),
        _range("cold", cold_flow, series),
        count=count,
        model=model,
        points=series.points if series else None,
        budget=series.budget if series else None,
        rig=series.rig if series else None,
        scatter=_share(scatter) if scatter else None,
    )
    if output == "table":
        print_plan(planned, model, units)
    else:
        print_frame(planned.tests, output)
    for note in planned.notes:
        warn(note)


def _range(side: "Side", texts: list[str] | None, series: "Series | None") -> Range:
    from ..fitting.ambient import Ambient
    from ..fitting.sample import accepted, inlet_ranges

    inlets = series and Inlets(series.rig, Ambient.of(series.points), inlet_ranges(series.points))
    flows = [end for ends in flow_ranges(side, texts, inlets) for end in ends]
    if not flows and series is not None:
        flows = accepted(series.points).loc[:, f"{side}_flow_kg_s"].dropna().tolist()
    if not flows:
        raise InputError(f'A plan needs the flows to cover. Add --{side}-flow "4..12 kg/min".')
    return min(flows), max(flows)


def _share(text: str) -> float:
    # A bare 0.02 may mean 2 % or 0.02 %, so the sign is required.
    if text.strip().endswith("%"):
        with suppress(ValueError):
            return float(text.strip().removesuffix("%").replace(",", ".")) / 100
    raise InputError(f'--scatter: "{text}" is not a percentage. Write it like "2 %".')
