"""A fitted law in words and figures, for the terminal, the report and the certificate."""

from collections.abc import Mapping

import pandas as pd

from ..fitting.films import WALL_EXPONENT
from ..fitting.law import Fit
from ..fitting.model_base import Values
from ..fitting.parameters import Parameter
from ..thermal.arrangements import SIDES
from .units import UnitSystem, decimals_for, display_unit, format_number


def equation(law: Fit, units: UnitSystem = "si") -> str:
    """Write the law out in `equation_units`. A value that the points do not pin is bracketed."""
    model = law.curve.model
    sizes = display_unit("_kg_s", units).size, display_unit(law.column, units).size
    # A law in SI is in pascals, whatever multiple of them a table shows.
    values = law.curve.values if units == "si" else model.in_units(law.curve.values, *sizes)
    return model.formula(law.symbol, _shown(law, values), law.curve.sides)


def film_equations(law: Fit) -> list[str]:
    """Write out what each film's r depends on. A law of the flows alone has none."""
    shown = _shown(law, law.curve.values)
    return [
        f"1/r_{side} ∝ λ · (G/μ)^{shown[f'{side}_m']} · Pr^{shown['prandtl_n']}"
        + ("" if fluid.is_gas else f" · (μ/μ_wall)^{WALL_EXPONENT:g}")
        for side, fluid in (law.films.tested.items() if law.films else ())
    ]


def _shown(law: Fit, values: Values) -> dict[str, str]:
    return {
        term.name: _bracketed(f"{term.natural(values[term.name]):.4g}", law.parameters[term.name])
        for term in law.curve.model.terms
    }


def equation_units(law: Fit, units: UnitSystem = "si") -> str:
    """Name the units in which `equation` holds."""
    in_pascals = units == "si" and law.column.endswith("_pa")
    label = "Pa" if in_pascals else display_unit(law.column, units).label
    if law.films:
        return (
            f"{law.symbol} in {label}. Each film's r is 1 amid the tests, and 1/r goes as "
            f"λ·(G/μ)^m·Pr^n, for a liquid times (μ/μ_wall)^{WALL_EXPONENT:g}"
        )
    return f"{law.symbol} in {label}, G in {display_unit('_kg_s', units).label}"


def _bracketed(text: str, parameter: Parameter) -> str:
    return text if parameter.is_known else f"[{text}]"


def parameter_table(law: Fit) -> pd.DataFrame:
    """Return the parameters in SI as a frame of text, rounded to suit their errors."""
    rows = [_parameter_row(name, each) for name, each in law.listed_parameters.items()]
    table = pd.DataFrame(
        rows, columns=["parameter", "value", "std error", "sensors", "95 % interval", "note"]
    )
    blank = [name for name in ("sensors", "note") if set(table[name]) <= {"", "–"}]
    return table.drop(columns=blank)


def _parameter_row(name: str, parameter: Parameter) -> list[str]:
    value, error = parameter.value, parameter.se
    places = decimals_for(error, 2) if error and parameter.is_known else None

    def text(number: float | None, digits: int = 4) -> str:
        if number is None:
            return "–"
        if places is None or places > 5 or abs(number) >= 1e6:
            return f"{number:.{digits}g}"
        return format_number(number, places)

    return [
        name,
        "–" if value is None else _bracketed(text(value), parameter),
        *(text(u, digits=2) for u in (error, parameter.sensor_u)),
        "–" if parameter.low is None else f"{text(parameter.low)} to {text(parameter.high)}",
        "" if parameter.status == "fitted" else parameter.status,
    ]


def flow_range(ends: tuple[float, float], units: UnitSystem) -> str:
    """Return a range of mass flow, as in `0.05912 to 0.2273 kg/s`."""
    unit = display_unit("_kg_s", units)
    return f"{format_number(unit(ends[0]))} to {unit.text(ends[1])}"


def fit_facts(law: Fit, units: UnitSystem = "si") -> list[tuple[str, str]]:
    """Return labelled lines on the law, its errors and where it was tested."""
    facts = [("Law", equation(law, units)), ("Units", equation_units(law, units))]
    if families := law.curve.model.families:
        unit = display_unit("_kg_s", units)
        facts.append(("Families", ", ".join(unit.text(flow) for flow in families)))
    if law.films:
        facts.append(("Amid the tests", _middle(law.films.middle, units)))
    left_out = "none" if law.loo_pct is None else f"{law.loo_pct:.2f} %"
    facts += [
        ("Points", f"{len(law.sample)}{', weighted by their scatter' if law.weighted else ''}"),
        ("Error", f"RMS {law.rms_pct:.2f} %, leave-one-out {left_out}"),
    ]
    for side, ends in law.range.items():
        standard = " at standard conditions" if (side, law.target) == ("cold", "k_std") else ""
        facts.append((f"{side.capitalize()} flow", f"{flow_range(ends, units)}{standard}"))
    for side in SIDES if law.films else ():
        means, unit = law.sample.variables[f"{side}_mean"], display_unit("_c", units)
        ends = f"{format_number(unit(means.min()), unit.decimals)} to {unit.text(means.max())}"
        facts.append((f"{side.capitalize()} mean", ends))
    return [*facts, ("Intervals", f"95 %, from {law.interval_covers}")]


def _middle(middle: Mapping[str, float], units: UnitSystem) -> str:
    flow, degrees = display_unit("_kg_s", units), display_unit("_c", units)
    return "; ".join(
        f"{side} {flow.text(middle[f'{side}_flow']) + ' ' if f'{side}_flow' in middle else ''}"
        f"at a mean of {degrees.text(middle[f'{side}_mean'])}"
        for side in SIDES
    )


def rating_covers(law: Fit) -> str:
    """Say what is in the interval of a value that the law rates."""
    return f"{law.interval_covers.replace(' and ', ', ')} and what the law does not know"
