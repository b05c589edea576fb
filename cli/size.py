from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import DEFAULT_DB, Db, Force, Format, Plot, Units, quantity_option
from .plotting import check_plot, save_plot


def command(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="Try: hxlab example sizing")],
    area: Annotated[
        str | None,
        typer.Option("--area", metavar="AREA", help='Check a unit of this area, as in "50 m2".'),
    ] = None,
    season: Annotated[
        bool, typer.Option("--season", help="Print the sweep over the outdoor temperature.")
    ] = False,
    variants: Annotated[
        bool, typer.Option("--variants", help="Compare four ways to choose the unit.")
    ] = False,
    oversize: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help='What --variants adds to the duty; "30 %" by default.'),
    ] = None,
    db: Db = DEFAULT_DB,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Size an exchanger, fouled, in every regime, or check one.

    Exits with 1 if no area can deliver a duty, or if a unit of given area fails a regime.
    """
    from ..reports.tables import print_result
    from ..reports.terminal.size import print_sized_unit
    from ..workflows.areas import size_unit

    variants = variants or oversize is not None
    if season and variants:
        raise InputError("--season and --variants each print their own table. Choose one.")
    view = "season" if season else "variants" if variants else "regimes"
    area_m2 = None if area is None else quantity_option("--area", area, "AREA")
    share = None if oversize is None else _oversize(oversize)
    check_plot(plot, force)
    sized = size_unit(case, db, view, area=area_m2, oversize=share)
    if plot:
        from ..reports.plots.size import sizing_figure

        save_plot(sizing_figure(sized.sizing, units=units), plot, force)
    print_result(sized, output, lambda: print_sized_unit(sized, units))


def _oversize(text: str) -> float:
    share = quantity_option("--oversize", text, "FRACTION")
    if share > 1 and "%" not in text:
        raise InputError(f'--oversize: {text} would be {share:.0%}. Write "{text} %".')
    return share
