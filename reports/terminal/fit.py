"""Fits, predictions, comparisons and plans on the terminal."""

from dataclasses import asdict

import pandas as pd

from ...fitting.comparison import Comparison
from ...fitting.planning import Plan
from ...fitting.prediction import Prediction
from ...thermal.arrangements import SIDES
from ...workflows.laws import FittedLaw
from ..fit_text import equation, equation_units
from ..points import present
from ..summaries.fit import (
    FLOW_TITLES,
    law_summary,
    plan_summary,
    prediction_summary,
)
from ..tables import OutputFormat, print_as, print_facts, print_frame, print_parts
from ..units import UnitSystem, display_unit


def print_fit(fitted: FittedLaw, output: OutputFormat, units: UnitSystem) -> None:
    """Print a fit. CSV has its parameters, and JSON everything."""
    rows = [{"parameter": name, **asdict(p)} for name, p in fitted.law.listed_parameters.items()]
    print_as(
        fitted, pd.DataFrame(rows), output, lambda: print_parts(law_summary(fitted, units), units)
    )


def print_prediction(prediction: Prediction, units: UnitSystem) -> None:
    print_parts(prediction_summary(prediction, units), units)


def print_plan(planned: Plan, model: str, units: UnitSystem) -> None:
    print_parts(plan_summary(planned, model), units)


def print_comparison(comparison: Comparison, units: UnitSystem) -> None:
    """Print the laws, their differences from the first, and the verdict on each."""
    (first, reference), *_ = comparison.rated_by.items()
    laws = [(n, f"{law.model}: {equation(law, units)}") for n, law in comparison.rated_by.items()]
    sensors = "the same sensors" if comparison.same_sensors else "different sensors"
    rated = comparison.rated_by.values()
    whole = all(law.sensor_shifts is not None for law in rated)
    covers = f"scatter and sensors, taking {sensors} for each law" if whole else "scatter"
    legend = "\n".join(dict.fromkeys(equation_units(law, units) for law in rated))
    facts = [("Units", legend), ("Intervals", f"95 %, from {covers}")]
    if means := comparison.temperatures:
        hot, cold = (display_unit("_c", units).text(means[f"{side}_mean"]) for side in SIDES)
        facts.append(("Read at", f"mean temperatures of {hot} hot and {cold} cold"))
    print_facts([*laws, *facts], title=f"Laws of {reference.symbol}")
    columns = {
        "law": "law",
        **present(comparison.differences, FLOW_TITLES),
        "difference_pct": "gain",
        "difference_low_pct": "low",
        "difference_high_pct": "high",
        f"reference_{reference.column}": f"first {reference.symbol}",
        reference.column: reference.symbol,
    }
    print_frame(comparison.differences, columns=columns, units=units, title=f"Against {first}")
    verdicts = [(test["law"], _verdict(test)) for test in comparison.tests.to_dict("records")]
    print_facts(verdicts, title="Do the laws differ?")


def _verdict(test: dict) -> str:
    chance = "p < 0.001" if test["p_value"] < 0.001 else f"p = {test['p_value']:.3f}"
    answer = "Yes" if test["differ"] else "Not that these points can show"
    return f"{answer} ({chance}; F = {test['f']:.3g} on {test['terms']} and {test['dof']:.0f} dof)"
