from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..errors import InputError, concerning
from .options import Force, Format, Plot, Units, quantity_option
from .plotting import check_plot, save_plot

if TYPE_CHECKING:
    from ..thermal.fluids import Water

# Lets a negative temperature through as an argument.
CONTEXT = {"ignore_unknown_options": True}


def command(
    hot_in: Annotated[str, typer.Argument(help='In °C, or with a unit: "302 degF".')],
    hot_out: Annotated[str, typer.Argument(help="The same as hot_in for condensing steam.")],
    cold_in: str,
    cold_out: str,
    arrangement: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Such as counterflow, shells-2 or sections-3; may be repeated. Default: all.",
        ),
    ] = None,
    tube_side: Annotated[
        Literal["hot", "cold"],
        typer.Option(help="The stream in the tubes of sections, Field tubes or loops."),
    ] = "hot",
    conductance_ratio: Annotated[
        float | None,
        typer.Option(help="Field tube: inner UA over outer. Loop: return leg's over first leg's."),
    ] = None,
    outer_mixed: Annotated[
        bool,
        typer.Option(
            "--outer-mixed/--outer-unmixed", help="The stream outside Field tubes or loops."
        ),
    ] = True,
    cold_pressure: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help='Of the cold water, to tell whether a section boils: "3 barg". Default: 1 atm.',
        ),
    ] = None,
    plot: Plot = None,
    force: Force = False,
    output: Format = "table",
    units: Units = "si",
) -> None:
    """Give the mean temperature difference from four temperatures.

    Example: hxlab mtd 150 80 70 90 --arrangement sections-3
    """
    from ..reports.tables import print_result, warn
    from ..reports.terminal.mtd import print_differences
    from ..thermal.arrangements import parse_arrangements
    from ..thermal.operating_point import Terminals
    from ..workflows.mean_difference import mean_differences

    check_plot(plot, force)
    given = {"hot_in": hot_in, "hot_out": hot_out, "cold_in": cold_in, "cold_out": cold_out}
    terminals = Terminals(**{name: _temperature(name, text) for name, text in given.items()})
    arrangements = parse_arrangements(
        arrangement or ["all"],
        tube_side=tube_side,
        conductance_ratio=conductance_ratio,
        outer_mixed=outer_mixed,
    )
    result = mean_differences(terminals, arrangements, _cold_water(cold_pressure))
    if plot:
        from ..reports.plots.exchanger import operating_figure

        save_plot(operating_figure(result.points, units), plot, force)
    print_result(result, output, lambda: print_differences(result, units))
    if units == "us" and any(text.strip()[-1] in "0123456789." for text in given.values()):
        warn('a bare number is read as °C, whatever --units shows. For °F, write "212F".')


def _temperature(name: str, text: str) -> float:
    from ..config.units import split_quantity

    if text.startswith("--"):
        raise InputError(f"{text} is not an option of mtd. See hxlab mtd --help.")
    with concerning(name):
        number, unit = split_quantity(text, "degC")
    # Conversion leaves rounding in the last digit, and 212 degF must equal 100 °C.
    return round(quantity_option(name, text, "TEMPERATURE"), 10) if unit else number


def _cold_water(pressure: str | None) -> "Water":
    from ..config.units import Kind, parse_measure
    from ..thermal.fluids import ATMOSPHERE, Water

    if pressure is None:
        return Water(ATMOSPHERE)
    with concerning("--cold-pressure"):
        value, convert = parse_measure(pressure, Kind.PRESSURE)
        return Water(value + ATMOSPHERE if convert.gauge else value)
