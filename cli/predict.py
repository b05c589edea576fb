from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, NoResultError
from .filters import Exchanger
from .options import DEFAULT_DB, Db, Format, OptionalRigFile, Units, quantity_option
from .sources import ColdFlows, HotFlows, ModelName, OptionalFile, Steps


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    saved: Annotated[
        Path | None, typer.Option("--fit", metavar="FILE", help="A fit saved by fit --save.")
    ] = None,
    model: Annotated[
        ModelName | None,
        typer.Option(
            help="The form of the law. Default: the model named in the last stored fit; "
            "or else films for a duty, and power for k alone."
        ),
    ] = None,
    hot_flow: HotFlows = None,
    cold_flow: ColdFlows = None,
    hot_in: Annotated[
        str | None, typer.Option(metavar="T", help='The hot inlet, such as "90 degC".')
    ] = None,
    cold_in: Annotated[str | None, typer.Option(metavar="T", help="The cold inlet.")] = None,
    hot_out: Annotated[
        str | None, typer.Option(metavar="T", help="The hot outlet: the hot flow is then found.")
    ] = None,
    cold_out: Annotated[
        str | None, typer.Option(metavar="T", help="The cold outlet: the cold flow is then found.")
    ] = None,
    air_pressure: Annotated[
        str | None,
        typer.Option(metavar="P", help="The air's absolute pressure. Default: as tested."),
    ] = None,
    air_humidity: Annotated[
        str | None, typer.Option(metavar="X", help='Its vapour, as "8 g/kg". Default: as tested.')
    ] = None,
    air_wet_bulb: Annotated[
        str | None, typer.Option(metavar="T", help="Or the hot air's wet bulb at --hot-in.")
    ] = None,
    air_dew_point: Annotated[
        str | None, typer.Option(metavar="T", help="Or its dew point.")
    ] = None,
    air_relative_humidity: Annotated[
        str | None, typer.Option(metavar="X", help='Or its relative humidity, as "50 %".')
    ] = None,
    hot_fluid: Annotated[
        str | None,
        typer.Option(metavar="NAME", help='Estimate with another liquid: "ethylene-glycol 30 %".'),
    ] = None,
    cold_fluid: Annotated[
        str | None, typer.Option(metavar="NAME", help="The same on the cold side.")
    ] = None,
    steps: Steps = 4,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give k, the duty and the outlets at any flows and inlets.

    Several flows give a table. A flow that is left out runs over its tested range, unless its
    side's outlet is given.
    """
    typed = {"--hot-in": hot_in, "--cold-in": cold_in, "--hot-out": hot_out, "--cold-out": cold_out}
    hot_inlet, cold_inlet, hot_outlet, cold_outlet = (
        quantity_option(flag, text, "TEMPERATURE") if text else None for flag, text in typed.items()
    )
    if saved and (file or rig or exchanger or model):
        raise InputError(f"{saved} holds the whole law. Drop --fit, or the other sources.")

    from ..reports.tables import print_as
    from ..reports.terminal.fit import print_prediction
    from ..workflows.prediction import predict_table
    from ..workflows.sources import Origin

    predicted = predict_table(
        saved or Origin(file, rig, exchanger, db),
        {"hot": hot_flow or (), "cold": cold_flow or ()},
        {"hot": hot_inlet, "cold": cold_inlet},
        outlets={"hot": hot_outlet, "cold": cold_outlet},
        model=model,
        air={
            "pressure": air_pressure,
            "humidity": air_humidity,
            "wet_bulb": air_wet_bulb,
            "dew_point": air_dew_point,
            "relative_humidity": air_relative_humidity,
        },
        liquids={"hot": hot_fluid, "cold": cold_fluid},
        steps=steps,
    )
    table = predicted.table
    print_as(predicted, table, output, lambda: print_prediction(predicted, units))
    if "q_w" in table and not table.loc[:, "q_w"].count():
        raise NoResultError("There is no duty at any of these flows, for the cause given above.")
