from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, NoResultError
from .flows import ColdFlows, HotFlows, Inlets, Steps, flow_ranges, spread
from .options import (
    DEFAULT_DB,
    Db,
    Exchanger,
    Format,
    ModelName,
    OptionalRigFile,
    Units,
    quantity_option,
)
from .sources import OptionalFile, load_source

if TYPE_CHECKING:
    from ..fitting import Fit
    from ..thermal.arrangements import Side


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
        typer.Option(help="The form of the law. Default: that of the last stored fit, or power."),
    ] = None,
    hot_flow: HotFlows = None,
    cold_flow: ColdFlows = None,
    hot_in: Annotated[
        str | None, typer.Option(metavar="T", help='The hot inlet, such as "90 degC".')
    ] = None,
    cold_in: Annotated[str | None, typer.Option(metavar="T", help="The cold inlet.")] = None,
    steps: Steps = 4,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give k at any flows; with inlets, also the duty and outlets.

    Several flows give a catalogue table. A flow that is left out runs over its tested range.
    """
    hot_inlet = quantity_option("--hot-in", hot_in, "TEMPERATURE") if hot_in else None
    cold_inlet = quantity_option("--cold-in", cold_in, "TEMPERATURE") if cold_in else None
    if saved and (file or rig or exchanger or model):
        raise InputError(f"{saved} holds the whole law. Drop --fit, or the other sources.")

    import numpy as np

    from ..fitting import load_fit, measured_law, predict
    from ..fitting.prediction import prediction_notes
    from ..fitting.sample import measured_target
    from ..reports.tables import print_frame, warn
    from ..reports.terminal.fit import print_prediction

    if saved:
        law = load_fit(saved).for_duty()
    elif file or rig:
        series = load_source(file, rig, exchanger, db)
        law = series.fit(model=model or "power", target=measured_target(series.points))
    else:
        law = measured_law(db, exchanger, model=model)
    hot = _flows(law, "hot", hot_flow, hot_inlet, steps)
    cold = _flows(law, "cold", cold_flow, cold_inlet, steps)
    # One pair goes in as scalars, so that an impossible one is refused with its cause.
    grid = map(np.squeeze, np.meshgrid(hot, cold, indexing="ij"))
    predicted = predict(law, *grid, hot_in=hot_inlet, cold_in=cold_inlet)
    if output == "table":
        print_prediction(law, predicted, units)
    else:
        print_frame(predicted, output)
    for note in prediction_notes(law, predicted):
        warn(note)
    if "q_w" in predicted and np.isnan(predicted["q_w"].to_numpy()).all():
        raise NoResultError("There is no duty at any of these flows, for the cause given above.")


def _flows(
    law: "Fit", side: "Side", texts: list[str] | None, inlet: float | None, steps: int
) -> list[float]:
    if side not in law.flow_sides:
        if texts:
            raise InputError(
                f"--{side}-flow: the flow of condensing steam follows from the duty. Drop it."
            )
        return [float("nan")]
    if texts:
        return spread(flow_ranges(side, texts, Inlets.of(law, inlet)), steps)
    return (
        spread([law.range[side]], steps) if side in law.curve.sides else [sum(law.range[side]) / 2]
    )
