from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, NoResultError
from .options import DEFAULT_DB, Db, Format, Plot, Units, quantity_option

if TYPE_CHECKING:
    from ..sizing.area.solution import Sizing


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
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Size an exchanger, fouled, in every regime, or check one.

    Exits with 1 if no area can deliver a duty, or if a unit of given area fails a regime.
    """
    from ..reports.tables import tell
    from ..sizing.area.solution import size_case

    variants = variants or oversize is not None
    if season and variants:
        raise InputError("--season and --variants each print their own table. Choose one.")
    sizing = size_case(case, area=None if area is None else _area(area), db=db)
    if season and sizing.season is None:
        raise InputError(f"{case} has no [season] for --season to print. Add one.")
    if plot is not None:
        from ..reports.plots.figures import save_figure
        from ..reports.plots.size import sizing_figure

        save_figure(sizing_figure(sizing, units=units), plot)
    if variants:
        _print_variants(sizing, oversize, output, units)
    else:
        _print_sizing(sizing, season, output, units)
    tell(sizing.notes)
    if not sizing.passes:
        raise NoResultError("\n".join(sizing.failures))


def _area(text: str) -> float:
    from ..config.units import Kind
    from ..sizing.case_keys import require_plausible

    area = quantity_option("--area", text, "AREA")
    try:
        return require_plausible(area, Kind.AREA)
    except InputError as error:
        raise InputError(f"--area: {error}") from None


def _print_sizing(sizing: "Sizing", season: bool, output: Format, units: Units) -> None:
    from ..reports.tables import print_frame, print_json
    from ..reports.terminal.size import print_season, print_sizing

    if season and sizing.season is not None:
        if output == "table":
            print_season(sizing.season, units)
        else:
            print_frame(sizing.season, output)
    elif output == "table":
        print_sizing(sizing, units)
    elif output == "json":
        print_json(sizing.to_dict())
    else:
        print_frame(sizing.regimes, output)


def _print_variants(sizing: "Sizing", oversize: str | None, output: Format, units: Units) -> None:
    from ..reports.tables import print_frame, tell
    from ..reports.terminal.size import print_variants
    from ..sizing.area.variants import USUAL_OVERSIZE, variant_notes, variant_table

    share = USUAL_OVERSIZE
    if oversize is not None:
        share = quantity_option("--oversize", oversize, "FRACTION")
        if share > 1 and "%" not in oversize:
            raise InputError(f'--oversize: {oversize} would be {share:.0%}. Write "{oversize} %".')
    table = variant_table(sizing, share)
    if output == "table":
        print_variants(table, units)
    else:
        print_frame(table, output)
    tell(variant_notes(table, sizing))
