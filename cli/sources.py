"""The arguments and options by which commands name their tests, laws and flows."""

from pathlib import Path
from typing import Annotated, Literal

import typer

ModelName = Literal["power", "shifted", "wilson", "films"]
RatingModel = Annotated[
    ModelName | None,
    typer.Option("--model", help="The form of the law. Default: films, where the tests give it."),
]
OptionalFile = Annotated[
    Path | None,
    typer.Argument(help="A data file, with --rig. Leave it out to use a stored exchanger."),
]
_HELP = 'such as "8 kg/min", or a range such as "4..12 kg/min". May be repeated.'
HotFlows = Annotated[
    list[str] | None, typer.Option("--hot-flow", metavar="FLOW", help=f"The hot flow, {_HELP}")
]
ColdFlows = Annotated[
    list[str] | None, typer.Option("--cold-flow", metavar="FLOW", help=f"The cold flow, {_HELP}")
]
Steps = Annotated[
    int, typer.Option("--steps", min=2, max=100, metavar="N", help="Flows to take from a range.")
]
