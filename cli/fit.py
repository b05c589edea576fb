from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError
from .filters import Operator, Runs, Since, Tags, Until, selection
from .options import (
    DEFAULT_DB,
    Db,
    Exchanger,
    Format,
    ModelName,
    OptionalRigFile,
    Plot,
    Units,
    quantity_option,
)
from .sources import OptionalFile, load_source


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    model: Annotated[
        Literal[ModelName, "best"],
        typer.Option(help="The form of the law; best is the least leave-one-out error."),
    ] = "power",
    target: Annotated[
        Literal["k_std", "k", "ua", "hot_dp", "cold_dp"] | None,
        typer.Option(case_sensitive=False, help="What to fit. Default: k_std, else k, else ua."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Set a parameter, in SI: hot_exponent=0.6."),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Fit hot_exponent or cold_exponent of wilson too."),
    ] = None,
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Weight points by the scatter of their readings.")
    ] = False,
    runs: Runs = None,
    since: Since = None,
    until: Until = None,
    operator: Operator = None,
    tags: Tags = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the fit as JSON, for predict or size."),
    ] = None,
    plot: Plot = None,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Fit a law of k against the flows. A stored exchanger's fit is stored."""
    fixed = dict(map(_fixed_parameter, fix or ()))
    if model == "best" and (fix or free):
        raise InputError("--fix and --free name one model's parameters. Choose it with --model.")

    from ..fitting import rank_models, save_fit
    from ..fitting.stored import store_fit
    from ..reports.tables import inform, warn
    from ..reports.terminal.fit import print_fit

    select = selection(runs, since, until, operator, tags)
    series = load_source(file, rig, exchanger, db, select)
    options = {"target": target, "weighted": weighted}
    law = series.fit(
        model="power" if model == "best" else model, fixed=fixed, free=free or (), **options
    )
    ranking = None
    if target not in ("hot_dp", "cold_dp"):
        ranking = rank_models(
            series.points, budget=series.budget, rig=series.rig, beside=law, **options
        )
        if model == "best":
            law = series.fit(model=ranking["model"].iloc[0], **options)
    if plot:
        from ..reports.plots.figures import save_figure
        from ..reports.plots.fit import fit_figure

        save_figure(fit_figure(law, units=units), plot)
    if save:
        save_fit(law, save)
    number = store_fit(db, law, series.points) if file is None else None

    print_fit(law, ranking, output, units)
    for note in law.notes:
        warn(note)
    for path in filter(None, (plot, save)):
        inform(f"Wrote {path}.")
    if number is not None:
        inform(f"Stored as fit {number} in {db}.")
    if select != type(select)() and not save:
        inform("predict and size take all usable points. To give them this fit, use --save FILE.")


def _fixed_parameter(text: str) -> tuple[str, float]:
    """Read NAME=VALUE. The shifted model's `a` is a flow, and may carry its unit."""
    name, _, value = (part.strip() for part in text.partition("="))
    try:
        return name, float(value)
    except ValueError:
        if name == "a":
            return name, quantity_option("--fix a", value, "MASS_FLOW")
    raise InputError(f'--fix: "{text}" is not a name and a number. Write it like hot_exponent=0.8.')
