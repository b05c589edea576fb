"""Fits, predictions and plans, as facts and tables."""

import re
from collections.abc import Iterator

import pandas as pd

from ...config.quantities import titles
from ...fitting.law import Fit
from ...fitting.planning import Plan
from ...fitting.prediction import Prediction
from ...fitting.wilson_films import film_coefficients
from ...thermal.arrangements import SIDES
from ...workflows.laws import FittedLaw
from ..fit_text import equation, equation_units, fit_facts, parameter_table, rating_covers
from ..points import present, wet_rating_columns
from ..units import UnitSystem, decimals_for, display_unit, format_number
from .parts import FactList, Listing, Part

FLOW_TITLES = titles("hot_flow_kg_s", "cold_flow_kg_s")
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
BUDGET_TITLE = "Budget of the duty"


def law_summary(fitted: FittedLaw, units: UnitSystem) -> Iterator[Part]:
    """Give a law, its parameters, and the other models beside it."""
    law, ranking, films = fitted.law, fitted.ranking, film_coefficients(fitted.law)
    yield FactList(fit_facts(law, units), title=f"{law.exchanger}: {law.model} law of {law.symbol}")
    yield Listing(parameter_table(law), title="Parameters, in SI")
    if not films.empty:
        yield Listing(films, columns=FILM_TITLES, title="Film coefficients")
    if beside := [*filter(None, [law.measured]), *law.pressure_drops.values()]:
        yield FactList([_one_line(each, units) for each in beside], title="From the same points")
    if ranking is not None:
        yield ranking_listing(ranking)


def ranking_listing(ranking: pd.DataFrame) -> Listing:
    return Listing(ranking_table(ranking), title="Models, by leave-one-out error")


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


def prediction_summary(prediction: Prediction, units: UnitSystem) -> Iterator[Part]:
    """Give one prediction in full, or several as a table."""
    law, predicted = prediction.law, prediction.table
    row = predicted.iloc[0].to_dict()
    conditions = titles("hot_in_c", "cold_in_c")
    found = [side for side in SIDES if f"{side}_flow_low_kg_s" in predicted]
    flows = titles(*(f"{side}_flow_kg_s" for side in found))
    conditions |= titles(*(f"{side}_out_c" for side in found))
    if len(predicted) == 1:
        conditions = {n: t for n, t in FLOW_TITLES.items() if n not in flows} | conditions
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
    if estimates := sum(predicted["is_estimate"]):
        which = "an estimate" if estimates == len(predicted) else f"{estimates} rows are estimates"
        facts.append(("Standing", f"{which}, for the reason given in the warnings"))
    yield FactList(facts, title=f"{law.exchanger}: {law.model} law of measured {law.symbol}")
    values = present(predicted, flows | _PREDICTED)
    values = {name: title for name, title in values.items() if name not in conditions}
    if len(predicted) == 1:
        yield Listing(pd.DataFrame([_spelled_out(row, *each, units) for each in values.items()]))
        if wet := wet_rating_columns(predicted):
            yield Listing(predicted, columns=wet, title="Wet coil")
        if prediction.budget is not None:
            yield _budget(prediction.budget.iloc[0])
    else:
        yield _grid(predicted, values)
        if wet := wet_rating_columns(predicted):
            yield Listing(
                predicted, columns=present(predicted, FLOW_TITLES) | wet, title="Wet coil"
            )


def _budget(parts: pd.Series) -> Listing:
    parts = parts.loc[parts > 0].sort_values(ascending=False)
    shares = 100 * parts**2 / (parts**2).sum()
    rows = pd.DataFrame({"source": parts.index, "u_w": parts, "share_pct": shares})
    columns = {"source": "source", "u_w": "standard uncertainty", "share_pct": "share"}
    return Listing(rows, columns=columns, title=BUDGET_TITLE)


def interval_names(name: str, kind: str = "") -> list[str]:
    """Return the columns of a value's interval: `q_low_w` and `q_high_w` for `q_w`."""
    stem = re.sub(r"_(w_m2k|w_k|kg_s|w|c|pa)$", "", name)
    return [name.replace(stem, f"{stem}{kind}_{end}", 1) for end in ("low", "high")]


def _spelled_out(row: dict, name: str, title: str, units: UnitSystem) -> dict[str, str]:
    unit = display_unit(name, units)
    places = unit.decimals or decimals_for(unit(row[name]))

    def interval(kind: str) -> str:
        return " to ".join(format_number(unit(row[n]), places) for n in interval_names(name, kind))

    return {
        "quantity": title,
        "value": unit.text(row[name]),
        "confidence": interval(""),
        "prediction": interval("_pred"),
    }


def _grid(predicted: pd.DataFrame, values: dict[str, str]) -> Listing:
    if "k_w_m2k" in values:
        values.pop("ua_w_k", None)
    chief = "q_w" if "q_w" in predicted else next(iter(values))
    low, high = interval_names(chief)
    shown = predicted.assign(width_pct=50 * (predicted[high] - predicted[low]) / predicted[chief])
    columns = present(predicted, FLOW_TITLES)
    for name, title in values.items():
        columns |= {name: title, "width_pct": "±"} if name == chief else {name: title}
    if not predicted["in_tested_region"].to_numpy().all():
        columns["in_tested_region"] = "tested"
    return Listing(shown, columns=columns)


def plan_summary(planned: Plan, model: str) -> Iterator[Part]:
    """Give the tests to run, and what they should achieve."""
    law, tests = planned.law, planned.tests
    origin = "assumed" if planned.scatter_assumed else "as in the points so far"
    facts = [
        ("Points so far", str(planned.points_so_far)),
        ("Scatter", f"{planned.scatter_pct:.2f} % a point, {origin}"),
        ("Intervals", f"95 %, from {tests['interval_covers'].iloc[0]}"),
    ]
    if law is not None:
        facts.append(("Worst so far", f"± {planned.worst_so_far_pct:.1f} % over these ranges"))
    yield FactList(facts, title=f"Tests for a {model} law")
    columns = {
        "test": "test",
        **present(tests, FLOW_TITLES),
        "worst_interval_pct": "worst interval ±",
    }
    yield Listing(tests, columns=columns)
