from pathlib import Path
from typing import Annotated, Literal

import typer

from ..config.outputs import is_same_file
from ..errors import InputError
from .filters import Exchanger, Operator, Runs, Since, Tags, Until, selection
from .options import DEFAULT_DB, Db, Force, Format, OptionalRigFile, Plot, Units, quantity_option
from .plotting import check_plot, save_plot
from .sources import ModelName, OptionalFile


def command(
    file: OptionalFile = None,
    rig: OptionalRigFile = None,
    exchanger: Exchanger = None,
    db: Db = DEFAULT_DB,
    model: Annotated[
        Literal[ModelName, "best"] | None,
        typer.Option(
            help="The form of the law; best is the least leave-one-out error. Default: power. "
            "A model that is named here also rates the duties of a stored exchanger."
        ),
    ] = None,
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
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Fit a law of k against the flows. A stored exchanger's fit is stored."""
    fixed = dict(map(_fixed_parameter, fix or ()))
    if save and plot and is_same_file(save, plot):
        raise InputError(f"--save and --plot both name {plot}. Give each a file of its own.")

    from ..reports.tables import inform
    from ..reports.terminal.fit import print_fit
    from ..workflows.laws import fit_law
    from ..workflows.sources import Origin

    check_plot(plot, force)
    origin = Origin(file, rig, exchanger, db, selection(runs, since, until, operator, tags))
    fitted = fit_law(
        origin,
        model=model,
        target=target,
        fixed=fixed,
        free=free or (),
        weighted=weighted,
        save=save,
        force=force,
    )
    if plot:
        from ..reports.plots.fit import fit_figure

        save_plot(fit_figure(fitted.law, units=units), plot, force)
    print_fit(fitted, output, units)
    if plot:
        inform(f"Wrote {plot}.")


def _fixed_parameter(text: str) -> tuple[str, float]:
    """Read NAME=VALUE. The shifted model's `a` is a flow, and may carry its unit."""
    name, _, value = (part.strip() for part in text.partition("="))
    try:
        return name, float(value)
    except ValueError:
        if name == "a":
            return name, quantity_option("--fix a", value, "MASS_FLOW")
    raise InputError(f'--fix: "{text}" is not a name and a number. Write it like hot_exponent=0.8.')
