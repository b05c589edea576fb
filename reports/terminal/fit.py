"""Fits, predictions, comparisons and plans on the terminal."""

from dataclasses import asdict

import pandas as pd

from ...config.quantities import titles
from ...fitting.comparison import Comparison
from ...fitting.law import Fit
from ...fitting.planning import Plan
from ...fitting.prediction import Prediction
from ...fitting.wilson_films import film_coefficients
from ...thermal.arrangements import SIDES
from ...workflows.laws import FittedLaw
from ..fit_text import equation, equation_units, fit_facts, parameter_table, rating_covers
from ..points import present
from ..tables import OutputFormat, print_as, print_facts, print_frame
from ..units import UnitSystem, decimals_for, display_unit, format_number

_FLOWS = titles("hot_flow_kg_s", "cold_flow_kg_s")
_PREDICTED = {
    **titles("k_w_m2k", "ua_w_k"),
    "q_w": "duty",
    **titles("hot_out_c", "cold_out_c", "hot_dp_pa", "cold_dp_pa"),
}
FILM_TITLES = {
    "side": "side",
    "flow_kg_s": "flow",
    "h_w_m2k": "h",
    "h_low_w_m2k": "95 % low",
    "h_high_w_m2k": "95 % high",
}


def print_fit(fitted: FittedLaw, output: OutputFormat, units: UnitSystem) -> None:
    """Print a fit. CSV has its parameters, and JSON everything."""
    rows = [{"parameter": name, **asdict(p)} for name, p in fitted.law.listed_parameters.items()]
    print_as(fitted, pd.DataFrame(rows), output, lambda: _print_law(fitted, units))


def _print_law(fitted: FittedLaw, units: UnitSystem) -> None:
    law, ranking, films = fitted.law, fitted.ranking, film_coefficients(fitted.law)
    print_facts(fit_facts(law, units), title=f"{law.exchanger}: {law.model} law of {law.symbol}")
    print_frame(parameter_table(law), title="Parameters, in SI")
    if not films.empty:
        print_frame(films, columns=FILM_TITLES, units=units, title="Film coefficients")
    if beside := [*filter(None, [law.measured]), *law.pressure_drops.values()]:
        print_facts([_one_line(each, units) for each in beside], title="From the same points")
    if ranking is not None:
        print_frame(ranking_table(ranking), title="Models, by leave-one-out error")


def _one_line(law: Fit, units: UnitSystem) -> tuple[str, str]:
    label = "Measured k" if law.target == "k" else f"{law.flow_sides[0].capitalize()} side"
    return label, f"{equation(law, units)}\n{equation_units(law, units)}; RMS {law.rms_pct:.2f} %"


def ranking_table(ranking: pd.DataFrame) -> pd.DataFrame:
    """Return `rank_models`' frame as text, with each note cut to its first sentence."""
    errors = {"RMS": "rms_pct", "leave-one-out": "loo_pct"}
    shown = {
        title: [f"{error:.2f} %" if pd.notna(error) else "–" for error in ranking[name]]
        for title, name in errors.items()
    }
    notes = [note.split(". ")[0].removesuffix(".") for note in ranking["note"]]
    return pd.DataFrame({"model": ranking["model"], **shown, "note": notes})


def print_prediction(prediction: Prediction, units: UnitSystem) -> None:
    """Print one prediction in full, or several as a catalogue table."""
    law, predicted = prediction.law, prediction.table
    row = predicted.iloc[0].to_dict()
    conditions = titles("hot_in_c", "cold_in_c")
    if len(predicted) == 1:
        conditions = _FLOWS | conditions
    at = [
        f"{title} {display_unit(name, units).text(row[name])}"
        for name, title in present(predicted, conditions).items()
    ]
    facts = [
        ("Law", f"{equation(law, units)}\n{equation_units(law, units)}"),
        ("Points", f"{len(law.sample)}, fitted to {law.rms_pct:.2f} % RMS"),
    ]
    facts += [("At", "\n".join(map(", ".join, filter(None, [at[:-2], at[-2:]]))))] if at else []
    facts += [("Intervals", f"95 %, from {rating_covers(law)}")]
    if row["is_estimate"]:
        facts.append(("Standing", "an estimate, since the fluid is not the one tested"))
    print_facts(facts, title=f"{law.exchanger}: {law.model} law of measured {law.symbol}")
    values = present(predicted, _PREDICTED)
    if len(predicted) == 1:
        print_frame(pd.DataFrame([_spelled_out(row, *each, units) for each in values.items()]))
        if prediction.budget is not None:
            _print_budget(prediction.budget.iloc[0], units)
    else:
        _print_catalogue(predicted, values, units)


def _print_budget(parts: pd.Series, units: UnitSystem) -> None:
    parts = parts.loc[parts > 0].sort_values(ascending=False)
    shares = 100 * parts**2 / (parts**2).sum()
    rows = pd.DataFrame({"source": parts.index, "u_w": parts, "share_pct": shares})
    columns = {"source": "source", "u_w": "standard uncertainty", "share_pct": "share"}
    print_frame(rows, columns=columns, units=units, title="Budget of the duty")


def _interval_names(name: str, kind: str = "") -> list[str]:
    """Return the columns of a value's interval: `q_low_w` and `q_high_w` for `q_w`."""
    stem = next(s for s in ("k", "ua", "q", name.rpartition("_")[0]) if name.startswith(f"{s}_"))
    return [name.replace(stem, f"{stem}{kind}_{end}", 1) for end in ("low", "high")]


def _spelled_out(row: dict, name: str, title: str, units: UnitSystem) -> dict[str, str]:
    unit = display_unit(name, units)
    places = unit.decimals or decimals_for(unit(row[name]))

    def interval(kind: str) -> str:
        return " to ".join(format_number(unit(row[n]), places) for n in _interval_names(name, kind))

    return {
        "quantity": title,
        "value": unit.text(row[name]),
        "confidence": interval(""),
        "prediction": interval("_pred"),
    }


def _print_catalogue(predicted: pd.DataFrame, values: dict[str, str], units: UnitSystem) -> None:
    if "k_w_m2k" in values:
        values.pop("ua_w_k", None)
    chief = "q_w" if "q_w" in values else next(iter(values))
    low, high = _interval_names(chief)
    shown = predicted.assign(width_pct=50 * (predicted[high] - predicted[low]) / predicted[chief])
    columns = present(predicted, _FLOWS)
    for name, title in values.items():
        columns |= {name: title, "width_pct": "±"} if name == chief else {name: title}
    if not predicted["in_tested_region"].to_numpy().all():
        columns["in_tested_region"] = "tested"
    print_frame(shown, columns=columns, units=units)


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
        **present(comparison.differences, _FLOWS),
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


def print_plan(planned: Plan, model: str, units: UnitSystem) -> None:
    """Print the tests to run, and what they should achieve."""
    law, tests = planned.law, planned.tests
    origin = "assumed" if planned.scatter_assumed else "as in the points so far"
    facts = [
        ("Points so far", str(planned.points_so_far)),
        ("Scatter", f"{planned.scatter_pct:.2f} % a point, {origin}"),
        ("Intervals", f"95 %, from {tests['interval_covers'].iloc[0]}"),
    ]
    if law is not None:
        facts.append(("Worst so far", f"± {planned.worst_so_far_pct:.1f} % over these ranges"))
    print_facts(facts, title=f"Tests for a {model} law")
    columns = {"test": "test", **present(tests, _FLOWS), "worst_interval_pct": "worst interval ±"}
    print_frame(tests, columns=columns, units=units)
