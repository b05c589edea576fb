"""Ratings on the terminal."""

import pandas as pd

from ...config.quantities import titles
from ...sizing.rating.three_streams import ThreeStreamResult
from ...workflows.cases import Ratings
from ..points import present, wet_rating_columns
from ..tables import print_facts, print_frame
from ..units import UnitSystem, display_unit
from .mtd import print_sections

_TWO_STREAMS = {
    "arrangement": "arrangement",
    "q_w": "duty",
    **titles("hot_out_c", "cold_out_c"),
    "turn_c": "turn",
    "dt_mean_k": "mean difference",
    "effectiveness": "effect.",
    **titles("ntu", "hot_flow_kg_s", "cold_flow_kg_s"),
}
_THREE_STREAMS = {
    "stream": "stream",
    "in_c": "inlet",
    "out_c": "outlet",
    "q_w": "heat taken up",
    "flow_kg_s": "flow",
}


def print_ratings(ratings: Ratings, units: UnitSystem) -> None:
    """Print the results of one case."""
    first = ratings.results[0]
    if isinstance(first, ThreeStreamResult):
        _print_three_streams(first, units)
    else:
        degrees, ends = display_unit("t_c", units).text, first.point.terminals
        inlets = f"hot {degrees(ends.hot_in)}, cold {degrees(ends.cold_in)}"
        print_facts([("UA", display_unit("ua_w_k", units).text(first.ua)), ("Inlets", inlets)])
        print_frame(ratings.table, columns=present(ratings.table, _TWO_STREAMS), units=units)
        if wet := wet_rating_columns(ratings.table):
            print_frame(ratings.table, columns={"arrangement": "arrangement", **wet}, units=units)
        elif len(ratings.results) == 1:
            print_sections(first.point, units)


def _print_three_streams(result: ThreeStreamResult, units: UnitSystem) -> None:
    rating, exchanger = result.rating, result.rating.field.exchanger
    layout, conductance = exchanger.layout, display_unit("ua_w_k", units).text
    facts = [("Outer stream", "mixed" if exchanger.outer_mixed else "unmixed")]
    for name in (*layout.walls, "ua_ambient"):
        if (ua := getattr(exchanger.conductances, name)) or name in (*layout.walls, result.unknown):
            facts.append((name, conductance(ua) + (" (found)" if name == result.unknown else "")))
    if result.found is not None:
        kelvin = display_unit("dt_k", units)
        per_degree = conductance(result.found.ua_per_kelvin * kelvin.size)
        facts.append(("Sensitivity", f"{per_degree} for each {kelvin.label} of the outlet"))
    if rating.turn is not None:
        facts.append(("Turning temperature", display_unit("t_c", units).text(rating.turn)))
    if exchanger.conductances.ua_ambient:
        facts.append(("Loss to ambient", display_unit("q_w", units).text(rating.loss)))
    print_facts(facts, title=f"{layout.name} ({layout.code})")
    columns = layout.fluids, rating.field.inlets, rating.outlets, rating.duties, result.flows
    frame = pd.DataFrame(dict(zip(_THREE_STREAMS, columns, strict=True)))
    print_frame(frame, columns=present(frame, _THREE_STREAMS), units=units)
